"""A bar for a share."""

from django.utils.safestring import SafeString

from reports.charts import svg


def share_bar(share: float) -> SafeString:
    """A bar for a cell of a table whose text says the same."""
    bar = svg.element("rect", width=f"{100 * share:.1f}%", height=12, fill=svg.BLUE)
    return SafeString(svg.element("svg", bar, width=220, height=12, aria_hidden="true"))
