"""An order's results and spectra as tables."""

from collections import defaultdict
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from colorimetry.methods.base import MODE_MARKS
from colorimetry.methods.results import SampleResult, figure_key
from colorimetry.readings import SPECULAR_MODES, Reading
from labsite.orders.models import Measurement, Order
from labsite.orders.results.inputs import Inputs
from labsite.orders.results.stored import judged_by, shown_evaluations
from labsite.orders.results.tables import as_printed, heading_of, uncertainty_of
from labsite.specifications.models import Version
from labsite.ui.spreadsheets import distinct
from labsite.ui.templatetags.ui import term
from labsite.ui.verdicts import verdict_name
from labsite.ui.words import plain_number, spell

Table = tuple[list[Any], list[Any]]


def _remarks(result: SampleResult) -> list[str]:
    before = _("All figures but the changes of colour are those before exposure.")
    said = map(spell, result["reasons"] + result["deviations"])
    return [*said, *([before] if result.get("before_exposure") else [])]


def results_table(order: Order) -> Table:
    """A row for each sample, with figures rounded as they are printed and judged."""
    method = judged_by(order)
    evaluations = list(shown_evaluations(order).select_related("sample").order_by("sample__number"))
    versions = Version.objects.in_bulk({item.specification_id for item in evaluations} - {None})
    limited = (figure_key(check) for item in evaluations for check in item.result["checks"])
    others = dict.fromkeys(key.partition("@")[2] for key in limited if "@" in key)
    in_others = [item.in_mode(mode) for mode in others for item in method.characteristics]
    columns = [
        column
        for column in (*method.characteristics, *in_others)
        if any(as_printed(item.result, column) is not None for item in evaluations)
    ]
    symbols = {c: heading_of(c, order.calculation.summary.get("mode", "")) for c in columns}
    header = [_("sample"), _("marking"), _("batch"), _("specification"), _("Date of measurement")]
    header = [*map(capfirst, header), _("Illuminant and observer")]
    header += [*symbols.values(), _("Verdict"), _("Remarks")]
    uncertain = {
        column: found
        for column in columns
        if any(found := [uncertainty_of(item.result, column.key) for item in evaluations])
    }
    # After the rest, so that sheets which are built on the first columns go on working.
    header += [_("No."), _("Code"), *(f"U({symbols[column]})" for column in uncertain)]
    rows = []
    for index, item in enumerate(evaluations):
        version, result = versions.get(item.specification_id), item.result
        light = method.expects(order.rules_of(version).conditions)
        rows.append(
            [
                *(item.sample_name, item.sample.marking, item.batch, str(version or "")),
                item.tested_on,
                f"{light['illuminant']}/{light['observer']}°" if "illuminant" in light else "",
                *(as_printed(result, column) for column in columns),
                verdict_name(order.calculation.shown_for(result)),
                " ".join(_remarks(result)),
                *(item.sample.number, item.sample.code),
                *(found[index] for found in uncertain.values()),
            ]
        )
    return distinct(header), rows


def _mode(item: Measurement, beside: list[Measurement]) -> str:
    """The mark of its specular mode, if both modes are `beside` it."""
    has_both = {other.specular for other in beside} >= set(SPECULAR_MODES)
    return f" {MODE_MARKS[item.specular]}" if has_both and item.specular in SPECULAR_MODES else ""


def _stage_and_backing(item: Measurement) -> str:
    stage = "" if item.stage is None else f" [{plain_number(item.stage)}]"
    return f"{stage} {item.get_backing_display()}".rstrip()


def named_readings(order: Order) -> list[Reading]:
    """Those that count, each under its sample's name, and its position where there are several."""
    inputs = Inputs.of(order)
    name = _("Reference sample")
    readings = [
        replace(item.reading, name=f"{name} #{item.position}{_mode(item, inputs.reference)}")
        for item in inputs.reference
    ]
    for sample in inputs.measured:
        measurements = inputs.measurements[sample.pk]
        for item in measurements:
            name = sample.name if len(measurements) == 1 else f"{sample.name} #{item.position}"
            name += _stage_and_backing(item) + _mode(item, measurements)
            readings.append(replace(item.reading, name=name))
    return readings


def _kind(reading: Reading) -> str:
    scale = "" if reading.quantity == "emission" else f", {term('fraction', 'scale')}"
    return term(reading.quantity, "quantity") + scale


def _tidy(value: float) -> float:
    """A spreadsheet holds 15 digits. The 17th is only the trace of a division by 100."""
    return float(f"{value:.15g}")


def spectra_table(readings: list[Reading]) -> Table:
    """A column a spectrum. Each grid has a column of wavelengths, so nothing is interpolated."""
    by_grid: dict[bytes, list[Reading]] = defaultdict(list)
    for reading in readings:
        by_grid[reading.wavelengths.tobytes()].append(reading)
    columns: list[list[Any]] = []
    for alike in by_grid.values():
        columns.append([_("Wavelength, nm"), None, *alike[0].wavelengths.tolist()])
        columns += [[item.name, _kind(item), *map(_tidy, item.values)] for item in alike]
    header, *rows = zip_longest(*columns)
    return list(header), rows
