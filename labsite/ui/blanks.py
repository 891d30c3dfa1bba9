"""Choosing the protocol's blank, for the laboratory, a customer or an order."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite.ui.words import language
from reports.blanks import stored


def blank_field(current: str, *, otherwise: Any = None, **options: Any) -> forms.ChoiceField:
    """What is chosen already stays on offer once it is retired. `otherwise` names no choice."""
    listed = stored.listed(language())
    choices = [
        (item.key, str(item)) for item in listed if item.key == current or not item.is_retired
    ]
    return forms.ChoiceField(
        label=_("blank of the protocol"),
        choices=[("", otherwise)] * bool(otherwise) + choices,
        required=not otherwise,
        **options,
    )


def blank_name(key: str) -> str:
    return next((str(item) for item in stored.listed(language()) if item.key == key), key)


def require_offered_blank(key: str) -> None:
    if key and not stored.is_offered(key):
        raise ValidationError({"protocol_form": _("There is no such blank, or it is retired.")})
