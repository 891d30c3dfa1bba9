"""Inputs and selects drawn directly: Django's templates for them can be most of a page's time."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from html import escape
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.forms.models import ModelChoiceIterator
from django.forms.utils import flatatt
from django.utils.choices import BaseChoiceIterator
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

_DJANGOS_BLANK = "---------"


class PlainChoices(BaseChoiceIterator):
    """Pairs with no groups among them, so that Django need not look into each."""

    def __init__(self, pairs: Iterable[tuple[str, Any]]) -> None:
        self.pairs = list(pairs)

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        return iter(self.pairs)


class LongSelect(forms.Select):
    """For pairs of plain strings."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        pairs: Any = iter(self.choices)
        options = _options(tuple(pairs))
        for key in self.format_value(value):
            start = f'<option value="{escape(key)}"'
            options = options.replace(f"{start}>", f"{start} selected>", 1)
        return SafeString(_select(name, self.build_attrs(self.attrs, attrs), options))


class _Names(ModelChoiceIterator):
    def __iter__(self) -> Iterator[Any]:
        yield "", str(self.field.empty_label)
        for pk, name in self.queryset.values_list("pk", self.field.named_by):  # type: ignore[attr-defined]
            yield str(pk), name


class RecordFilter(forms.ModelChoiceField):
    """One record or none. The list is made from a column, and makes no record."""

    widget, iterator = LongSelect, _Names

    def __init__(self, records: QuerySet, named_by: str, *, label: Any, empty_label: Any) -> None:
        self.named_by = named_by
        super().__init__(records, label=label, required=False, empty_label=empty_label)


@lru_cache(maxsize=64)
def _options(pairs: tuple[tuple[str, str], ...]) -> str:
    return "".join(f'<option value="{escape(key)}">{escape(name)}</option>' for key, name in pairs)


def _select(name: str, attrs: dict[str, Any], options: str) -> str:
    return f'<select name="{escape(name)}"{flatatt(attrs)}>{options}</select>'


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
    blank = _("choose…") if widget["required"] else _("not given")

    def option(item: Mapping[str, Any]) -> str:
        label = str(item["label"])
        attrs = flatatt(item["attrs"]) if item["attrs"] else ""
        start = f'<option value="{escape(str(item["value"]))}"{attrs}>'
        return f"{start}{escape(blank if label == _DJANGOS_BLANK else label)}</option>"

    parts = []
    for group, options, _index in widget["optgroups"]:
        inner = "".join(map(option, options))
        parts.append(
            f'<optgroup label="{escape(str(group))}">{inner}</optgroup>' if group else inner
        )
    return _select(widget["name"], widget["attrs"], "".join(parts))


# By the template that each stands in for.
DRAWN = {
    "django/forms/widgets/select.html": _select_html,
    **{
        f"django/forms/widgets/{kind}.html": _input_html
        for kind in ("text", "search", "number", "date", "hidden", "checkbox")
    },
}
