"""A file of references, carried through a form until the person has seen how it was read."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, TypedDict

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext as _

from colorimetry import formats
from colorimetry.readings import Reading
from labsite import clock
from labsite.accounts.forms import SmallFileField
from labsite.specifications.models import ReferenceKind
from labsite.ui.forms import worded_refusals
from labsite.ui.templatetags.ui import term
from labsite.ui.words import spell
from reports import files

# The file is read within the request, and each of its readings is a row of the form.
MOST_MEGABYTES = 5
MOST_READINGS = 500

_SALT = "specifications.source"
_ANSWERS = {
    "quantity": ("reflectance", "transmittance", "absorbance"),
    "scale": ("percent", "fraction"),
}


class Origin(TypedDict):
    """The file's name, the readings that were taken from it, and the answers about it."""

    file: str
    readings: list[str]
    answers: dict[str, str]


@dataclass(frozen=True)
class Question:
    kind: str
    label: str
    value: str
    why: str

    @property
    def choices(self) -> tuple[str, ...]:
        return _ANSWERS[self.kind]


def stated_answers(answers: dict[str, str]) -> list[str]:
    return [term(value, kind) for kind, value in answers.items()]


def _day(time: datetime | None) -> date | None:
    day = time and clock.day_of(time)
    return day if day and day <= clock.today() else None


def stated_by(readings: list[Reading]) -> dict[str, Any]:
    """When and on what the readings were measured, where they all say the same."""
    said: dict[str, set[Any]] = {
        "reference_measured_on": {_day(reading.measured_at) for reading in readings},
        "reference_instrument": {reading.instrument[:500] for reading in readings},
    }
    return {name: values.pop() for name, values in said.items() if len(values) == 1 and all(values)}


class Source:
    """A form's file. `is_confirmed` once the form has shown it and each assumption about it."""

    def __init__(self, request: HttpRequest, expected_quantity: str) -> None:
        self.stored = self.name = self.format = ""
        self.readings: list[Reading] = []
        self.questions: list[Question] = []
        self.notes: list[str] = []
        self.errors: list[str] = []
        self.is_new = "file" in request.FILES
        self.is_confirmed = False
        self._assumed: dict[str, str] = {}
        try:
            self._take(request)
            if self.stored:
                self._read({} if self.is_new else request.POST.dict(), expected_quantity)
        except ValidationError as error:
            self.errors = error.messages

    @property
    def token(self) -> str:
        # Signed, or a form could name any stored file.
        return signing.dumps([self.stored, self.name], salt=_SALT)

    def description(self, taken: list[Reading], given: dict[str, Any]) -> dict[str, Any]:
        """The fields of a version whose reference is made of these readings. What the file
        states fills in those that the person has left empty in `given`.
        """
        names = [reading.name for reading in taken]
        origin = Origin(file=self.name, readings=names, answers=self._assumed)
        stated = {name: value for name, value in stated_by(taken).items() if not given.get(name)}
        if given.get("reference_kind") == ReferenceKind.NOMINAL:
            stated = {}
        return stated | {"reference_file": self.stored, "reference_origin": origin}

    def _take(self, request: HttpRequest) -> None:
        if self.is_new:
            field: forms.Field = SmallFileField(megabytes=MOST_MEGABYTES)
            upload = field.clean(request.FILES["file"])
            self.stored, self.name = files.store(upload.read()), upload.name
        elif "source" in request.POST and "clear" not in request.POST:
            try:
                self.stored, self.name = signing.loads(request.POST["source"], salt=_SALT)
            except signing.BadSignature as error:
                raise ValidationError(_("Upload the file again.")) from error

    def _read(self, posted: dict[str, Any], expected: str) -> None:
        answers = {
            kind: said
            for kind in _ANSWERS
            if (said := posted.get(f"file_{kind}")) in _ANSWERS[kind]
        }
        labels = {"quantity": _("The file holds"), "scale": _("Its values are")}
        # An answer that the reader refuses must stay there to be changed.
        self.questions = [Question(kind, labels[kind], said, "") for kind, said in answers.items()]
        with worded_refusals():
            data = files.load(self.stored)
            parsed = formats.read(data, name=self.name, expected=expected, **answers)
        if len(parsed.readings) > MOST_READINGS:
            text = _(
                "The file has %(found)s readings, and this form takes up to %(most)s. "
                "Split the file."
            )
            raise ValidationError(text % {"found": len(parsed.readings), "most": MOST_READINGS})
        self.format, self.readings = spell(parsed.format), parsed.readings
        self.notes = [spell(note) for note in parsed.notes]
        self.questions = [
            Question(item.kind, labels[item.kind], item.value, spell(item.message))
            for item in parsed.assumptions
        ]
        self._assumed = {item.kind: item.value for item in parsed.assumptions}
        self.is_confirmed = not self.is_new and self._assumed.items() <= answers.items()
