"""One-time links that set a password: an invitation and a reset are the same thing."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse

from labsite.accounts.models import User
from labsite.audit.models import Action, Event, key_of

LIFETIME_DAYS = timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT).days


class _Tokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: User, timestamp: int) -> str:
        offered = Event.objects.filter(record=key_of(user), action=Action.INVITED).count()
        # A first invitation is as earlier releases made it, so it outlives an upgrade.
        turn = f":{offered}" if offered > 1 else ""
        return f"{super()._make_hash_value(user, timestamp)}:{user.session_epoch}{turn}"


def password_link(user: User) -> str:
    """Make a link. A newer one, a password, a login, a new e-mail or deactivation ends it."""
    token = _Tokens().make_token(user)
    return settings.SITE_URL + reverse("accounts:set_password", args=[user.pk, token])


def opens(user: User, token: str) -> bool:
    return user.is_active and _Tokens().check_token(user, token)


def can_mail(user: User) -> bool:
    return bool(settings.EMAIL_HOST and user.email)
