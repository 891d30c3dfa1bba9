"""Who may open a page or take a step."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import add_never_cache_headers

from labsite.accounts.models import Laboratory, Role, User
from labsite.ui.printable import printable_only

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """A request that has passed `allow`."""

    user: User
    laboratory: Laboratory


def require(user: User, *roles: Role) -> None:
    if not user.is_active or user.role not in roles:
        raise PermissionDenied


def allow(*roles: Role) -> Callable[[View], View]:
    """Admit these roles to a page, and keep unprintable text out of what is sent to it."""

    def guard(view: View) -> View:
        view = printable_only(view)

        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not isinstance(request.user, User):
                if "HX-Request" in request.headers:
                    # Else the login page would be swapped into the part that was polling.
                    return HttpResponse(status=401, headers={"HX-Refresh": "true"})
                return redirect_to_login(request.get_full_path())
            require(request.user, *roles)
            response = view(request, *args, **kwargs)
            add_never_cache_headers(response)
            return response

        return guarded

    return guard
