"""What django-axes may keep of a login that failed."""

from typing import Any

from django.http import HttpRequest
from django.utils.crypto import salted_hmac

from labsite.accounts.models import User


def counted_as(request: HttpRequest, credentials: dict[str, Any] | None) -> str | None:
    """An unknown login is often a password typed into the wrong field, so only its keyed hash is
    kept. It is still counted, or the lock-out would tell which logins exist."""
    typed: str | None = (credentials or request.POST).get("username")
    if typed is None or (typed.isprintable() and User.objects.filter(username=typed).exists()):
        return typed
    return "#" + salted_hmac(__name__, ascii(typed), algorithm="sha256").hexdigest()
