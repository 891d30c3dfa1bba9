"""The types that requests and answers are made of."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Annotated, Any, Literal

from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
)

from colorimetry import methods
from colorimetry.messages import MessageJSON
from colorimetry.methods.base import Option
from labsite.ui.words import spell

# Beyond it, a JavaScript client would round a whole number.
LARGEST_WHOLE = 2**53 - 1


class Input(BaseModel):
    """A misspelt field or a value of another type is refused, never guessed at."""

    model_config = ConfigDict(extra="forbid", strict=True)


class Output(BaseModel):
    model_config = ConfigDict(from_attributes=True)


def _iso_day(value: Any) -> date:
    # Pydantic alone would take a number for a Unix time.
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        day = date.fromisoformat(value)
        if 1950 <= day.year < 2200:
            return day
    raise ValueError(_("Give a date such as 2026-12-21."))


def _option_value(value: Any) -> Any:
    # Else there would be a complaint for each type that the value might have had.
    is_list = isinstance(value, list | tuple)
    if isinstance(value, dict) or (is_list and not all(isinstance(item, str) for item in value)):
        raise ValueError(_("Give one value, or a list of names."))
    return value


def _known_method(key: str) -> str:
    if key not in methods.METHODS:
        raise ValueError(_("There is no such method."))
    return key


Id = Annotated[int, Field(ge=1, le=LARGEST_WHOLE)]
Day = Annotated[date, BeforeValidator(_iso_day)]
MethodId = Annotated[
    str, AfterValidator(_known_method), Field(json_schema_extra={"enum": [*methods.METHODS]})
]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]
Line = Annotated[str, StringConstraints(strip_whitespace=True, max_length=300)]
Batch = Annotated[str, StringConstraints(strip_whitespace=True, max_length=100)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=5000)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]
Revision = Annotated[int, Field(ge=0, le=LARGEST_WHOLE)]
OptionValue = bool | int | float | str | list[str] | None
Options = dict[str, Annotated[OptionValue, BeforeValidator(_option_value)]]
Verdict = Literal["pass", "conditional_pass", "unjudged", "conditional_fail", "fail", "none"]
Geometry = Literal["d/8", "8/d", "45/0", "0/45"]
Specular = Literal["included", "excluded"]


def kept(description: str | None = None) -> Any:
    """For a field of a change, which keeps its value unless it is sent."""
    return Field(default=None, description=description)


class Why(Input):
    reason: Reason = Field(description="It goes into the audit trail.")


class Message(Output):
    code: str = Field(description="Stable, for programs.")
    text: str = Field(description="For people, in the language of the request.")


def worded(message: MessageJSON) -> Message:
    return Message(code=message["code"], text=spell(message))


def all_worded(messages: Iterable[MessageJSON]) -> list[Message]:
    return [worded(message) for message in messages]


def referred(rows: QuerySet, pk: int, field: str) -> Any:
    """The record that a request's `field` names."""
    record: Model | None = rows.filter(pk=pk).first()
    if record is None:
        raise ValidationError({field: _("There is no such record.")})
    return record


def known_options(options: Sequence[Option], given: Mapping[str, Any], field: str) -> Options:
    """The options given. An unknown name is refused: the calculations would use the default."""
    by_name = {option.name: option for option in options}
    if unknown := sorted(given.keys() - by_name.keys()):
        text = _("The method has no such options: %(names)s.")
        raise ValidationError({field: text % {"names": ", ".join(unknown)}})
    # An observer sent as 10.0 is stored, and printed, as the method's own 10.
    return {
        name: next((own for own, _label in by_name[name].choices if own == value), value)
        for name, value in given.items()
    }
