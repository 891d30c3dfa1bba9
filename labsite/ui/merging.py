"""Two tabs, or two people, editing one record."""

import hashlib
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_BOOKKEEPING = ("revision", "opened_with")


def mark_of(value: Any) -> str:
    """Stands in a page for a value that it showed."""
    if isinstance(value, list | tuple):
        value = sorted(map(str, value))
    text = "" if value is None else str(value).replace("\r\n", "\n").strip()
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def changed_elsewhere(theirs: str) -> str:
    text = _("Meanwhile this was changed elsewhere to “%(value)s”. Save again to keep yours.")
    return text % {"value": theirs or "—"}


def _mark(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.ModelChoiceField):
        return mark_of(field.prepare_value(value))
    try:
        return mark_of(field.to_python(value))
    except ValidationError:
        return mark_of(value)


def _as_sent(bound: forms.BoundField) -> list[str]:
    """What the browser would send for the stored value."""
    value = bound.field.prepare_value(bound.initial)
    if isinstance(bound.field, forms.BooleanField):
        return ["on"] if value else []
    shown = bound.field.widget.format_value(value)
    return list(shown) if isinstance(shown, list) else [shown or ""]


def _in_words(bound: forms.BoundField) -> str:
    if isinstance(bound.field, forms.BooleanField):
        return _("yes") if bound.initial else _("no")
    labels = {str(value): str(label) for value, label in getattr(bound.field, "choices", ())}
    return ", ".join(labels.get(value, value) for value in _as_sent(bound))


class Merging(forms.BaseForm):
    """Keeps what others have saved in the fields that this person left alone, and asks about a
    field that both changed. Its `initial` must be what is stored now, on a POST too.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["opened_with"] = forms.CharField(
            widget=forms.HiddenInput, required=False, initial=self._marks
        )

    def _edited(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name not in _BOOKKEEPING]

    def _marks(self) -> str:
        return " ".join(f"{item.name}:{_mark(item.field, item.initial)}" for item in self._edited())

    def propose(self, values: Mapping[str, Any]) -> None:
        """Show these in place of what is stored, as if the person had chosen them."""
        self.initial["opened_with"] = self._marks()
        for name, value in values.items():
            if value:
                self[name].__dict__["initial"] = value

    def _merge(self, opened_with: str) -> list[forms.BoundField]:
        """Bring the sent data up to date, and give the fields in dispute."""
        seen = dict(pair.partition(":")[::2] for pair in opened_with.split())
        data: Any = self.data.copy()  # type: ignore[attr-defined]
        disputed = []
        for bound in self._edited():
            stored, sent = _mark(bound.field, bound.initial), _mark(bound.field, bound.data)
            if bound.name not in seen or sent == seen[bound.name]:
                data.setlist(bound.html_name, _as_sent(bound))
            elif stored not in (sent, seen[bound.name]):
                disputed.append(bound)
        data[self.add_prefix("opened_with")] = self._marks()
        if "revision" in self.fields:
            data[self.add_prefix("revision")] = str(self.initial["revision"])
        self.data = data
        return disputed

    def full_clean(self) -> None:
        opened_with = self.data.get(self.add_prefix("opened_with"))
        disputed = self._merge(opened_with) if opened_with else []
        super().full_clean()
        for bound in disputed:
            self.add_error(bound.name, changed_elsewhere(_in_words(bound)))
        if self.is_bound:
            self.cleaned_data.pop("opened_with", None)
