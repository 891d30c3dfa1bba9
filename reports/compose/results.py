"""The results: for each specification its conditions, tables and charts; then the lots."""

from collections.abc import Iterator

from reports.compose import conclusion
from reports.compose.deviations import by_sample, listed
from reports.compose.report import Report
from reports.document import Block, Columns, Facts, Heading
from reports.results.conformity import conformity_tables
from reports.results.group import Group
from reports.results.summary import summary_table
from reports.results.tables import figure_tables
from reports.results.typed import typed_table


def section(report: Report) -> Iterator[Block]:
    if report.shows("summary"):
        yield summary_table(report.groups, report.lots)
    for group in report.groups:
        if len(report.groups) > 1 or report.lots:
            yield Heading(group.title(), level=3)
        if not group.mode:
            yield Facts(group.facts())
        if report.shows("checks"):
            yield from conformity_tables(group)
        yield typed_table(group)
        for view in (group, *group.other_modes):
            yield from _figures(view)
    for lot in report.lots:
        yield Heading(lot.title(), level=3)
        yield Facts(lot.facts())
        yield from lot.tables
    yield from listed(report.say("reasons"), by_sample(report, "reasons"))
    if "conclusion" not in report.sections:
        yield from conclusion.in_place_of(report)


def _figures(group: Group) -> Iterator[Block]:
    """Those of colour in one mode. Of several modes, each has its heading and its conditions."""
    if group.mode and group.measured:
        yield Heading(group.mode_title(), level=3)
        yield Facts(group.facts())
    yield from figure_tables(group)
    charts = group.charts()
    for at in range(0, len(charts), 2):
        yield Columns("charts", [[chart] for chart in charts[at : at + 2]])
