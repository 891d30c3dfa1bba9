"""Results as fragments of a page, styled by static/results.css."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from colorimetry.methods import Job, OwnCharacteristic, Sample, Specification
from colorimetry.methods.results import LotResult, SampleResult
from reports.results.conformity import conformity_tables
from reports.results.exposure import Exposure
from reports.results.formatter import Options
from reports.results.group import Entry, Group
from reports.results.groups import group_of
from reports.results.lot import Lot
from reports.results.tables import figure_tables
from reports.results.typed import typed_table

# Results, each with the name to show for its sample.
Labelled = Sequence[tuple[str, SampleResult]]


def render_sample(
    job: Job,
    result: SampleResult,
    language: str,
    *,
    links: Mapping[str, str],
    specimens: Sequence[Mapping[str, Any]] = (),
    unaccredited: Collection[str] = (),
) -> SafeString:
    """`links` gives each point's address by its key, and under "" that of the list of them."""
    sample = next(sample for sample in job.samples if sample.key == result["key"])
    options = Options(
        language, False, links, specimens={sample.key: specimens}, unaccredited=unaccredited
    )
    group = group_of(job, options, [Entry(1, sample, result)])
    context = {
        "language": language,
        "group": group,
        "conformity": [*conformity_tables(group), typed_table(group)],
        "modes": [
            (view, [*figure_tables(view), *view.point_tables()])
            for view in (group, *group.other_modes)
            if view.measured
        ],
        **{kind: group.messages(kind) for kind in ("reasons", "warnings", "deviations", "notes")},
    }
    return render_to_string("results/_sample.html", context)


def render_lots(job: Job, lots: Sequence[LotResult], language: str) -> SafeString:
    """The job need not hold its samples' readings. No lots give an empty string."""
    options = Options(language, False)
    return SafeString(
        "".join(
            render_to_string(
                "results/_lot.html", {"language": language, "lot": Lot(job, options, lot)}
            )
            for lot in lots
        )
    )


def _together(
    method: str,
    specification: Specification,
    results: Labelled,
    language: str,
    own: Sequence[OwnCharacteristic],
) -> Group:
    entries = [
        Entry(result.get("number") or place, Sample(result["key"], label, ()), result)
        for place, (label, result) in enumerate(results, 1)
    ]
    job = Job(method, (), {"": specification}, characteristics=own)
    group = group_of(job, Options(language, False), entries)
    return group if group.measured or not group.other_modes else group.other_modes[0]


def render_series(
    method: str,
    specification: Specification,
    results: Labelled,
    language: str,
    own: Sequence[OwnCharacteristic] = (),
) -> SafeString:
    """The stages of samples of one specification, as a table; nothing if none has a stage."""
    if not any(result["details"].get("exposure") for _, result in results):
        return SafeString("")
    series = Exposure(_together(method, specification, results, language, own))
    context = {"language": language, "group": series, "table": series.table()}
    return render_to_string("results/_series.html", context)
