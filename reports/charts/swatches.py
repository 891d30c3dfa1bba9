"""Patches of colour, always on a neutral grey, since a surround shifts how a colour looks."""

import re

from django.utils.safestring import SafeString

from reports.charts import svg

# L* = 50 in sRGB.
SURROUND = "#777777"
_COLOUR = re.compile(r"#[0-9a-fA-F]{6}")


def swatch_pair(patches: list[tuple[str, str]]) -> SafeString:
    """Colours with their labels, edge to edge, as panels are laid for comparison."""
    shown = [(colour, label) for colour, label in patches if _COLOUR.fullmatch(colour)]
    if not shown:
        return SafeString("")
    width = 168 / len(shown)
    parts = [svg.element("rect", width=200, height=104, fill=SURROUND)]
    for index, (colour, label) in enumerate(shown):
        place = {"x": 16 + index * width, "y": 16, "width": width, "height": 72}
        title = svg.hint(f"{label}: {colour}")
        parts.append(svg.element("rect", title, fill=colour, shape_rendering="crispEdges", **place))
    return svg.picture(200, 104, ", ".join(label for _, label in shown), parts)
