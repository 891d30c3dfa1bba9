"""The demo's short history, made before login. Each standard has results of all three kinds."""

from dataclasses import replace

from colorimetry.methods import Limit
from labsite.equipment import demo as equipment
from labsite.operations.demo.bench import PANEL, Bench
from labsite.operations.demo.catalogue import Catalogue
from labsite.operations.demo.spectra import as_file, example, readings_of, varied
from labsite.operations.demo.whole_test import whole_test
from labsite.orders.intake import uploading
from labsite.orders.issue import amending, signing
from labsite.orders.models import Order
from labsite.specifications.library import revise_specification

# A gain and a tilt for each weekly batch of the blue enamel. It slowly darkens.
_BLUE_BATCHES = [
    *((1.012, 0.004), (1.020, -0.008), (1.006, 0.012), (1.052, -0.030)),
    *((1.016, 0.002), (1.009, -0.010), (1.011, 0.008), (1.002, 0.014)),
    *((0.999, -0.004), (0.996, 0.010), (0.989, 0.016), (0.986, 0.006)),
    *((0.983, 0.012), (0.979, 0.010)),
]


def _blue_batches(bench: Bench, catalogue: Catalogue, weeks: range) -> Order:
    """One order gathers a month's batches, each measured in its week."""
    blue = readings_of("paint-reference.csv")[0]
    first_day = 7 * (len(_BLUE_BATCHES) - weeks[0]) + 2
    with bench.days_ago(first_day):
        order = bench.open(
            catalogue.blue, days=7 * len(weeks) + 4, details=PANEL, protocol_form="short"
        )
    for week in weeks:
        with bench.days_ago(first_day - 7 * (week - weeks[0])):
            batch = f"С-{101 + week}"
            data = as_file({f"Панель {batch}": varied(blue, *_BLUE_BATCHES[week])})
            bench.measure(order, f"синяя-{batch}.txt", data)
            bench.describe(order, f"Панель {batch}", batch=batch)
    return order


def _issue(bench: Bench, order: Order, days: float, wait: float = 1) -> None:
    with bench.days_ago(days):
        bench.submit(order)
    with bench.days_ago(days - wait):
        bench.approve(order)


def _old_contracts(bench: Bench, catalogue: Catalogue) -> Order:
    _red, green, graphite, _purple = readings_of("paint-colours.csv")
    with bench.days_ago(118):
        primer = bench.open(catalogue.green, batch="З-17", protocol_form="short")
        panels = {"Банка 1": green, "Банка 2": varied(green, 1.25)}
        panels |= {"Банка 3, точка 1": varied(green, 0.94), "Банка 3, точка 2": varied(green, 1.08)}
        bench.measure(primer, "грунт-эмаль.txt", as_file(panels))
    _issue(bench, primer, 117)
    with bench.days_ago(108):
        export = bench.open(
            catalogue.graphite, bench.cast.second_technician, batch="Г-5", language="en"
        )
        panels = {
            f"Panel {n}": varied(graphite, gain) for n, gain in enumerate((1.004, 1.05, 0.85), 1)
        }
        bench.measure(export, "graphite.txt", as_file(panels), "second_paint")
    _issue(bench, export, 108, wait=2)
    return primer


def _glass(bench: Bench, catalogue: Catalogue) -> None:
    nominal = readings_of("glass-nominal.csv")[0]
    with bench.days_ago(70):
        order = bench.open(catalogue.glass, bench.cast.second_technician, batch="Л-208")
        bench.measure(order, "glass-lot.csv", example("glass-lot.csv"))
        dark = {f"Лист 4, образец {n}": varied(nominal, 0.009 + n / 10000) for n in (1, 2, 3)}
        bench.measure(order, "лист-4.txt", as_file(dark))
        bench.describe(order, "Лист 4", batch="Л-209", features="Оклеен непрозрачной плёнкой")
    _issue(bench, order, 68)


def _powder(bench: Bench, catalogue: Catalogue) -> None:
    """Its reference was measured on another instrument, so the fourth panel is conditional."""
    red = readings_of("paint-colours.csv")[0]
    with bench.days_ago(42):
        order = bench.open(catalogue.red, batch="К-44", details=PANEL, budget_annex=True)
        gains = enumerate((1.005, 1.12, 0.99, 1.04), 1)
        panels = {f"Панель {n}": varied(red, gain, 0.004 * n) for n, gain in gains}
        bench.measure(order, "порошковая.txt", as_file(panels), "second_paint")
        bench.describe(order, "Панель 3", details=PANEL | {"surface": "textured_gloss"})
    _issue(bench, order, 41)


def _lamps(bench: Bench, catalogue: Catalogue) -> None:
    with bench.days_ago(19):
        order = bench.open(catalogue.lamp, bench.cast.second_technician, batch="СД-31")
        bench.measure(order, "lamps.csv", example("lamps.csv"))
    _issue(bench, order, 18)


def _amend(bench: Bench, order: Order) -> None:
    bench.await_protocols(order)
    with bench.days_ago(12):
        reason = "Заказчик уточнил маркировку первой банки"
        amending.start_amendment(order, by=bench.cast.manager, reason=reason)
        bench.describe(order, "Банка 1", marking="З-17/1")
    _issue(bench, order, 12, wait=0.1)


def _weathering(bench: Bench, catalogue: Catalogue) -> None:
    """Two panels fade, one faster. The last stage is yet to be measured."""
    green = readings_of("paint-colours.csv")[1]
    with bench.days_ago(4):
        order = bench.open(catalogue.facade, days=12, batch="Ф-9", details=PANEL)
    for hours in (0, 24, 48, 96):
        faded = (hours / 96) ** 0.7
        panels = {
            name: varied(green, gain + rate * faded, rate * faded)
            for name, gain, rate in (("Пластина А", 1.004, 0.035), ("Пластина Б", 0.997, 0.07))
        }
        with bench.days_ago(4 - hours / 24):
            bench.measure(order, f"фасадное-{hours}ч.txt", as_file(panels), stage=hours)


def _unfinished(bench: Bench, catalogue: Catalogue) -> None:
    manager, nominal = bench.cast.manager, readings_of("glass-nominal.csv")[0]
    waiting = _blue_batches(bench, catalogue, range(12, 14))
    with bench.days_ago(4):
        glass = bench.open(catalogue.glass, days=3, batch="Л-240")
        sheets = {f"Лист 1, образец {n}": varied(nominal, 1 + n / 500) for n in (1, 2)}
        bench.measure(glass, "лист-1.txt", as_file(sheets))
        bench.submit(glass)
    with bench.days_ago(3):
        signing.return_order(glass, by=manager, reason="Измерьте третий образец листа 1")
        assert catalogue.glass.current
        rules = catalogue.glass.current.rules
        wider = replace(rules, limits=[*rules.limits, Limit("specimen_dL", upper=0.8)])
        revise_specification(catalogue.glass, by=manager, reason="Изменение № 1 к ТУ", rules=wider)
    _weathering(bench, catalogue)
    with bench.days_ago(1):
        bench.submit(waiting)
        office = bench.open(catalogue.luminaire, bench.cast.second_technician, 3, batch="СО-4")
        lamp = readings_of("lamps.csv")[0]
        tilts = enumerate((0, 0.05, 0.25), 1)
        lamps = {f"Светильник {n}": varied(lamp, 1, tilt) for n, tilt in tilts}
        bench.measure(office, "светильники.txt", as_file(lamps))
    with bench.days_ago(0):
        equipment.begin_day(bench.cast.instruments["paint"], bench.cast.technician)
        bench.open(catalogue.blue, batch="С-115", details=PANEL)
        uploading.receive(example("paint-batch.csv"), "paint-batch.csv", by=bench.cast.technician)


def live_through(bench: Bench, catalogue: Catalogue) -> None:
    primer = _old_contracts(bench, catalogue)
    _issue(bench, _blue_batches(bench, catalogue, range(4)), 78)
    _glass(bench, catalogue)
    _issue(bench, _blue_batches(bench, catalogue, range(4, 8)), 50)
    _powder(bench, catalogue)
    _issue(bench, _blue_batches(bench, catalogue, range(8, 12)), 22)
    _issue(bench, whole_test(bench, days_ago=21), 20)
    _lamps(bench, catalogue)
    _amend(bench, primer)
    _unfinished(bench, catalogue)
