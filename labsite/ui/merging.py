"""Forms that carry their revision: for two tabs, or two people, at one record."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite.ui.revisions import FIELD, Facts, Revision, changed_elsewhere, mark_of


def _plain(field: forms.Field, value: Any) -> Any:
    if isinstance(field, forms.ModelChoiceField):
        value = field.prepare_value(value)
    else:
        with suppress(ValidationError):
            value = field.to_python(value)
    return list(value) if isinstance(value, tuple) else value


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


class Guarded(forms.BaseForm):
    """Is refused if one of its `facts` has changed since it was shown, and says which.

    Shown again, it has what was typed and the new revision, so it can be sent once more.
    """

    # Forms that share a page name their revisions apart.
    seen_name = FIELD

    def __init__(self, *args: Any, facts: Facts | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.facts = facts or {}
        self.seen = Revision.sent(self.data, self.add_prefix(FIELD))
        self.fields[FIELD] = forms.CharField(
            widget=forms.HiddenInput, required=False, initial=lambda: str(self.present())
        )

    def add_prefix(self, field_name: str) -> str:
        return super().add_prefix(self.seen_name if field_name == FIELD else field_name)

    def present(self) -> Revision:
        return Revision.of(self.facts)

    def depended_on(self) -> Facts:
        """Those of the facts that bear on what was sent."""
        return self.facts

    def full_clean(self) -> None:
        if self.is_bound:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data[self.add_prefix(FIELD)] = str(self.present())
        super().full_clean()
        if self.is_bound:
            self.cleaned_data.pop(FIELD, None)
            try:
                self.seen.require(self.depended_on())
            except ValidationError as error:
                self.add_error(None, error)


class Merging(Guarded):
    """Keeps what others have saved in the fields that this person left alone, and asks about a
    field that both changed. Its `initial` must be what is stored now, on a POST too.
    """

    def _edited(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name not in ("revision", FIELD)]

    def present(self) -> Revision:
        own = {item.name: mark_of(_plain(item.field, item.initial)) for item in self._edited()}
        return Revision(super().present() | own)

    def propose(self, values: Mapping[str, Any]) -> None:
        """Show these in place of what is stored, as if the person had chosen them."""
        self.initial[FIELD] = str(self.present())
        for name, value in values.items():
            if value:
                self[name].__dict__["initial"] = value

    def _merge(self) -> list[forms.BoundField]:
        """Bring the sent data up to date, and give the fields in dispute."""
        data: Any = self.data.copy()  # type: ignore[attr-defined]
        disputed = []
        for bound in self._edited():
            stored, sent = _plain(bound.field, bound.initial), _plain(bound.field, bound.data)
            if bound.name not in self.seen or self.seen.showed(bound.name, sent):
                data.setlist(bound.html_name, _as_sent(bound))
            elif self.seen.disputes(bound.name, stored=stored, sent=sent):
                disputed.append(bound)
        self.data = data
        return disputed

    def full_clean(self) -> None:
        disputed = self._merge() if self.seen else []
        if self.seen and "revision" in self.fields:
            self.data[self.add_prefix("revision")] = str(self.initial["revision"])  # type: ignore[index]
        super().full_clean()
        for bound in disputed:
            self.add_error(bound.name, changed_elsewhere(_in_words(bound)))
