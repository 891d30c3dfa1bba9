"""Typed results and both specular modes, on pages and in protocols."""

import json
from dataclasses import replace

import pytest

from colorimetry.methods import METHODS, Limit, OwnCharacteristic, TypedValue, evaluate
from reports import amendment, pades, pdf, recalculation
from reports.blanks.blank import SHIPPED
from reports.compose import compose
from reports.proof.document import values
from reports.proof.document.rows import rows_of
from reports.results.screen import render_sample
from tests.reports import steps
from tests.reports.snapshots import filled_in, job, snapshot, with_budget
from tests.reports.steps import IMPRINT

OWN = [
    OwnCharacteristic("gloss", "Блеск 60°", "ед. блеска", "ГОСТ 31975, п. 9", uncertainty=1.5),
    OwnCharacteristic("look", "Внешний вид", "", "ТУ, п. 5.3", "text", unaccredited=True),
    OwnCharacteristic("adhesion", "Адгезия", "балл", "ГОСТ 31149", decimals=0, result="worst"),
    OwnCharacteristic("film", "Толщина", "мкм", "ГОСТ 31993", decimals=0, uncertainty=3),
]
LIMITS = [
    Limit("gloss", 60),
    Limit("look", requirement="Ровное, без кратеров; цвет соответствует эталону"),
    Limit("adhesion", upper=1),
]
METER = {"kind": "", "kind_name": "Блескомер", "model": "БФ-60", "serial": "17", "key": "2"}
BOOTH = {"kind": "", "kind_name": "Камера", "model": "КЦ-5", "serial": "3", "attested": True}


def typed_in(work, glosses=((52, 53, 54), (70,), (71,))):
    """The first sample fails on gloss, the second on its look; the third's adhesion is untested."""
    samples = []
    for place, sample in enumerate(work.samples):
        own = [
            TypedValue("gloss", glosses[place % 3], instrument="2"),
            TypedValue(
                "look", text="Кратеры до 0,5 мм" if place == 1 else "Ровное", conforms=place != 1
            ),
            TypedValue("adhesion", [0, 1], not_tested=place == 2),
            TypedValue("film", [85.0]),
        ]
        samples.append(replace(sample, values=own))
    rules = work.specifications["spec"]
    rules = replace(rules, limits=[*rules.limits, *LIMITS])
    return replace(work, samples=samples, specifications={"spec": rules}, characteristics=OWN)


def without_colour(method, count=3):
    work = job(method, count)
    rules = {"spec": replace(work.specifications["spec"], limits=[], reference=None)}
    samples = [replace(sample, points=[]) for sample in work.samples]
    return typed_in(replace(work, samples=samples, specifications=rules))


def in_both_modes(work, limits=None):
    def excluded(reading):
        return replace(reading, values=reading.values - 0.035, specular="excluded")

    def twins(points):
        return [replace(p, key=f"{p.key}e", reading=excluded(p.reading)) for p in points]

    samples = [replace(one, points=[*one.points, *twins(one.points)]) for one in work.samples]
    rules = work.specifications["spec"]
    limits = [
        *(rules.limits if limits is None else limits),
        Limit("dE76", upper=1.2, mode="excluded"),
    ]
    rules = replace(rules, limits=limits, other_reference=excluded(rules.reference))
    return replace(work, samples=samples, specifications={"spec": rules})


def exposed(work):
    """Its change of colour is limited without the specular, in which alone it is measured."""
    work = in_both_modes(work, [])
    samples = []
    for one in work.samples:
        points = [point for point in one.points if point.reading.specular == "excluded"]
        aged = [replace(point, key=f"{point.key}a", stage=100) for point in points]
        samples.append(replace(one, points=[*points, *aged]))
    rules = work.specifications["spec"]
    limits = [*rules.limits, Limit("change_dE76", upper=1, mode="excluded")]
    return replace(work, samples=samples, specifications={"spec": replace(rules, limits=limits)})


def content_of(work, **changes):
    content = filled_in(snapshot(of=work, form="full", **changes))
    (instrument,) = content["equipment"]
    content["equipment"] = [instrument] * work.has_colour + [instrument | METER, instrument | BOOTH]
    return json.loads(json.dumps(content, sort_keys=True))


def data_of(work, **changes):
    content = content_of(work, **changes)
    data = {"number": "2026-0007", "issued_on": "2026-12-21", "verify_url": "", "replaces": None}
    return data | {"snapshot": content, "document": compose(content, IMPRINT).to_json(content)}


def lines_of(data):
    return [" | ".join(row.texts).replace("\xa0", " ") for row in rows_of(data["document"])]


JOBS = {
    **{method: lambda method=method: typed_in(job(method, 3)) for method in METHODS},
    **{f"{method} alone": lambda method=method: without_colour(method) for method in METHODS},
    "many": lambda: typed_in(in_both_modes(job(count=11))),
    "both modes": lambda: typed_in(in_both_modes(with_budget(job(count=3)))),
    "exposed": lambda: typed_in(exposed(with_budget(job(count=2)))),
    "the other mode alone": lambda: in_both_modes(job(count=2), limits=[]),
}


@pytest.mark.parametrize("make", JOBS.values(), ids=JOBS)
def test_every_cell_is_bound_under_every_blank(make):
    work = make()
    for blank in SHIPPED.values():
        data = data_of(work, blank=blank.to_json(), budget_annex=True)
        assert values.compare(data)[1] == []
    assert recalculation.repeat(data["snapshot"]).differences == []
    assert recalculation.changes(data["snapshot"]) == []
    page = steps.text_of(render_sample(work, evaluate(work)["samples"][0], "ru", links={}))
    assert ("52; 53; 54" in page) == bool(work.characteristics)


def test_a_protocol_that_fails_on_gloss_alone_says_so_on_its_first_page(verify):
    work = typed_in(in_both_modes(job()))
    document = pades.seal(pdf.render(content_of(work), IMPRINT), steps.stranger())
    first, *others = steps.pages(document)
    assert "Не соответствует: Блеск 60°, ед. блеска (ГОСТ 31975, п. 9)" in first
    assert "Вне области аккредитации лаборатории: Внешний вид." in first
    for words in ("Блескомер БФ-60", "аттестат №", "(D65, SCE)", "(D65, SCI)"):
        assert words in " ".join([first, *others])
    status, said = verify(document)
    assert status == 0, said


@pytest.mark.parametrize("method", METHODS)
def test_a_protocol_with_no_colour_names_no_method_of_colour(method):
    text = "\n".join(lines_of(data_of(without_colour(method))))
    for words in (method.rpartition("-")[2], "D65", "аблюдатель", "Контрольный образец", "стекла"):
        assert words not in text
    assert "Испытание не проводилось: Адгезия, балл (ГОСТ 31149)" in text


def test_the_summary_gives_the_unit_and_the_test_method():
    blank = next(blank for blank in SHIPPED.values() if "summary" not in blank.left_out)
    lines = lines_of(data_of(without_colour("gost-r-71216"), blank=blank.to_json()))
    for start in ("Толщина | мкм | ГОСТ 31993 | — | 85 ± 3", "Блеск 60° | ед. блеска | ГОСТ 31975"):
        assert any(line.startswith(start) for line in lines), start


@pytest.mark.parametrize(
    ("printed", "forged"),
    [
        ("Кратеры до 0,5 мм", "Ровное"),
        ("Кратеры до 0,5 мм", "Нет. Кратеры до 0,5 мм"),
        (LIMITS[1].requirement, "Любое"),
        ("испытание не проводилось", "1"),
        ("52; 53; 54", "62; 63; 64"),
    ],
)
def test_a_forged_typed_result_is_found(printed, forged):
    data = data_of(without_colour("gost-r-71216"))
    cells = (cell for row in rows_of(data["document"]) if row.table for cell in row.cells)
    next(cell for cell in cells if cell.get("text") == printed)["text"] = forged
    assert "value" in {fault.kind for fault in values.compare(data)[1]}


def test_a_result_that_is_not_of_its_typed_value_is_found():
    content = content_of(without_colour("gost-r-71216"))
    content["outcome"]["samples"][1]["checks"][1]["text"] = "Ровное"
    del content["outcome"]["samples"][2]["checks"][2]["not_tested"]
    paths = {one.path.rpartition(".")[2] for one in recalculation.repeat(content).differences}
    assert paths == {"text", "not_tested"}


def test_an_amendment_lists_a_corrected_value_and_its_verdict():
    before, after = (typed_in(job(), [readings]) for readings in ((52,), (62,)))
    after = replace(after, characteristics=[replace(OWN[0], test_method="ГОСТ 896"), *OWN[1:]])
    found = [change[1:] for change in amendment.changes(content_of(before), content_of(after))]
    assert ["52 (БФ-60 17)", "62 (БФ-60 17)"] in found
    assert ["52,0 ± 1,5; не соответствует", "62,0 ± 1,5; соответствует"] in found
    assert ["ГОСТ 31975, п. 9", "ГОСТ 896"] in found


def test_an_amendment_names_the_mode_that_is_added():
    found = amendment.changes(content_of(job()), content_of(in_both_modes(job())))
    assert any("норма для ΔE*ab, SCE" in what for what, _, _ in found)
    assert not any("исключены измерения" in what for what, _, _ in found)
