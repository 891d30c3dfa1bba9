import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from colorimetry.methods import METHODS, Limit
from colorimetry.readings import Coordinates
from labsite.specifications.models import Specification, Version
from tests.accounts.pages import send, text
from tests.specifications.conftest import paint

GREY = {"name": "Эмаль", "L": "50", "a": "0", "b": "0", "save": ""}


def limit(row, characteristic, **values):
    values["characteristic"] = characteristic
    return {f"limit{row}-{name}": value for name, value in values.items()}


def test_routine_case_is_a_name_and_three_numbers(form, customer):
    page = send(form, name="Эмаль", L="52,1", a="−3.5", b=" 12 ", save="")
    made = Specification.objects.get()
    rules = made.current.rules
    assert (made.customer, made.method) == (customer, "gost-r-71216")
    assert rules.reference.coordinates == Coordinates("lab", (52.1, -3.5, 12), "D65", 10)
    assert rules.limits == [Limit("dE76", upper=1.0)]
    assert rules.conditions["cmc_l"] == 2
    assert "≤ 1.00" in text(page)


def test_unequal_limits_under_two_illuminants_with_a_guard_band(form):
    form = send(form, add="", **limit(1, "dL", lower="-0,5", upper="1", uncertainty="0,1"))
    assert "This field is required" not in text(form)
    choices = {"decision_rule": "guard_band", "warning_percent": "57"}
    page = send(form, **GREY, **choices, **limit(2, "L", lower="45", illuminant="A"))
    rules = Version.objects.get().rules
    assert rules.limits[1:] == [Limit("dL", -0.5, 1, "", 0.1), Limit("L", 45, None, "A")]
    assert (rules.decision_rule, rules.warning_level) == ("guard_band", 0.57)
    assert "−0.50 … +1.00" in text(page)
    assert "57 %" in text(page)


def test_removed_row_is_no_limit(form):
    send(send(form, remove="limit0", **limit(1, "dE2000", upper="0.8")), **GREY)
    assert Version.objects.get().rules.limits == [Limit("dE2000", upper=0.8)]


@pytest.mark.parametrize(
    ("method", "given"),
    [
        ("gost-r-71216", {"arbitration": "on", "geometry": "d/8"}),
        ("gb-11186.3", limit(0, "dE76", upper="1.5")),
        ("gost-32278", {"quantity": "reflectance", **limit(0, "specimen_dE", upper="2")}),
        ("gost-r-52489", limit(0, "Y", lower="80")),
        ("gost-r-8.827", limit(0, "Ra", lower="80")),
    ],
)
def test_each_standard_is_made_shown_and_opened_again_unchanged(office, method, given):
    form = office.get(f"/specifications/new/?method={method}")
    assert ('name="L"' in text(form)) == METHODS[method].uses_reference
    send(form, **GREY, **given)
    made = Specification.objects.get(method=method, customer=None)
    assert len(made.current.rules.limits) == 1
    again = send(office.get(f"/specifications/{made.pk}/edit/"), reason="None", save="")
    assert "Nothing has changed" in text(again)


@pytest.mark.parametrize(
    "fault",
    [
        {"name": " "},
        {"b": ""},
        {"L": "nan"},
        {"L": "1", "a": "-150"},
        {"L": "", "a": "", "b": ""},
        limit(1, "", upper="2"),
        limit(1, "dL", lower="1", upper="-1"),
        limit(1, "dE76", upper="2"),
        limit(1, "metamerism", upper="0.5"),
        limit(1, "dC", upper="1") | {"near_white": "on"},
        {"arbitration": "on", "mode": "corrected"},
        {"geometry": "45/0"},
        {"illuminant": "junk"},
        {"rho0": "4"},
        {"warning_percent": "120"},
    ],
    ids=str,
)
def test_fault_is_explained_and_nothing_typed_is_lost(form, fault):
    page = text(send(form, **GREY | fault, document="ТУ 1-2"))
    assert not Specification.objects.exists()
    assert "errorlist" in page or page.count("notice error") > 1
    assert "ТУ 1-2" in page


def test_near_white_is_proposed(form):
    page = send(form, **GREY | {"L": "95"})
    assert len(page.context["proposals"]) == 1
    assert page.context["proposals"][0] in text(page)
    page = send(form, **GREY | {"L": "95", "name": "Белая", "near_white": "on"})
    assert page.context["proposals"] == []


def test_double_click_makes_one(form):
    send(form, **GREY)
    assert "already a specification" in text(send(form, **GREY))
    assert Specification.objects.count() == 1


def test_step_checks_the_role_and_the_rules(technician, manager):
    with pytest.raises(PermissionDenied):
        paint(technician, "Эмаль")
    with pytest.raises(ValidationError) as refusal:
        paint(manager, "Эмаль", lab=(500, 0, 0))
    assert list(refusal.value.message_dict) == ["reference"]
