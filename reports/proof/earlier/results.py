"""The tables of figures, for paint, glass and lamps."""

from collections.abc import Iterator, Sequence
from typing import Any

from reports.proof.earlier import checks
from reports.proof.earlier.matching import WORDS, Exact, Figure, Row, Table
from reports.proof.earlier.uncertainty import annex, estimate, of_specimen, rows_under
from reports.proof.earlier.wording import Wording, grouped, joined

_COORDINATES = tuple("XYZxyLabCh")
_DIFFERENCES = ("dL", "da", "db", "dC", "dH", "dE76", "dE_cmc", "dE2000", "metamerism")
_HUE = ("dominant", "complementary", "purity")
_OF_GLASS = tuple("XYZxyzLab")
_SPECIMEN, _PRODUCT, _LOT = (
    tuple(f"{level}_{part}" for part in ("dL", "da", "db", "dE"))
    for level in ("specimen", "product", "lot")
)
_CHROMATICITY = ("x", "y", "u", "v", "cct", "duv", "dC_uv")
_MUNSELL = (
    *("7.5R 6/4", "5Y 6/4", "5GY 6/8", "2.5G 6/6", "10BG 6/4", "5PB 6/8", "2.5P 6/8", "10P 6/8"),
    *("4.5R 4/13", "5Y 8/10", "4.5G 5/8", "3PB 3/11", "5YR 8/4", "5GY 4/4"),
)
_INDICES = {f"R{number}": notation for number, notation in enumerate(_MUNSELL, 1)}
_FURTHER = (
    *("contrast", "whiteness", "tint", "yellowness", "tau_v", "rho_v"),
    *("quadrangle", "sdcm", "Rf", "Rg"),
)
_SIDE_BY_SIDE = 4

Results = Sequence[Any]


def tables(words: Wording) -> Iterator[Table]:
    of_subject = {"paint": _paint, "glass": _glass, "lamp": _lamps}[words.subject]
    for group in words.groups():
        yield from checks.conformity(group)
        if measured := [result for result in group.results if result["details"]]:
            yield from of_subject(group, measured)
            yield _further(group, measured)
    for lot in words.outcome["lots"]:
        yield from _lot(words, lot)
    yield from annex(words)


def _present(keys: Sequence[str], figures: Sequence[Any]) -> list[str]:
    return [key for key in keys if any(own.get(key) is not None for own in figures)]


def _paint(words: Wording, results: Results) -> Iterator[Table]:
    conditions, limits = words.rules["conditions"], words.rules["limits"]
    main = conditions.get("illuminant", "D65")
    asked = {main, *conditions.get("extra_illuminants", ()), *(x["illuminant"] for x in limits)}
    views = grouped(
        (view["illuminant"], (result, view))
        for result in results
        for view in result["details"]["views"]
        if words.has_room or view["illuminant"] in asked
    )

    def rows(result: Any, light: str, figures: Any, keys: Sequence[str]) -> list[Row]:
        row = [words.label(result), Exact(light), *words.figures(keys, figures)]
        return [row, *rows_under(words, result, keys, light)]

    coordinates, compared = [], []
    for light, own in views.items():
        if reference := own[0][1]["reference"]:
            lead = [*words.loose("reference"), Exact(light)]
            coordinates.append([*lead, *words.figures(_COORDINATES, reference)])
        for result, view in own:
            coordinates += rows(result, light, view["sample"], _COORDINATES)
            if differences := view["differences"]:
                compared.append(
                    (result, light, result["figures"] if light == main else differences)
                )
    lead = [*words.loose("sample"), *words.exact("illuminant.short")]
    yield Table([*lead, *words.symbols(_COORDINATES)], coordinates)
    keys = _present(_DIFFERENCES, [figures for *_, figures in compared])
    yield Table(
        [*lead, *words.symbols(keys)], [row for own in compared for row in rows(*own, keys)]
    )
    if words.has_room and not words.is_first and words.job["method"] != "gb-11186.3":
        yield _descriptions(words, results)
    if not words.is_short or any(limit["characteristic"] in _HUE for limit in limits):
        yield _hues(words, results)
    if exposed := [result for result in results if result["details"].get("exposure")]:
        yield _exposure(words, exposed)


def _descriptions(words: Wording, results: Results) -> Table:
    """Of their words, only the metamerism index is a figure."""
    rows = []
    for result in results:
        details = result["details"]
        is_graded = details["metamerism"] and details["metamerism"]["words"]
        if result["verdict"] != "unjudged" and (
            result["summary"] or details["description"] or is_graded
        ):
            index = words.figure("metamerism", result["figures"]["metamerism"]) if is_graded else ""
            rows.append([words.label(result), f"{WORDS} {index}"])
    return Table(words.loose("sample", "description"), rows)


def _hues(words: Wording, results: Results) -> Table:
    keys, rows = _present(_HUE, [result["figures"] for result in results]), []
    for result in results:
        details = result["details"]
        spread = words.number(details["spread"] if len(details["points"]) > 1 else None, 2)
        figures = words.figures(keys, result["figures"])
        rows.append([words.label(result), *figures, _counted(words, details), spread])
        rows += rows_under(words, result, keys)
    titles = words.exact(*(f"hue.{key}" for key in keys), "points.count", "points.spread")
    return Table([*words.loose("sample"), *titles], rows)


def _counted(words: Wording, details: Any) -> str:
    points, needed = details["points"], details["points_needed"]
    if words.is_first:
        return f"{len(points)} ({needed})" if needed else Exact(len(points))
    count = len({point["position"] or place for place, point in enumerate(points)})
    counted = words.say("points.needed", count=count, needed=needed) if needed else str(count)
    repeats = words.say("points.readings", count=len(points)) if len(points) > count else ""
    return Exact(joined([counted, repeats]))


def _exposure(words: Wording, results: Results) -> Table:
    # The control panel is compared with itself, and so does not describe the series.
    series = max(
        (result["details"]["exposure"] for result in results),
        key=lambda own: own["against"] == "control",
    )
    limited = (limit["characteristic"] for limit in words.rules["limits"])
    changes = (key.removeprefix("change_") for key in limited if key.startswith("change_"))
    differences = list(dict.fromkeys(["dL", "da", "db", series["formula"], *changes]))
    keys = [f"change_{key}" for key in differences]
    stages = [(r, stage) for r in results for stage in r["details"]["exposure"]["stages"]]
    is_graded = bool(words.rules.get("grades"))
    is_judged = any(stage["verdict"] != "none" for _, stage in stages)
    rows = []
    for result, stage in stages:
        row: Row = [words.label(result), words.plain(stage["stage"])]
        row += [*words.figures(keys, stage["figures"]), *[Exact(stage["grade"] or "—")] * is_graded]
        rows.append(row + [words.verdict(stage["verdict"])] * is_judged)
        rows += rows_under(words, stage, differences)
    head = [*words.loose("sample"), *words.exact(f"stage.{series['unit']}.title")]
    head += words.symbols(keys) + words.exact("exposure.grade") * is_graded
    return Table(head + words.loose("conformity") * is_judged, rows)


def _glass(words: Wording, results: Results) -> Iterator[Table]:
    def coloured(figures: Any) -> Row:
        short = "; ".join(words.number(figures[key], 2) for key in "xyz")
        return [*words.figures(_OF_GLASS, figures), Figure(short)]

    cuttings, coordinates, deviations, spreads = list[Row](), [], [], []
    if nominal := results[0]["details"]["nominal"]:
        coordinates.append([Exact("—"), *words.exact("nominal"), *coloured(nominal)])
    for result in results:
        details, product = result["details"], Exact(words.numbered(result["key"]))
        recorded = words.snapshot["samples"][result["key"]].get("specimens", [])
        for place, specimen in enumerate(details["specimens"], 1):
            name, figures = Exact(specimen["position"] or place), specimen["figures"]
            for own in (item for item in recorded if item["position"] == specimen["position"]):
                thickness, cut_from = own.get("thickness"), own.get("cut_from")
                if thickness or cut_from:
                    measured = words.plain(thickness) if thickness else Figure("—")
                    cuttings.append([product, name, measured, cut_from or "—"])
            coordinates.append([product, name, *coloured(figures)])
            coordinates += rows_under(words, result, _OF_GLASS, of_specimen(name))
            if details["nominal"]:
                verdict = words.verdict(specimen["verdict"])
                deviations.append([product, name, *words.figures(_SPECIMEN, figures), verdict])
                deviations += rows_under(words, result, _SPECIMEN, of_specimen(name))
        if (count := len(details["specimens"])) > 1:
            coordinates.append([product, *words.exact("mean"), *coloured(details["mean"])])
            coordinates += rows_under(words, result, _OF_GLASS)
            every = f"({count})" if words.is_first else Exact(words.say("glass.all", count=count))
            spreads.append([product, every, *words.figures(_PRODUCT, details["spread"])])
            spreads += rows_under(words, result, _PRODUCT)
    lead = [*words.loose("glass.product"), *words.exact("specimen")]
    short = [f"{WORDS} {words.plain(0.01)}"] if words.is_first else words.exact("glass.short")
    yield Table([*lead, *words.exact("glass.thickness"), *words.loose("glass.cut_from")], cuttings)
    yield Table([*lead, *words.symbols(_OF_GLASS), *short], coordinates)
    yield Table([*lead, *words.symbols(_SPECIMEN), *words.loose("conformity")], deviations)
    yield Table([*lead, *words.symbols(_PRODUCT)], spreads)


def _lot(words: Wording, lot: Any) -> Iterator[Table]:
    def both(pair: Any) -> Exact:
        return Exact(" — ".join(map(words.numbered, pair["samples"])) if pair else "")

    details, worst = lot["details"], lot["details"]["worst"]
    yield checks.in_full(words, [(both(worst.get(c["characteristic"])), c) for c in lot["checks"]])
    chosen = details["pairs"] or [*worst.values(), *details["failing"]]
    rows = [
        [both(pair), *words.figures(_LOT, pair["figures"]), words.verdict(pair["verdict"])]
        for pair in {tuple(pair["samples"]): pair for pair in chosen}.values()
    ]
    yield Table([*words.loose("lot.pair"), *words.symbols(_LOT), *words.loose("conformity")], rows)


def _lamps(words: Wording, results: Results) -> Iterator[Table]:
    def index(result: Any, key: str) -> Figure:
        figure, details = words.figure(key, result["figures"].get(key)), result["details"]
        return figure if details["valid"] or not details["ri"] else Figure(f"({figure})")

    def with_uncertainty(result: Any, key: str) -> Figure:
        if not (found := estimate(result, key)):
            return index(result, key)
        factor = "" if found.k == 2 else f" (k = {words.factor(found.k)})"
        return Figure(f"{index(result, key)} ± {words.expanded(key, found.U)}{factor}")

    rows = []
    for result in results:
        source = result["details"]["reference"]
        told = words.spell(source["words"]) if source and not words.is_first else WORDS
        rows.append([words.label(result), *words.figures(_CHROMATICITY, result["figures"]), told])
        rows += rows_under(words, result, _CHROMATICITY)
    head = [*words.loose("sample"), *words.symbols(_CHROMATICITY), *words.loose("lamp.source")]
    yield Table(head, rows)

    beside = results if len(results) <= _SIDE_BY_SIDE else []
    head = words.loose("lamp.index", "lamp.munsell", "lamp.colour")
    head += [Figure(words.numbered(result["key"])) for result in beside]
    rows = [
        [Exact(key), Exact(munsell), WORDS, *(with_uncertainty(result, key) for result in beside)]
        for key, munsell in (_INDICES | ({"Ra": "—"} if beside else {})).items()
    ]
    yield Table(head, rows)
    keys, rows = ("Ra", *_INDICES), []
    for result in [] if beside else results:
        rows.append([Exact(words.numbers[result["key"]]), *(index(result, key) for key in keys)])
        rows += rows_under(words, result, keys)
    yield Table([*words.exact("index"), *words.symbols(keys)], rows)


def _further(words: Wording, results: Results) -> Table:
    keys = [key for key in _FURTHER if any(key in result["figures"] for result in results)]
    columns, rows = [key for key in ("contrast", "quadrangle") if key in keys], []
    for result in results if keys else []:
        drawn = result["details"].get("further", {}).get("drawn", {})
        backings = (words.figure("Y", value) for value in drawn.get("over_backings", [None]))
        beside = {
            "contrast": "; ".join(backings),
            "quadrangle": joined(map(str, drawn.get("nominal", ())))
            or words.say("further.in_none"),
        }
        figures = words.figures(keys, result["figures"])
        rows.append([words.label(result), *figures, *(Exact(beside[key]) for key in columns)])
        rows += rows_under(words, result, keys)
    head = words.loose("glass.product" if words.subject == "glass" else "sample")
    return Table(head + words.symbols(keys) + words.exact(*(f"further.{k}" for k in columns)), rows)
