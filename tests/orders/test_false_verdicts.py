"""Ordinary mistakes that once sealed a false verdict, from the upload to the signers."""

from functools import partial

import pytest
from django.core.management import call_command

from colorimetry import methods
from labsite.dashboard.models import Batch
from labsite.equipment.checks.budget_terms import proposals
from labsite.equipment.records.budgets import add_budget
from labsite.jobs.running import run_due
from labsite.orders.intake import placements, samples
from labsite.orders.models import Calculation, Sample
from labsite.orders.results import evaluating
from labsite.specifications.models import Specification
from tests.accounts import pages as office_pages
from tests.api.calling import Caller
from tests.conftest import browser_of
from tests.dashboard.work import GLASS, exported
from tests.equipment.making import make_instrument
from tests.equipment.steps import Bench, ago
from tests.orders import making
from tests.orders.making import PAINT, table
from tests.orders.pages import confirm, drop, send, text_of
from tests.orders.test_findings import changed, found
from tests.specifications.conftest import table as reference_file

WAVELENGTHS = list(range(380, 785, 5))
BEFORE = "до воздействия"


def flat(level, quantity="reflectance"):
    return {"quantity": quantity, "wavelengths": WAVELENGTHS, "values": [level] * len(WAVELENGTHS)}


class Site:
    def __init__(self, manager, technician, customer):
        self.manager, self.technician, self.customer = manager, technician, customer
        self.program, self.browser = Caller(manager), browser_of(technician)
        self.instrument = make_instrument(manager)

    def specify(self, *limits, method=PAINT, status=201, **fields):
        body = {"name": "Эмаль серая", "method": method, "customer_id": self.customer.pk}
        return self.program.post("/specifications", body | {"limits": limits} | fields, status)

    def open(self, **fields):
        rules = Specification.objects.get()
        self.order = making.make_order(self.technician, self.customer, rules, **fields)

    def measure(self, levels):
        drop(self.browser, self.order, {"a.csv": table(levels)})
        confirm(self.browser, self.order)

    def budget(self, **terms):
        terms = {"tile": 0.0025, "wavelength": 0.3, "repeat": 0.001} | terms
        sources = dict.fromkeys(terms, "Паспорт")
        given = {"level": "full", "valid_from": ago(300), "reason": "Дрейф", "sources": sources}
        add_budget(instrument=self.instrument, by=self.manager, terms=terms, **given)
        run_due()

    def expose(self, level):
        upload = making.measure(self.order, self.technician, table({"П": level}), name="24.csv")
        later = [upload.measurements.get().pk]
        placements.place(self.order, later, by=self.technician, reason="Камера", stage=24)
        run_due()

    def check(self):
        [result] = self.program.items("/results")
        return result["checks"][-1]

    def verdict(self):
        return self.program.get(f"/orders/{self.order.pk}/outcome")["verdict"]

    def told(self, code):
        """Whether the page that is signed shows this finding."""
        return f'data-code="{code}"' in self.browser.get(f"/orders/{self.order.pk}/review/").text


@pytest.fixture
def site(manager, technician, customer):
    return Site(manager, technician, customer)


def dark_exposure(site):
    site.specify({"characteristic": "change_dE76", "upper": 2})
    site.open()
    site.measure({"П": 0.05})
    site.expose(0.055)


def test_a_change_on_exposure_is_corrected_for_the_surface(site):
    dark_exposure(site)
    assert (site.check()["rounded"], site.verdict()) == (3.62, "fail")


def test_a_limit_meant_as_per_cent_is_refused_with_the_value_meant(site):
    rules = {"method": GLASS, "conditions": {"quantity": "reflectance"}}
    refusal = site.specify({"characteristic": "rho_v", "upper": 2}, status=422, **rules)
    assert "0.02" in refusal["fields"][0]["message"]

    form = office_pages.in_english(site.manager).get(f"/specifications/new/?method={GLASS}")
    typed = {"limit0-characteristic": "rho_v", "limit0-upper": "2", "quantity": "reflectance"}
    page = office_pages.send(form, name="Стекло", L="30", a="0", b="0", save="", **typed)
    assert "0.02" in page.context["rules"].limit_errors[0]
    assert not Specification.objects.exists()


def test_such_a_limit_that_is_stored_gives_no_verdict(site, monkeypatch):
    rules = {"method": GLASS, "conditions": {"quantity": "reflectance"}}
    with monkeypatch.context() as earlier:
        earlier.setattr(type(methods.METHODS[GLASS]), "problems", lambda *_: [])
        site.specify({"characteristic": "rho_v", "upper": 2}, **rules)
    site.open()
    site.measure({f"Лист обр. {n}": 0.082 + n / 1e5 for n in (1, 2, 3)})
    assert (site.verdict(), site.told("unjudged")) == ("unjudged", True)


def test_a_batch_in_two_alphabets_is_one_lot(site):
    site.specify({"characteristic": "lot_dE", "upper": 1.2}, method=GLASS)
    site.open()
    levels = {"Первый": 0.745, "Второй": 0.746, "Третий": 0.781, "Четвёртый": 0.780}
    batches = [
        "A-12",
        "A-12",
        "\N{CYRILLIC CAPITAL LETTER A}-12",
        "\N{CYRILLIC SMALL LETTER A} - 12",
    ]
    registered = [Sample(name=name, batch=b) for name, b in zip(levels, batches, strict=True)]
    samples.register(site.order, registered, by=site.technician)
    site.measure({f"{name} обр. {n}": level for name, level in levels.items() for n in (1, 2, 3)})
    assert site.verdict() == "fail"
    assert list(Batch.objects.values_list("samples", "verdict")) == [(4, "fail")]
    rows = exported(browser_of(site.manager), "/dashboard/samples/")
    assert ["между изделиями" in " ".join(row.values()) for row in rows] == [True] * 4


SCATTERED = {"decision_rule": "guard_band", "conditions": {"scatter": 2}}
DE = {"characteristic": "dE76", "upper": 1}


def of_a_file(site):
    form = office_pages.in_english(site.manager).get("/specifications/new/")
    form = office_pages.send(form, file=reference_file(a=0.29, b=0.30, c=0.31), scatter="2")
    form = office_pages.send(form, reading=["0", "1", "2"])
    own = {"reference_measured_with": site.instrument.pk, "reference_measured_on": str(ago(0))}
    saved = office_pages.send(form, name="Эмаль", decision_rule="guard_band", save="", **own)
    # A version that keeps the reference keeps its points.
    form = saved.client.get(f"/specifications/{Specification.objects.get().pk}/edit/")
    office_pages.send(form, document="ТУ 1", reason="Договор", save="")
    assert Specification.objects.get().current.number == 2
    site.open()


def of_a_program(site):
    own = {"reference_measured_with_id": site.instrument.pk, "reference_measured_on": str(ago(0))}
    site.specify(DE, reference_points=[flat(0.29), flat(0.30), flat(0.31)], **SCATTERED, **own)
    site.open()


def of_the_order(site):
    site.specify(DE, reference_in_order=True, **SCATTERED)
    site.open()
    site.measure({"Э т1": 0.29, "Э т2": 0.30, "Э т3": 0.31})
    points = list(site.order.measurements.values_list("pk", flat=True))
    placements.place(site.order, points, by=site.technician, reason="Эталон", as_reference=True)


@pytest.mark.parametrize("reference", [of_a_file, of_a_program, of_the_order])
def test_the_scatter_of_the_reference_counts(site, reference):
    site.budget()
    reference(site)
    site.measure({"П": 0.31})
    # The points' L* are 60.78, 61.65 and 62.51: s/√3 is 0.498, and Student's k for ν = 2 is 4.303.
    check = site.check()
    assert (check["rounded"], check["k"]) == (0.85, pytest.approx(4.303, abs=1e-3))
    assert check["u"] == pytest.approx(0.5, abs=0.02)
    assert site.verdict() == "unjudged"


def test_a_new_reference_does_not_inherit_the_points(site):
    of_a_program(site)
    path = f"/specifications/{Specification.objects.get().pk}/versions"
    kept = site.program.post(path, {"reason": "Договор", "document": "ТУ 1"}, 201)
    replaced = site.program.post(path, {"reason": "Новый", "reference": flat(0.3)}, 201)
    assert [len(one["current"]["reference_points"]) for one in (kept, replaced)] == [3, 0]


def old_reference(site, tile_levels, days_ago=140):
    """The tile's levels are by days ago. At 50 % its limit of drift is 0.3."""
    bench = Bench(site.instrument, site.manager, site.technician)
    for days, level in tile_levels.items():
        bench.passed(days, level)
    site.budget()
    own = {"reference_measured_with_id": site.instrument.pk}
    own["reference_measured_on"] = str(ago(days_ago))
    site.specify(DE, reference=flat(0.30), decision_rule="guard_band", **own)
    site.open()
    site.measure({"П": 0.3106})


def test_drift_since_the_reference_warns_until_it_counts(site):
    old_reference(site, {150: 50, 70: 50.12, 1: 50.25})
    assert (site.check()["rounded"], site.verdict()) == (0.90, "pass")
    assert site.told("drift_uncounted")

    # 0.25 of a mean of 50.12, rounded up.
    assert proposals(site.instrument)["drift"].value == 0.005
    form = browser_of(site.manager).get(f"/equipment/{site.instrument.pk}/budgets/new/")
    assert 'name="drift"' in form.text
    site.budget(drift=0.005)
    # L* + 16 is 78.6 and goes as the cube root, so drift alone gives u = 78.6 · 0.005 / 3√3.
    assert site.check()["u"] > 0.075
    assert (site.verdict(), site.told("drift_uncounted")) == ("fail", False)


@pytest.mark.parametrize(
    ("tile_levels", "days_ago", "warns"),
    [
        ({150: 50, 70: 50.02, 1: 49.98}, 140, False),
        ({250: 50, 150: 50.25, 1: 50.25}, 140, False),
        ({150: 50, 70: 50.12, 1: 50.25}, 0, False),
        ({250: 50, 150: 50.08, 1: 49.92}, 140, True),
    ],
)
def test_only_drift_between_the_two_days_warns(site, tile_levels, days_ago, warns):
    old_reference(site, tile_levels, days_ago)
    assert site.told("drift_uncounted") == warns


def test_light_transmittance_is_judged_to_three_decimals(site):
    site.specify({"characteristic": "tau_v", "lower": 0.7}, method=GLASS)
    site.open()
    site.measure({f"Лист обр. {n}": 0.6951 for n in (1, 2, 3)})
    assert (site.check()["rounded"], site.verdict()) == (0.695, "fail")
    assert site.told("same_at_positions")


def test_a_plain_limit_is_called_before_exposure(site):
    site.specify({"characteristic": "dE76", "upper": 2}, reference=flat(0.301))
    site.open()
    site.measure({"П": 0.30})
    office, key = browser_of(site.manager), site.order.pk
    places = ["/orders/", f"/orders/{key}/", f"/orders/samples/{site.order.samples.get().pk}/"]
    places += ["/dashboard/samples/", Batch.objects.get().series.get_absolute_url()]
    assert not any(BEFORE in text_of(office.get(url)) for url in places)

    site.expose(0.45)
    assert [url for url in places if BEFORE not in text_of(office.get(url))] == []
    assert f"соответствует {BEFORE}" in office.get(f"/orders/{key}/export/results.csv").text
    assert (site.check()["before_exposure"], site.told("stage_unlimited")) == (True, True)


def test_a_panel_loses_its_verdict_when_another_gains_a_stage(site):
    site.specify({"characteristic": "change_dE76", "upper": 2})
    site.open()
    site.measure({"П": 0.30, "Р": 0.31})
    site.expose(0.301)
    for hours, level in ((24, 0.311), (48, 0.312)):
        upload = making.measure(site.order, site.technician, table({"Р": level}))
        point = [upload.measurements.get().pk]
        placements.place(site.order, point, by=site.technician, reason="Камера", stage=hours)
        run_due()
    results = {item["sample_name"]: item for item in site.program.items("/results")}
    assert (results["П"]["verdict"], results["П"]["is_under_way"]) == ("unjudged", True)
    assert "results" in site.browser.get(f"/orders/samples/{results['П']['sample_id']}/").context


def test_an_orders_conditions_that_are_ignored_warn(site):
    site.specify(DE, reference=flat(0.30), conditions={"illuminant": "A"})
    site.open()
    site.measure({"П": 0.301})
    send(site.browser, f"/orders/{site.order.pk}/edit/", batch="7")
    assert not site.told("condition_ignored")
    send(site.browser, f"/orders/{site.order.pk}/edit/", **{"conditions-illuminant": "F11"})
    assert site.told("condition_ignored")
    changed(site.order, site.technician, conditions={"illuminant": "D65"})
    assert site.told("condition_ignored")


@pytest.mark.parametrize("part", [500, 1])
def test_equal_spectra_warn_while_both_count(site, monkeypatch, part):
    monkeypatch.setattr(evaluating, "PART", part)
    site.specify(DE, reference=flat(0.30))
    site.open()
    site.measure({"Первая": 0.301, "Вторая": 0.301})
    assert site.told("same_as_sample")
    twin = site.order.samples.get(name="Вторая")
    samples.exclude_samples(site.order, {twin.pk}, by=site.technician, reason="Повтор")
    run_due()
    assert found(site.order, "same_as_sample") == []
    assert "warnings" not in site.order.evaluations.current().get().result


def test_the_recheck_lists_a_protocol_that_todays_rules_would_fail(
    site, monkeypatch, quick_pdf, capsys
):
    with monkeypatch.context() as earlier:
        earlier.setattr(methods, "evaluate", partial(methods.evaluate, core="2.0"))
        earlier.setitem(methods.METHODS, PAINT, methods.method_of(PAINT, "2.0"))
        dark_exposure(site)
        protocol = making.issue(site.order, site.technician, site.manager)
    assert (protocol.verdict, Calculation.objects.get().core) == ("pass", "2.0")

    page = text_of(browser_of(site.manager).get("/protocols/recheck/"))
    assert all(part in page for part in (protocol.number, "1,38", "3,62"))
    with pytest.raises(SystemExit):
        call_command("recheck")
    assert protocol.number in capsys.readouterr().out
