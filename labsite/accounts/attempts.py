"""Checking a password or a code. django-axes counts the failures, and the trail records them.

Call these outside the step's own transaction, which a refusal would roll back with the count.
"""

import time
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth import authenticate, login, user_login_failed
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from labsite.accounts.models import User
from labsite.audit import trail
from labsite.audit.models import Action


def check_password(request: HttpRequest, username: str, password: str, wrong: str) -> User:
    _require_unlocked(request, username)
    user = authenticate(request, username=username, password=password)
    if not isinstance(user, User):
        raise _failure(request, username, wrong)
    return user


def check_code(request: HttpRequest, user: User, code: str) -> None:
    _require_unlocked(request, user.username)
    with transaction.atomic():
        # The lock lets a code in once, even if it is sent twice at the same moment.
        device = TOTPDevice.objects.select_for_update().filter(user=user, confirmed=True).first()
        if device and device.verify_token(code):
            return
    user_login_failed.send(__name__, credentials={"username": user.username}, request=request)
    raise _failure(request, user.username, _("The code is wrong, or has been used already."))


def admit(request: HttpRequest, user: User) -> None:
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    request.session["seen_at"] = time.time()
    request.session.clear_expired()
    trail.log(Action.LOGGED_IN, user, by=user)


def locked_logins() -> set[str]:
    recent = AccessAttempt.objects.filter(
        attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME
    )
    counted = recent.values("username").annotate(failures=Sum("failures_since_start"))
    return {row["username"] for row in counted.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}


def forget_failures(user: User) -> None:
    AxesProxyHandler.reset_attempts(username=user.username)


def locked_response(request: HttpRequest, response: HttpResponse, credentials: Any) -> HttpResponse:
    """Give a lock-out the status 429, on the form that explains it and keeps what was typed."""
    if response.status_code == 200:
        response.status_code = 429
    return response


def _require_unlocked(request: HttpRequest, username: str) -> None:
    if not AxesProxyHandler.is_allowed(request, {"username": username}):
        request.axes_locked_out = True  # type: ignore[attr-defined]
        raise _locked()


def _failure(request: HttpRequest, username: str, wrong: str) -> ValidationError:
    # An unknown login is not recorded: it is often a password typed into the wrong field.
    user = User.objects.filter(username=username).first()
    by = request.user if isinstance(request.user, User) else None
    trail.log(Action.LOGIN_FAILED, user, by=by)
    if not getattr(request, "axes_locked_out", False):
        return ValidationError(wrong, code="wrong")
    trail.log(Action.LOCKED_OUT, user, by=None)
    return _locked()


def _locked() -> ValidationError:
    return ValidationError(
        _(
            "Too many wrong tries. Wait %(minutes)s minutes, or ask the administrator"
            " to unlock the login."
        ),
        code="locked",
        params={"minutes": int(settings.AXES_COOLOFF_TIME.total_seconds() // 60)},
    )
