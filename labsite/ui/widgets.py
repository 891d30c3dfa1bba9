"""Inputs and selects drawn directly: Django's templates for them can be most of a page's time."""

from collections.abc import Mapping
from html import escape
from typing import Any

from django.forms.utils import flatatt
from django.utils.html import conditional_escape
from django.utils.translation import gettext as _

DJANGOS_BLANK = "---------"


def blank_label(is_required: bool) -> str:
    """What a list of choices says in place of Django's dashes."""
    return _("choose…") if is_required else _("not given")


def _input_html(widget: Mapping[str, Any]) -> str:
    own = {"type": widget["type"], "name": widget["name"]}
    if widget["value"] is not None:
        own["value"] = widget["value"]
    written = (
        f" {name}" if value is True else f' {name}="{conditional_escape(str(value))}"'
        for name, value in (*own.items(), *widget["attrs"].items())
        if value is not False
    )
    return f"<input{''.join(written)}>"


def _select_html(widget: Mapping[str, Any]) -> str:
    blank = blank_label(widget["required"])

    def option(item: Mapping[str, Any]) -> str:
        label = str(item["label"])
        attrs = flatatt(item["attrs"]) if item["attrs"] else ""
        start = f'<option value="{escape(str(item["value"]))}"{attrs}>'
        return f"{start}{escape(blank if label == DJANGOS_BLANK else label)}</option>"

    parts = []
    for group, options, _index in widget["optgroups"]:
        inner = "".join(map(option, options))
        parts.append(
            f'<optgroup label="{escape(str(group))}">{inner}</optgroup>' if group else inner
        )
    name, attrs = escape(widget["name"]), flatatt(widget["attrs"])
    return f'<select name="{name}"{attrs}>{"".join(parts)}</select>'


# By the template that each stands in for.
DRAWN = {
    "django/forms/widgets/select.html": _select_html,
    **{
        f"django/forms/widgets/{kind}.html": _input_html
        for kind in ("text", "search", "number", "date", "hidden", "checkbox")
    },
}
