"""Results as fragments of a page, styled by static/results.css."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from colorimetry.methods import Job, Sample, Specification
from colorimetry.methods.results import LotResult, SampleResult
from reports.results.conformity import conformity_tables
from reports.results.exposure import Exposure
from reports.results.formatter import Options
from reports.results.group import Entry
from reports.results.groups import group_of
from reports.results.lot import Lot
from reports.results.tables import figure_tables
from reports.results.typed import typed_table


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


def render_series(
    method: str,
    specification: Specification,
    results: Sequence[tuple[str, SampleResult]],
    language: str,
) -> SafeString:
    """The stages of named samples of one specification, as a table; nothing if none has a stage."""
    if not any(result["details"].get("exposure") for _, result in results):
        return SafeString("")
    entries = [
        Entry(result.get("number") or place, Sample(result["key"], name, ()), result)
        for place, (name, result) in enumerate(results, 1)
    ]
    group = group_of(Job(method, (), {"": specification}), Options(language, False), entries)
    series = Exposure(group if group.measured or not group.other_modes else group.other_modes[0])
    return render_to_string("results/_series.html", {"language": language, "table": series.table()})
