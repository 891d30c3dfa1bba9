"""Uploaded files, reasons and days, as the steps take and validate them."""

from datetime import date
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite import clock


class File(NamedTuple):
    name: str
    data: bytes


def stated(reason: str) -> str:
    if not reason.strip():
        raise ValidationError({"reason": _("Give a reason.")})
    return reason.strip()


def require_past(day: date, field: str) -> None:
    if day > clock.today():
        raise ValidationError({field: _("This day has not come yet.")})


def require_in_order(valid_from: date | None, valid_until: date | None) -> None:
    if valid_from and valid_until and valid_until < valid_from:
        raise ValidationError({"valid_until": _("The last day is before the first.")})
