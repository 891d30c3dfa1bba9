import numpy as np
import pytest

from colorimetry import methods
from colorimetry.methods import Limit
from colorimetry.methods.job import Grade
from colorimetry.readings import Reading
from labsite.accounts.models import Customer
from labsite.imports.columns import Guesser
from labsite.imports.kinds import KINDS
from labsite.specifications.library import create_specification, revise_specification
from labsite.specifications.models import Specification
from tests.imports.pages import confirmed, exported, imported, outcomes, previewed

pytestmark = pytest.mark.slow

PAINT = "gost-r-71216"
HEADER = ["Заказчик", "Продукция", "L*", "a*", "b*", "Допуск ΔE", "ΔL*", "Δa* мин", "Δa* макс"]
GREY = ["Свои краски", "Серая", "50,5", "−1,2", 3]


def rules_of(name):
    return Specification.objects.get(name=name, is_retired=False).current.rules


def test_each_row_has_its_own_customer_reference_and_limits(head, customer, other_customer):
    sheet = [
        ["Эталоны"],
        [*HEADER, "Источник", "Режим"],
        [*GREY, "0,8", "±0,5", -0.2, "0,4", "А", "SCE"],
        ['АО "Чужое стекло"', "Синяя", 30, 5, -40, "не более 2"],
        ["для всех", "Белая", 95, 0, 1, 1.5],
    ]
    imported(head, "specifications", sheet, method=PAINT, **{"condition.observer": "2"})
    owners = dict(Specification.objects.values_list("name", "customer"))
    assert owners == {"Серая": customer.pk, "Синяя": other_customer.pk, "Белая": None}
    grey = rules_of("Серая")
    assert grey.limits == [Limit("dE76", None, 0.8), Limit("dL", -0.5, 0.5), Limit("da", -0.2, 0.4)]
    own = grey.reference.coordinates
    assert (own.values, own.illuminant, own.observer) == ((50.5, -1.2, 3), "A", 2)
    assert grey.reference.specular == "excluded"
    assert rules_of("Синяя").limits == [Limit("dE76", upper=2)]
    assert outcomes(previewed(head, "specifications", sheet, method=PAINT)) == ["same"] * 3


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("dE", "limit.dE76"),
        ("ΔЕ*ab, не более", "upper.dE76"),
        ("Delta E 2000", "limit.dE2000"),
        ("ΔE00 ≤", "upper.dE2000"),
        ("ΔE CMC", "limit.dE_cmc"),
        ("ΔE94", ""),
        ("Ra, не менее", "lower.Ra"),
        ("L", "L"),
        ("x", ""),
    ],
)
def test_headings(manager, heading, key):
    assert Guesser(KINDS["specifications"](manager).columns).keys_of([heading]) == [key]


@pytest.mark.parametrize(
    ("cell", "bounds"),
    [
        ("0,5", (-0.5, 0.5)),
        ("+/-0.5", (-0.5, 0.5)),
        ("от -0,3 до +0,8", (-0.3, 0.8)),
        ("−0,8–−0,3", (-0.8, -0.3)),
        ("0,2 ± 0,1", (0.1, 0.3)),
        ("≥ -1", (-1, None)),
        ("-0,5", None),
        ("< 1", None),
        ("0,8…0,3", None),
        ("2026-05-01", None),
        ("1 [цвет: A]", None),
    ],
)
def test_how_a_limit_is_written(head, customer, cell, bounds):
    record = previewed(head, "specifications", [HEADER, [*GREY, "", cell]], method=PAINT)
    assert confirmed(head, record).state == ("done" if bounds else "previewed")
    assert not bounds or rules_of("Серая").limits == [Limit("dL", *bounds)]


@pytest.mark.parametrize(
    "row",
    [
        ["", *GREY[1:], 1],
        ["Неизвестный", *GREY[1:], 1],
        [*GREY[:4], "", 1],
        [*GREY[:2], "", "", "", 1],
        [*GREY[:2], 505, 0, 0, 1],
        GREY[:2],
    ],
)
def test_nothing_is_made_up_for_a_row(head, customer, row):
    record = previewed(
        head, "specifications", [HEADER, ["все", "Белая", *GREY[2:]], row], method=PAINT
    )
    assert outcomes(record) == ["new", "wrong"]


def test_a_row_with_no_limit_gets_none_and_is_remarked(head, customer):
    record = imported(head, "specifications", [HEADER, GREY], method=PAINT)
    assert rules_of("Серая").limits == []
    assert record.lines[0]["notes"]


def test_a_change_is_a_new_version_that_keeps_the_rest(head, manager, enamel):
    sheet = [HEADER, ["Свои краски", "Эмаль", "", "", "", "", "0,5"]]
    record = previewed(head, "specifications", sheet, method=PAINT)
    revise_specification(enamel, by=manager, reason="Договор", document="ТУ 1")
    record = confirmed(head, record)
    assert record.state == "stale"
    confirmed(head, record)
    version = Specification.objects.get().current
    assert (version.number, version.document) == (3, "ТУ 1")
    assert "таблица" in version.reason
    assert version.rules.limits == [Limit("dE76", upper=1), Limit("dL", -0.5, 0.5)]
    assert version.rules.reference.coordinates.values == (50, 10, 10)


def test_a_spectrum_across_columns_needs_its_scale(head, customer):
    bands = range(380, 781, 10)
    sheet = [["Продукция", "dE", *bands], ["Серая", 1, *[18.42] * len(bands)]]
    chosen = {"method": PAINT, "customer": customer.pk}
    for scale in ("", "fraction"):
        assert outcomes(previewed(head, "specifications", sheet, scale=scale, **chosen)) == [
            "wrong"
        ]
    imported(head, "specifications", sheet, scale="percent", **chosen)
    # L* = 116 × ∛0.1842 − 16.
    assert Specification.objects.get().current.reference_lab[0] == pytest.approx(50, abs=0.01)
    assert outcomes(previewed(head, "specifications", sheet, scale="percent", **chosen)) == ["same"]


def test_the_export_comes_back_unchanged_and_makes_a_copy(head, manager, customer, enamel):
    bands = np.arange(380.0, 781, 10)
    setup = {"geometry": "d/8", "specular": "included"}
    rich = methods.Specification(
        {"extra_illuminants": ["A", "F11"], "cmc_l": 1.5, "near_white": True, "exposure": "УФ"},
        Reading("", "reflectance", bands, np.round(bands / 1000, 3), **setup),
        [
            Limit("dE76", upper=1, uncertainty=0.15),
            Limit("dE76", upper=2, illuminant="A"),
            Limit("h", 350, 10),
            Limit("change_dE76", upper=3, stage=500),
        ],
        "guard_band",
        0.8,
        grades=(Grade("1", 2), Grade("2")),
    )
    glass = methods.Specification(limits=[Limit("specimen_dE", upper=2)], reference_in_order=True)
    lamp = methods.Specification(limits=[Limit("Ra", lower=80), Limit("duv", -0.006, 0.006)])
    made = {
        "Полная": (PAINT, rich),
        "Стекло": ("gost-32278", glass),
        "Лампа": ("gost-r-8.827", lamp),
    }
    for name, (method, rules) in made.items():
        create_specification(
            by=manager,
            customer=None,
            method=method,
            name=name,
            rules=rules,
            reference_preparation="а\nб",
        )
    data = exported(head, "specifications")
    Customer.objects.update(is_active=False)
    assert outcomes(previewed(head, "specifications", data)) == ["same"] * 4
    before = {name: rules_of(name).to_json() for name in (*made, "Эмаль")}
    Customer.objects.update(is_active=True)
    Specification.objects.update(is_retired=True)
    imported(head, "specifications", data)
    before["Эмаль"]["reference"]["specular"] = "included"
    assert {name: rules_of(name).to_json() for name in before} == before


def test_coordinates_of_other_conditions_do_not_slip_under_the_stored_ones(head, enamel):
    sheet = [HEADER, ["Свои краски", "Эмаль", 52, 14, 12]]
    imported(head, "specifications", sheet, method=PAINT, **{"condition.illuminant": "A"})
    rules = rules_of("Эмаль")
    assert rules.conditions["illuminant"] == rules.reference.coordinates.illuminant == "A"
