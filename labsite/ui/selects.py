"""Lists of a thousand choices, over which Django's own care would be most of a page's time."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.choices import BaseChoiceIterator
from django.utils.translation import gettext as _

TEMPLATE = "django/forms/widgets/select.html"
_DJANGOS_BLANK = "---------"


class PlainChoices(BaseChoiceIterator):
    """Pairs with no groups among them, so that Django need not look into each."""

    def __init__(self, pairs: Iterable[tuple[str, Any]]) -> None:
        self.pairs = list(pairs)

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        return iter(self.pairs)


class LongSelect(forms.Select):
    """For `PlainChoices`."""

    def optgroups(self, name: str, value: list[str], attrs: Any = None) -> list[Any]:
        options = [
            {"value": key, "label": label, "selected": key in value} for key, label in self.choices
        ]
        return [(None, options, 0)]


def select_html(widget: Mapping[str, Any]) -> str:
    blank = _("choose…") if widget["required"] else _("not given")

    def option(item: Mapping[str, Any]) -> str:
        label = str(item["label"])
        start = f'<option value="{escape(str(item["value"]))}"{" selected" * item["selected"]}>'
        return f"{start}{escape(blank if label == _DJANGOS_BLANK else label)}</option>"

    parts = []
    for group, options, _index in widget["optgroups"]:
        inner = "".join(map(option, options))
        parts.append(
            f'<optgroup label="{escape(str(group))}">{inner}</optgroup>' if group else inner
        )
    start = f'<select name="{escape(widget["name"])}"{flatatt(widget["attrs"])}>'
    return f"{start}{''.join(parts)}</select>"
