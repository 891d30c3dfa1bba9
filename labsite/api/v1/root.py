"""The API as a whole: its description, its addresses, and what holds for every request."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import orjson
from django.http import HttpRequest, HttpResponse
from django.urls import re_path
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI, Swagger
from ninja.operation import Operation
from ninja.renderers import JSONRenderer

from labsite import languages
from labsite.api.v1 import (
    access,
    ambient,
    characteristics,
    errors,
    findings,
    lookups,
    orders,
    placements,
    previews,
    protocols,
    results,
    samples,
    specifications,
    uploads,
    values,
)
from labsite.api.v1.parsing import CarefulParser, require_only

View = Callable[..., HttpResponse]

DESCRIPTION = """\
Make a token at [/account/tokens/](/account/tokens/), and send it as `Authorization: Bearer TOKEN`.
It has its owner's rights. Protocols are signed in the browser only.

Lists go by ascending id: send a page's `next_after` as `after` to get the next.
Every refusal is an `Error`. Texts are in English, or in Russian with `Accept-Language: ru`.

Version 1 is only ever added to, so pass over any field or value that you do not know.
"""
_REFUSALS = {"4XX": "Refused", "5XX": "Failed; the same request may succeed later"}


class Renderer(JSONRenderer):
    def render(self, request: HttpRequest, data: Any, *, response_status: int) -> bytes:
        # Times stay as Django writes them.
        options = orjson.OPT_PASSTHROUGH_DATETIME | orjson.OPT_NON_STR_KEYS
        return orjson.dumps(data, self.encoder_class().default, options)


class Docs(Swagger):
    template = "api/docs.html"


class Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Generated clients name their methods by it, so a view is never renamed."""
        return operation.view_func.__name__

    def get_openapi_schema(self, **options: Any) -> Any:
        schema = super().get_openapi_schema(**options)
        error = errors.Error.model_json_schema(ref_template="#/components/schemas/{model}")
        schema["components"]["schemas"] |= error.pop("$defs") | {"Error": error}
        content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
        for operations in schema["paths"].values():
            for operation in operations.values():
                for status, description in _REFUSALS.items():
                    operation["responses"][status] = {
                        "description": description,
                        "content": content,
                    }
        return schema

    def on_exception(self, request: HttpRequest, exc: Any) -> HttpResponse:
        return errors.answer(request, exc)


def _with_known_parameters(view: Callable[..., Any]) -> Callable[..., Any]:
    """Make a view refuse any parameter that its `query` argument does not name."""

    @wraps(view)
    def checked(request: HttpRequest, **arguments: Any) -> Any:
        require_only(vars(arguments["query"]) if "query" in arguments else (), request.GET)
        return view(request, **arguments)

    return checked


api = Api(
    title="ColorLab API",
    version="1",
    description=DESCRIPTION,
    urls_namespace="api-v1",
    # For an operation that forgets to name its roles.
    auth=access.BearerToken(),
    parser=CarefulParser(),
    renderer=Renderer(),
    # The validator is another host's service.
    docs=Docs({"validatorUrl": None, "defaultModelsExpandDepth": 0}),
)
api.add_decorator(_with_known_parameters)
for module in (
    lookups,
    orders,
    ambient,
    findings,
    samples,
    placements,
    values,
    uploads,
    previews,
    results,
    specifications,
    characteristics,
    protocols,
):
    api.add_router("", module.router)


def _framed(view: View) -> View:
    @csrf_exempt
    def framed(request: HttpRequest, **path: Any) -> HttpResponse:
        with translation.override(languages.of_program(request)):
            response = view(request, **path)
            if response.status_code == 405:
                allowed = response["Allow"]
                text = _("This address takes only: %(methods)s.") % {"methods": allowed}
                response = errors.refusal("method_not_allowed", text)
                response["Allow"] = allowed
        add_never_cache_headers(response)
        return response

    return framed


def _not_found(request: HttpRequest) -> HttpResponse:
    text = _("The API has no such address. See /api/v1/docs.")
    return errors.refusal("not_found", text)


def urls() -> tuple[list[Any], str, str]:
    """Ninja's own, with its plain-text 404 and 405 put into the shape of every other refusal."""
    own, app, namespace = api.urls
    patterns: list[Any] = list(own)
    # Before the last, which only gives the API's root a name.
    patterns.insert(-1, re_path("", _not_found))
    for pattern in patterns:
        pattern.callback = _framed(pattern.callback)
    return patterns, app, namespace
