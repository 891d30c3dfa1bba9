"""The file of each kind of protocol is valid, and has the figures that its pages print."""

import json
import re
from dataclasses import replace
from datetime import date

import pytest

from colorimetry.methods import Job, Limit, Specification
from labsite.fgis.results import results_of
from reports import files, keys
from reports.attached import DATA_NAME
from reports.blanks.blank import SHIPPED
from reports.proof import read_attachments
from tests.fgis.reading import exported, figures
from tests.releases import pinned
from tests.reports import steps
from tests.reports.snapshots import flat, job, job_of, snapshot
from tests.reports.test_typed import in_both_modes, typed_in, without_colour

PAINT = "gost-r-71216"


@pytest.fixture
def reserve(order, customer):
    keys.ensure_key("Лаборатория")
    order.applied_on, customer.tax_number = date(2026, 12, 14), "0000000018"
    order.save()
    customer.save()
    return lambda content: steps.reserve(content, order_id=order.pk, customer_id=customer.pk)


@pytest.fixture
def told(reserve, manager, unset_pages):
    def told(work, **changes):
        return figures(exported(steps.seal(reserve(snapshot(of=work, **changes))), manager))

    return told


def words_of(document):
    return set(re.findall(r"−?\d+(?:[.,]\d+)?", " ".join(steps.pages(document))))


def greys(limits, count=1):
    """By formula (8) the reference has L* = 50, and each sample L* = 60."""
    rules = Specification({}, flat(0.18419), limits)
    return job_of(PAINT, rules, *[[flat(0.28123)]] * count)


@pytest.mark.parametrize(
    ("count", "blank"), [(1, "full"), (1, "short"), (1, "customary"), (31, "full")]
)
def test_a_judged_figure_is_given_once_on_any_blank(told, count, blank):
    found = told(greys([Limit("dE76", upper=1.0)], count), blank=SHIPPED[blank].to_json())
    assert [figure for _, figure in found] == ["10,00"] * count
    assert found[-1][0].startswith("ΔE*ab (D65)")
    assert found[-1][0].endswith(f"{count} «Проба {count}»")


def test_with_no_limit_the_main_figures_are_given(told):
    work = job_of(PAINT, Specification(), [flat(0.28123)])
    found = {name.split()[0]: figure for name, figure in told(work)}
    assert (list(found), found["L*"]) == (["L*", "a*", "b*"], "60,00")


def test_an_english_protocol_has_its_own_figures_under_russian_names(told):
    ((name, figure),) = told(greys([Limit("dL", upper=1.0)]), language="en")
    assert figure == "10.00"
    assert "светлот" in name


def test_typed_values(told):
    work = without_colour(PAINT)
    assert not any(name.startswith("Внешний вид") for name, _ in told(work))
    accredited = [replace(item, unaccredited=False) for item in work.characteristics]
    work = replace(work, characteristics=accredited)
    found = [(re.sub(r";.*\s(\d) «.*", r" \1", n), f) for n, f in told(work)]
    assert ("Блеск 60° 1", "53,0") in found
    assert ("Толщина 2", "85") in found
    assert any(name.startswith("Внешний вид") and f == "Кратеры до 0,5 мм" for name, f in found)
    # The third sample's adhesion was not tested.
    assert [name for name, _ in found if "Адгезия" in name] == ["Адгезия 1", "Адгезия 2"]
    assert len(found) == 11


def exposure():
    return Job.from_json(pinned.outcomes(pinned.SECOND)["paint-exposure"]["job"])


WORKS = {
    "paint": lambda: in_both_modes(typed_in(job(PAINT, 2))),
    "exposure": exposure,
    "glass": lambda: job("gost-32278", 2),
    "lamps": lambda: job("gost-r-8.827", 2),
}


@pytest.mark.parametrize("kind", WORKS)
def test_each_check_is_in_a_valid_file(reserve, manager, unset_pages, kind):
    protocol = steps.seal(reserve(snapshot(of=WORKS[kind]())))
    outcome = protocol.snapshot["outcome"]
    checks = [c for part in (*outcome["samples"], *outcome["lots"]) for c in part["checks"]]
    found = figures(exported(protocol, manager))
    assert len(dict(found)) == len(found)
    told = [figure.replace(",", ".").replace("−", "-") for _, figure in found]
    assert checks
    for check in checks:
        if check["value"] is not None:
            told.remove(f"{check['value']:.{check['decimals']}f}")


@pytest.mark.slow
@pytest.mark.parametrize("kind", WORKS)
@pytest.mark.parametrize("is_limited", [True, False])
def test_each_figure_stands_on_the_pages(reserve, manager, kind, is_limited):
    work = WORKS[kind]()
    if not is_limited:
        rules = {key: replace(own, limits=[]) for key, own in work.specifications.items()}
        work = replace(work, specifications=rules)
    protocol = steps.seal(reserve(snapshot(of=work)))
    numbers = {f for _, f in figures(exported(protocol, manager)) if not f[0].isalpha()}
    assert len(numbers) > 3
    assert {number.strip("()") for number in numbers} <= words_of(files.load(protocol.file))


@pytest.mark.slow
@pytest.mark.parametrize("name", pinned.PROTOCOLS)
def test_a_released_protocol_gives_what_it_printed(name):
    document = pinned.protocol(name)
    results = results_of(json.loads(read_attachments(document)[DATA_NAME]))
    assert results
    assert {result.figure.strip("()") for result in results} <= words_of(document)


@pytest.mark.parametrize("name", [f"{pinned.FIRST}/amendment", f"{pinned.SECOND}/glass"])
def test_a_released_protocol_makes_a_valid_file(reserve, manager, name):
    document = pinned.protocol(name)
    data = json.loads(read_attachments(document)[DATA_NAME])
    protocol = reserve(data["snapshot"])
    protocol.state, protocol.file = "issued", files.store(document)
    protocol.save(update_fields=["state", "file"])
    element = exported(protocol, manager)
    assert element.findtext("DocId") == data["number"]
    assert {figure for _, figure in figures(element)} <= words_of(document)
