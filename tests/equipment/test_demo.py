from labsite.equipment import fitness
from labsite.equipment.checks.precision import studies
from labsite.equipment.daily.lapses import lapses, room_lapses
from labsite.equipment.demo import begin_day, furnish, room
from labsite.equipment.models import Check, CheckKind, Material
from labsite.equipment.records.budgets import InForce
from tests.conftest import browser_of
from tests.equipment.steps import ago


def test_the_demo_shows_everything(manager, technician):
    made = furnish(manager, technician)
    assert list(made) == ["paint", "second_paint", "glass", "lamp", "colorimeter"]
    for instrument in made.values():
        assert fitness.blockers(instrument, [ago(days) for days in range(151)]) == []
        assert InForce([instrument]).version(instrument.pk, ago(150))
        begin_day(instrument, technician)
        assert lapses(instrument, [ago(0)]) == room_lapses(room(), [ago(0)]) == []
    out, *warned = fitness.attention()
    assert (out.level, out.instrument in made.values()) == ("error", False)
    assert {item.instrument: item.text.split()[0] for item in warned} == {
        made["glass"]: "Срок",
        made["second_paint"]: "Дрейф",
    }
    assert {check.kind for check in Check.objects.good()} == set(CheckKind)
    assert Check.objects.exclude(state="passed").get().instrument == out.instrument
    green = Material.objects.get(name="Зелёная плитка")
    assert {study.instrument for study in studies(green, ago(90), ago(0))} == {None, made["paint"]}

    browser = browser_of(manager)
    one_of_each = {(check.kind, check.instrument.kind): check for check in Check.objects.all()}
    for record in (*one_of_each.values(), *Material.objects.all(), made["lamp"]):
        assert browser.get(record.get_absolute_url()).status_code == 200
    assert "Между приборами" in browser.get(green.get_absolute_url() + "precision/").text
