"""Every refusal, from whichever layer, in one shape."""

import logging
from collections.abc import Iterable
from typing import Any, Literal

from django.conf import settings
from django.core import exceptions
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.utils.translation import gettext as _
from ninja import errors as ninja_errors
from pydantic import Field

from colorimetry.messages import Refusal
from labsite import disk
from labsite.api.v1.fields import Output
from labsite.api.v1.parsing import BadField
from labsite.ui.words import spell

logger = logging.getLogger(__name__)

Code = Literal[
    "malformed",
    "unauthenticated",
    "forbidden",
    "not_found",
    "method_not_allowed",
    "conflict",
    "wrong_state",
    "duplicate",
    "too_large",
    "invalid",
    "server_error",
    "unavailable",
]
STATUSES: dict[Code, int] = {
    "malformed": 400,
    "unauthenticated": 401,
    "forbidden": 403,
    "not_found": 404,
    "method_not_allowed": 405,
    "conflict": 409,
    "wrong_state": 409,
    "duplicate": 409,
    "too_large": 413,
    "invalid": 422,
    "server_error": 500,
    "unavailable": 503,
}
_OF_THE_WORKFLOW: dict[str | None, Code] = {
    "conflict": "conflict",
    "state": "wrong_state",
    "duplicate": "duplicate",
    "too_large": "too_large",
    "storage": "unavailable",
}
# The workflow names a relation as its model does.
_RELATIONS = {"customer", "instrument", "order", "specification"}


class FieldError(Output):
    field: str = Field(description="As in the request; a nested one is like `limits.0.upper`.")
    message: str


class Error(Output):
    code: Code = Field(description="Stable, for programs.")
    message: str = Field(description="For people. Its wording may change.")
    fields: list[FieldError] = Field(description="The fields at fault, where the fault has any.")


def refusal(code: Code, message: str, fields: Iterable[FieldError] = ()) -> HttpResponse:
    body = Error(code=code, message=message, fields=list(fields)).model_dump()
    response = JsonResponse(body, status=STATUSES[code], json_dumps_params={"ensure_ascii": False})
    if code == "unauthenticated":
        response["WWW-Authenticate"] = "Bearer"
    return response


def _invalid(faults: Iterable[tuple[str, str]]) -> HttpResponse:
    fields = [FieldError(field=field, message=message) for field, message in faults]
    message = " ".join(f"{item.field}: {item.message}".removeprefix(": ") for item in fields)
    return refusal("invalid", message, [item for item in fields if item.field])


def _of_schema(fault: dict[str, Any]) -> tuple[str, str]:
    # A location starts with the part of the request, and then the view's name for that part.
    _part, *path = fault["loc"]
    if path and path[0] in ("body", "query"):
        del path[0]
    if fault["type"] == "model_type" or not path:
        return ".".join(map(str, path)), _("Send a JSON object.")
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    return ".".join(map(str, path)), f"{message}."


def _of_workflow(error: exceptions.ValidationError) -> HttpResponse:
    if not hasattr(error, "error_dict"):
        code = _OF_THE_WORKFLOW.get(getattr(error, "code", None), "invalid")
        return refusal(code, " ".join(error.messages))
    return _invalid(
        (f"{field}_id" if field in _RELATIONS else field, message)
        for field, messages in error.message_dict.items()
        for message in messages
    )


def answer(request: HttpRequest, error: Any) -> HttpResponse:
    match error:
        case ninja_errors.AuthenticationError():
            text = _("Send a token that is in force, as “Authorization: Bearer TOKEN”.")
            return refusal("unauthenticated", text)
        case exceptions.PermissionDenied():
            return refusal("forbidden", _("The token's owner has no right to do this."))
        case Http404():
            return refusal("not_found", _("There is no such record."))
        case ninja_errors.ValidationError():
            return _invalid(map(_of_schema, error.errors))
        case exceptions.ValidationError():
            return _of_workflow(error)
        case Refusal():
            return refusal("invalid", spell(error.message))
        case (BadField() as bad) | ninja_errors.HttpError(__cause__=BadField() as bad):
            return _invalid([(bad.field, str(bad))])
        case ninja_errors.HttpError():
            text = _("The body is not JSON in UTF-8: %(cause)s")
            return refusal("malformed", text % {"cause": error.__cause__})
        case exceptions.RequestDataTooBig():
            text = _("Apart from its files, a request may hold at most %s MB.")
            return refusal("too_large", text % (settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20))
        case (
            exceptions.SuspiciousOperation()
            | exceptions.BadRequest()
            | MultiPartParserError()
            | UnreadablePostError()
        ):
            text = _("The request cannot be read: %(cause)s")
            return refusal("malformed", text % {"cause": error})
    logger.error("%s %r failed", request.method, request.path, exc_info=error)
    if disk.has_caused(error):
        return refusal("unavailable", _("The server's disk is full."))
    if isinstance(error, OperationalError | InterfaceError):
        return refusal("unavailable", _("The database does not answer. Try again later."))
    return refusal("server_error", _("The server failed. Its log has the cause."))
