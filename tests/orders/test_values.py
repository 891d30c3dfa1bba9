"""Typed values go the measurements' way, from a cell or a program to the protocol."""

import re
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError

from colorimetry.methods import Limit
from labsite import clock
from labsite.equipment.models import EquipmentKind
from labsite.equipment.records import register
from labsite.jobs.running import run_due
from labsite.orders.findings.of_order import of_order
from labsite.orders.intake import placements, samples, values
from labsite.orders.intake.numbers import readings_in
from labsite.orders.issue import amending, signing
from labsite.orders.models import Order, Sample
from labsite.orders.models.value import Entry
from labsite.orders.results.exports import results_table
from labsite.specifications.characteristics import save_characteristic
from labsite.specifications.library import revise_specification
from reports import files, proof
from tests.api.calling import Caller, faults
from tests.conftest import browser_of
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.making import GREY_50
from tests.orders.pages import fields_of, send, text_of, verdicts


@pytest.fixture
def gloss(manager):
    return making.make_characteristic(manager)


@pytest.fixture
def look(manager):
    return making.make_characteristic(manager, "Внешний вид", kind="text")


@pytest.fixture
def specification(manager, customer, gloss):
    limits = [Limit("dE76", upper=1.0), Limit(gloss.key, lower=80.0)]
    return making.make_specification(manager, customer, limits=limits)


@pytest.fixture
def panels(order, technician):
    making.measure(order, technician, making.table({"А": GREY_50, "Б": GREY_50 + 0.001}))
    return list(order.samples.order_by("number"))


@pytest.fixture
def colourless(manager, technician, customer, gloss, look):
    limits = [Limit(gloss.key, lower=80.0), Limit(look.key, requirement="Без кратеров")]
    rules = making.make_specification(manager, customer, limits=limits, reference=None)
    order = making.make_order(technician, customer, rules)
    return samples.register(order, [Sample(name="Плёнка")], by=technician)[0]


@pytest.fixture
def post(technician):
    api = Caller(technician)

    def post(sample, characteristic, status=201, **body):
        body["characteristic"] = characteristic.key
        answer = api.post(f"/samples/{sample.pk}/values", body, status)
        run_due()
        return answer

    post.checks = lambda sample: {
        check["characteristic"]: check
        for check in api.items("/results", sample_id=sample.pk)[0]["checks"]
    }
    return post


def codes(order, weight="blocks"):
    return {item.code for item in of_order(Order.objects.get(pk=order.pk)) if item.weight == weight}


def typed(browser, order, characteristic, texts, **more):
    cells = {f"value-{sample.pk}-{characteristic.pk}": text for sample, text in texts.items()}
    url = order.get_absolute_url()
    return send(browser, url, to=f"{url}cells/", **cells, **more)


@pytest.mark.parametrize(
    ("text", "unit", "readings"),
    [
        ("85,5", "GU", (85.5,)),
        (" 85.5 gu ", "GU", (85.5,)),
        ("85,5 86GU; 87 ед.", "GU", (85.5, 86, 87)),
        ("85, 86, 87", "", (85, 86, 87)),
        ("120 125 мкм", "µm", (120, 125)),
        ("1\u00a0200,5 лм", "лм", (1200.5,)),
        ("−0,5;", "", (-0.5,)),
        ("12 г/м2", "г/м2", (12,)),
        *((text, "мкм", None) for text in ("85, 3", "1 200", "100 000", "85,86,87", "5 мм")),
        *((text, "GU", None) for text in ("8O", "nan", "1e3", ">80", "80-85", "-", "GU", ";")),
    ],
)
def test_a_cell_gives_its_numbers_or_is_refused(text, unit, readings):
    if readings:
        assert readings_in(text, unit) == readings
    else:
        with pytest.raises(ValidationError):
            readings_in(text, unit)


def test_a_missing_value_bars_signing_until_it_is_typed_or_not_tested(order, panels, gloss, post):
    assert set(verdicts(order).values()) == {"unjudged"}
    post(panels[0], gloss, readings=[78, 80.4])
    assert codes(order) == {"value_missing"}
    check = post.checks(panels[0])[gloss.key]
    assert (check["value"], check["rounded"], check["verdict"]) == (79.2, 79, "fail")
    post(panels[1], gloss, not_tested=True)
    assert (codes(order), verdicts(order)) == (set(), {"А": "fail", "Б": "unjudged"})
    assert order.evaluations.current().get(sample=panels[0]).failed_limits == f",{gloss.key},"
    header, rows = results_table(Order.objects.get(pk=order.pk))
    assert [row[header.index("Блеск 60°, GU")] for row in rows] == [79, "не испытывался"]
    post(panels[1], gloss, readings=[90])
    assert verdicts(order)["Б"] == "pass"


def test_a_correction_needs_a_reason_which_the_signers_see(order, panels, gloss, post):
    first = post(panels[0], gloss, readings=[58])
    assert post(panels[0], gloss, readings=[58]) == first
    assert faults(post(panels[0], gloss, 422, readings=[85])) == ["reason"]
    post(panels[0], gloss, readings=[85], reason="Описка")
    stored = order.typed_values.order_by("pk").values_list("readings", "exclusion_reason")
    assert (list(stored), verdicts(order)["А"]) == ([([58], "Описка"), ([85], "")], "pass")
    (told,) = [item.text for item in of_order(order) if item.code == "excluded"]
    assert "58" in told
    assert "Описка" in told


def test_what_cannot_be_a_value_is_refused_by_its_field(colourless, gloss, look, post):
    tomorrow = str(clock.today() + timedelta(days=1))
    for kind, field, body in [
        (gloss, "readings", {}),
        (gloss, "readings", {"text": "85"}),
        (gloss, "not_tested", {"readings": [1], "not_tested": True}),
        (gloss, "measured_on", {"readings": [1], "measured_on": tomorrow}),
        (gloss, "instrument_id", {"readings": [1], "instrument_id": 999}),
        (look, "text", {"readings": [1]}),
        (look, "conforms", {"text": "Ровное"}),
    ]:
        assert faults(post(colourless, kind, 422, **body)) == [field]
    assert not colourless.typed_values.exists()


def test_a_sample_with_no_colour_is_issued_and_verifies(
    colourless, gloss, look, post, technician, manager, browser, tmp_path
):
    order = colourless.order
    post(colourless, gloss, not_tested=True)
    assert "unmeasured" in codes(order)
    post(colourless, gloss, readings=[85.4])
    post(colourless, look, text="Кратеры", conforms=False)
    protocol = making.issue(order, technician, manager)
    assert (protocol.state, protocol.verdict) == ("issued", "fail")
    assert [person["name"] for person in protocol.snapshot["testers"]] == [technician.full_name]
    (tmp_path / "p.pdf").write_bytes(files.load(protocol.file))
    assert proof.main([str(tmp_path / "p.pdf")]) == 0
    for url in ("/dashboard/", "/dashboard/samples/", "/audit/", f"/protocols/{protocol.pk}/"):
        assert browser_of(manager).get(url).status_code == 200
    for tail in (f"{protocol.pk}/", "", "?export=csv", "unreported/?export=csv"):
        shown = browser_of(manager).get(f"/protocols/{tail}").getvalue().decode()
        assert gloss.test_method in shown
        assert "71216" not in re.sub(r"(?s)<select.*?</select>", "", shown)
    for name in ("results.xlsx", "spectra.csv", "spectra.txt", "spectra.cxf"):
        assert (
            browser.get(f"{order.get_absolute_url()}export/{name}", follow=True).status_code == 200
        )
    gloss.name, gloss.decimals = "Другое имя", 1
    save_characteristic(characteristic=gloss, by=manager)
    assert "Блеск 60°" in text_of(browser.get(colourless.get_absolute_url()))
    table = browser.get(order.get_absolute_url()).context["table"]
    assert [(item.symbol, item.decimals) for item in table.own_columns.values()] == [
        ("Блеск 60°, GU", 0),
        ("Внешний вид", 0),
    ]


def test_gloss_alone_does_not_stand_in_for_a_limited_colour(order, gloss, post, technician):
    (sample,) = samples.register(order, [Sample(name="А")], by=technician)
    post(sample, gloss, readings=[85])
    assert (codes(order), verdicts(order)) == ({"unmeasured"}, {"А": "unjudged"})


def test_an_answer_does_not_outlive_its_requirement(colourless, gloss, look, post, manager):
    order = colourless.order
    post(colourless, gloss, readings=[85])
    post(colourless, look, text="Шагрень", conforms=True)
    assert verdicts(order) == {"Плёнка": "pass"}
    stricter = type(order.specification.rules)(limits=[Limit(look.key, requirement="Без шагрени")])
    specification = order.specification.specification
    revise_specification(specification, by=manager, reason="Изменение", rules=stricter)
    samples.move_to_current_versions(order, by=manager, reason="Изменение")
    run_due()
    assert (codes(order), verdicts(order)) == ({"value_missing"}, {"Плёнка": "unjudged"})


def test_saving_a_characteristic_judges_open_orders_again(order, panels, gloss, post, manager):
    post(panels[0], gloss, readings=[79.6])
    assert verdicts(order)["А"] == "pass"
    gloss.decimals = 1
    save_characteristic(characteristic=gloss, by=manager)
    assert Order.objects.get(pk=order.pk).calculation.shown_verdict == "outdated"
    run_due()
    assert verdicts(order)["А"] == "fail"


def test_the_instrument_is_checked_on_its_day(order, panels, gloss, post, manager):
    gloss.equipment_kind = register.save_kind(kind=EquipmentKind(name="Блескомер"), by=manager)
    save_characteristic(characteristic=gloss, by=manager)
    meter = make_instrument(manager, "other", own_kind=gloss.equipment_kind)
    assert faults(post(panels[0], gloss, 422, readings=[85])) == ["instrument_id"]
    for panel in panels:
        post(panel, gloss, readings=[85], instrument_id=meter.pk)
    equipment = signing.draft_of(order).snapshot["equipment"]
    assert (codes(order), equipment[-1]["kind_name"]) == (set(), "Блескомер")
    register.annul_verification(verification=meter.verifications.get(), reason="Чужая", by=manager)
    assert codes(order) == {"instrument_unfit"}


def test_a_value_of_another_day_needs_that_days_conditions(order, panels, gloss, post):
    tomorrow = clock.now() + timedelta(days=1)
    with clock.moved_to(tomorrow):
        for panel in panels:
            post(panel, gloss, readings=[85])
        assert codes(order) == {"ambient_not_daily"}


def test_merged_samples_pool_their_readings(order, panels, gloss, post, technician):
    post(panels[0], gloss, readings=[70])
    post(panels[1], gloss, readings=[86, 87])
    kept = placements.merge(order, [one.pk for one in panels], by=technician, reason="Одна")
    run_due()
    assert post.checks(kept)[gloss.key]["value"] == 81


@pytest.mark.usefixtures("quick_pdf")
def test_a_dropped_amendment_brings_the_value_back(order, panels, gloss, post, technician, manager):
    issued = [post(panel, gloss, readings=[85])["id"] for panel in panels]
    making.issue(order, technician, manager)
    post(panels[0], gloss, 409, readings=[58], reason="Описка")
    amending.start_amendment(order, by=manager, reason="Описка")
    post(panels[0], gloss, readings=[58], reason="Описка")
    assert signing.draft_of(Order.objects.get(pk=order.pk)).snapshot["replaces"]["changes"]
    amending.abandon_amendment(order, by=manager, reason="Всё верно")
    assert sorted(order.typed_values.counted().values_list("pk", flat=True)) == issued
    assert verdicts(order) == {"А": "pass", "Б": "pass"}


def test_a_refused_cell_saves_nothing_and_loses_nothing(order, panels, gloss, browser):
    marking = {f"marking-{panels[0].pk}": "М-1"}
    page = typed(browser, order, gloss, {panels[0]: "85,5 GU", panels[1]: "8O"}, **marking)
    assert list(page.context["cells"].errors) == [f"value-{panels[1].pk}-{gloss.pk}"]
    assert not order.typed_values.exists()
    fields = fields_of(page) | {f"value-{panels[1].pk}-{gloss.pk}": "н/и"}
    assert browser.post(f"{order.get_absolute_url()}cells/", fields).status_code == 302
    stored = order.typed_values.order_by("sample").values_list("readings", "not_tested")
    assert list(stored) == [([85.5], False), ([], True)]
    assert order.samples.get(name="А").marking == "М-1"
    typed(browser, order, gloss, {})
    assert order.typed_values.count() == 2


def test_an_old_page_overwrites_nobodys_value(order, panels, gloss, browser, post):
    url = order.get_absolute_url()
    old = fields_of(browser.get(url)) | {"values-reason": "Уточнение"}
    post(panels[0], gloss, readings=[70])
    assert browser.post(f"{url}cells/", old | {f"value-{panels[1].pk}-{gloss.pk}": "90"}).url
    page = browser.post(f"{url}cells/", old | {f"value-{panels[0].pk}-{gloss.pk}": "95"})
    assert "70" in "".join(page.context["cells"].errors.values())
    assert [one.readings for one in order.typed_values.counted().order_by("pk")] == [[70], [90]]


def test_a_columns_instrument_is_corrected_at_once(order, panels, gloss, browser, manager):
    typed(browser, order, gloss, dict.fromkeys(panels, "85"))
    other = make_instrument(manager)
    again = {f"column-{gloss.pk}-instrument": other.pk, f"column-{gloss.pk}-again": "on"}
    typed(browser, order, gloss, {}, **again, **{"values-reason": "Не тот прибор"})
    assert [value.instrument for value in order.typed_values.counted()] == [other, other]


def test_a_merger_is_told_and_a_split_asks_for_the_values_again(
    order, panels, gloss, post, technician
):
    post(panels[0], gloss, readings=[70])
    post(panels[1], gloss, readings=[92])
    one = placements.merge(order, [item.pk for item in panels], by=technician, reason="Один")
    assert "values_pooled" in codes(order, "warns")
    placements.split(order, one.pk, by=technician, reason="Всё же два")
    run_due()
    assert (codes(order), verdicts(order)) == ({"value_missing"}, dict.fromkeys("АБ", "unjudged"))


def test_who_corrects_a_values_instrument_is_not_its_tester(
    colourless, gloss, look, technician, manager
):
    order, entry, meter = colourless.order, Entry((85,)), make_instrument(manager)
    values.enter_one(colourless, gloss, entry, by=technician)
    values.enter_one(colourless, gloss, entry, by=manager, instrument=meter, reason="Не указан")
    values.enter_one(colourless, look, Entry(not_tested=True), by=manager)
    run_due()
    testers = making.issue(order, technician, manager).snapshot["testers"]
    assert [person["name"] for person in testers] == [technician.full_name]
