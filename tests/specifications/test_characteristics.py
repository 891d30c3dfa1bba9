import pytest
from django.core.exceptions import ValidationError

from colorimetry.methods import Limit, Specification
from labsite.audit.models import Event
from labsite.audit.reading import line_of
from labsite.specifications.characteristics import save_characteristic
from labsite.specifications.library import create_specification, revise_specification
from labsite.specifications.models import Characteristic, Version
from tests.accounts.pages import send, text
from tests.api.calling import Caller, faults
from tests.equipment.making import make_instrument
from tests.imports.pages import exported, imported, outcomes, previewed
from tests.specifications.conftest import table

PAINT = "gost-r-71216"


def define(by, name, **fields):
    made = Characteristic(name=name, test_method="М-1, п. 2", **fields)
    return save_characteristic(characteristic=made, by=by)


def limiting(by, *limits, name="Эмаль"):
    rules = Specification(limits=limits)
    return create_specification(by=by, customer=None, method=PAINT, name=name, rules=rules)


def latest_changes():
    return [str(change) for change in line_of(Event.objects.first()).changes]


@pytest.fixture
def gloss(manager):
    return define(manager, "Блеск", unit="ед.", decimals=1)


@pytest.fixture
def look(manager):
    return define(manager, "Внешний вид", kind="text")


def test_common_one_gives_a_name_and_a_unit_and_asks_for_the_method(office):
    page = office.get("/specifications/characteristics/new/?like=thickness")
    assert "test_method" in send(page).context["form"].errors
    send(page, test_method="М-7", uncertainty="1,5")
    made = Characteristic.objects.get()
    assert (made.name, made.unit, made.uncertainty) == ("Coating thickness", "µm", 1.5)
    page = office.get("/specifications/characteristics/new/")
    assert "name" in send(page, name="coating  THICKNESS", test_method="М").context["form"].errors
    assert "расширенная неопределённость: 1,5" in latest_changes()
    assert "М-7" in text(office.get(made.get_absolute_url()))


def test_unit_and_kind_are_fixed_once_a_figure_is_stored_in_them(office, manager, gloss):
    url = f"{gloss.get_absolute_url()}edit/"
    send(office.get(url), unit="%")
    limiting(manager, Limit(gloss.key, lower=70))
    assert send(office.get(url), unit="ед.").context["form"].errors.keys() == {"unit"}
    assert "kind" in send(office.get(url), kind="text").context["form"].errors
    send(office.get(url), name="Блеск 60°")
    gloss.refresh_from_db()
    assert (str(gloss), gloss.kind) == ("Блеск 60°, %", "number")


def test_u_on_an_instrument(office, manager, gloss):
    meter = make_instrument(manager)
    page = office.get(f"/specifications/characteristics/on-instrument/{meter.pk}/")
    send(page, **{gloss.key: "0,6"})
    assert (gloss.uncertainty_on(meter.pk), gloss.uncertainty_on(None)) == (0.6, None)
    gloss.uncertainty = 0.9
    assert gloss.uncertainty_on(meter.pk) == 0.9
    assert gloss.is_in_use()


def test_specification_of_typed_limits_alone_with_its_history(office, gloss, look):
    rows = {"limit0-characteristic": gloss.key, "limit0-lower": "70", "limit0-upper": ""}
    # The page hides the bounds of a description, so what they hold does not count.
    rows |= {"limit1-characteristic": look.key, "limit1-requirement": "Гладкое", "limit1-upper": 1}
    page = office.get("/specifications/new/")
    assert 'data-kind="text"' in text(page)
    send(page, name="Эмаль", save="", **rows)
    first = Version.objects.get()
    assert first.rules.limits == [Limit(gloss.key, 70), Limit(look.key, requirement="Гладкое")]
    edit = office.get(f"/specifications/{first.specification_id}/edit/")
    shown = send(edit, reason="ТУ", save="", **{"limit1-requirement": "Без кратеров"})
    changes = shown.context["versions"].records[0]["changes"]
    assert [(one.old, one.new) for one in changes] == [("Гладкое", "Без кратеров")]
    assert any(line.endswith("Внешний вид: Гладкое → Без кратеров") for line in latest_changes())
    assert "Блеск, ед." in text(office.get("/specifications/"))


def test_retired_one_keeps_its_limits_and_takes_no_new(office, manager, gloss):
    kept = limiting(manager, Limit(gloss.key, lower=70))
    gloss.is_retired = True
    save_characteristic(characteristic=gloss, by=manager)
    send(office.get(f"{kept.get_absolute_url()}edit/"), reason="ТУ", document="ТУ 2", save="")
    assert kept.versions.get(number=2).rules.limits == [Limit(gloss.key, lower=70)]
    with pytest.raises(ValidationError) as refusal:
        limiting(manager, Limit(gloss.key, lower=70), name="Другая")
    assert refusal.value.error_dict.keys() == {"limits"}


def test_api_defines_and_limits(manager):
    api = Caller(manager)
    body = {"name": "Вид", "unit": "", "test_method": "М-1", "kind": "text", "decimals": 0}
    key = api.post("/characteristics", body, 201)["key"]
    assert faults(api.post("/characteristics", body, 422)) == ["name"]
    assert [item["key"] for item in api.items("/characteristics")] == [key]
    new = {"name": "Эмаль", "method": PAINT, "customer_id": None}
    for wrong in (
        {"characteristic": key, "upper": 1.0},
        {"characteristic": "own_99", "upper": 1.0},
    ):
        assert faults(api.post("/specifications", new | {"limits": [wrong]}, 422)) == ["limits"]
    limits = [
        {"characteristic": key, "requirement": "Гладкое"},
        {"characteristic": "dE76", "upper": 1.0, "mode": "excluded"},
    ]
    new |= {"limits": limits, "reference": {"lab": [50.0, 0.0, 0.0]}}
    assert faults(api.post("/specifications", new, 422)) == ["reference"]
    made = api.post("/specifications", new | {"other_reference": {"lab": [45.0, 0.0, 0.0]}}, 201)
    first, second = made["current"]["limits"]
    assert (first["requirement"], second["mode"]) == ("Гладкое", "excluded")
    change = {"reason": "Новый эталон", "reference": {"lab": [51.0, 0.0, 0.0]}}
    refusal = api.post(f"/specifications/{made['id']}/versions", change, 422)
    assert faults(refusal) == ["reference"]


def levels(rules):
    both = (rules.reference, rules.other_reference)
    return [(one.specular, round(float(one.values[0]), 4)) for one in both]


@pytest.fixture
def in_both_modes(form):
    shown = send(form, name="Серая", file=table(**{"Grey SCI": 20, "Grey SCE": 16}))
    rows = {"limit0-characteristic": "dE76", "limit0-upper": "1"}
    rows |= {"limit1-characteristic": "dE76", "limit1-upper": "2", "limit1-mode": "excluded"}
    send(shown, geometry="d/8", save="", **rows)
    return Version.objects.get().specification


def test_reference_holds_both_modes_of_its_file(office, in_both_modes):
    rules = in_both_modes.current.rules
    assert levels(rules) == [("included", 0.2), ("excluded", 0.16)]
    assert [limit.mode for limit in rules.limits] == ["", "excluded"]
    assert "ΔE*ab (SCE)" in text(office.get(in_both_modes.get_absolute_url()))
    edit = office.get(f"{in_both_modes.get_absolute_url()}edit/")
    send(edit, reason="ТУ", mode="excluded", save="", **{"limit1-mode": "included"})
    rules = in_both_modes.versions.get(number=2).rules
    assert levels(rules) == [("excluded", 0.16), ("included", 0.2)]


def test_ticked_reading_brings_its_own_twin(form):
    columns = {"A SCI": 20, "B SCI": 40, "B SCE": 36, "A SCE": 16}
    send(send(form, name="Серая", file=table(**columns)), reading=["1"], save="")
    assert levels(Version.objects.get().rules) == [("included", 0.4), ("excluded", 0.36)]


def test_export_comes_back_whole(office, manager, in_both_modes, gloss, look):
    rules = in_both_modes.current.rules
    own = [Limit(gloss.key, 70, uncertainty=0.5), Limit(look.key, requirement="Гладкое; [1]")]
    rules = Specification(**vars(rules) | {"limits": [*rules.limits, *own]})
    revise_specification(in_both_modes, by=manager, reason="ТУ", rules=rules)
    data = exported(office, "specifications")
    assert outcomes(previewed(office, "specifications", data)) == ["same"]
    revise_specification(in_both_modes, by=manager, reason="ТУ", name="Прежняя")
    imported(office, "specifications", data)
    made = Version.objects.latest("pk")
    assert (made.number, made.rules.limits) == (1, rules.limits)
    assert levels(made.rules) == [("included", 0.2), ("excluded", 0.16)]


def test_laboratorys_sheet_names_its_own_columns(office, gloss, look):
    sheet = [
        ["Заказчик", "Продукция", "Блеск, не менее", "Внешний вид"],
        ["для всех", "Эмаль", 70, "Гладкое"],
    ]
    imported(office, "specifications", sheet, method=PAINT)
    limits = Version.objects.get().rules.limits
    assert limits == [Limit(gloss.key, lower=70), Limit(look.key, requirement="Гладкое")]
