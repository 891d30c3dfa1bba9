"""Fields that several forms of equipment and specifications share."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from colorimetry.messages import say
from labsite.equipment.inputs import File
from labsite.ui.forms import NumberField
from labsite.ui.words import plain_number, spell

MEGABYTE = 1024 * 1024


class WholeFileField(forms.FileField):
    def __init__(self, *, megabytes: int, **kwargs: Any) -> None:
        super().__init__(max_length=255, **kwargs)
        self.megabytes = megabytes

    def clean(self, data: Any, initial: Any = None) -> Any:
        upload: UploadedFile | None = super().clean(data, initial)
        if not upload:
            return None
        if (upload.size or 0) > self.megabytes * MEGABYTE:
            text = _("“%(name)s” is larger than %(size)d MB.")
            raise ValidationError(text % {"name": upload.name, "size": self.megabytes})
        return File(upload.name or "", upload.read())


def term_field(label: Any, family: str, keys: tuple[str, ...]) -> forms.ChoiceField:
    """A choice of the calculation core's terms, for what a file may leave unsaid."""

    def choices() -> list[tuple[str, Any]]:
        return [
            ("", _("as the file says")),
            *((key, spell(say(f"{family}.{key}"))) for key in keys),
        ]

    return forms.ChoiceField(label=label, choices=choices, required=False)


def scale_field() -> forms.ChoiceField:
    return term_field(_("scale of the values"), "scale", ("percent", "fraction"))


class LinesField(forms.CharField):
    """Wavelengths parted by semicolons or spaces, since a comma may be a decimal mark."""

    def clean(self, value: Any) -> list[float]:
        number = NumberField(min_value=100, max_value=3000)
        words = re.split(r"[;\s]+", super().clean(value))
        return sorted(number.clean(word.rstrip(",")) for word in words if word.rstrip(","))

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(plain_number, value)) if isinstance(value, list) else value
