"""Making, recognising and revoking tokens."""

import hashlib
import secrets

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import Role, User
from labsite.api.models import Token
from labsite.audit import trail
from labsite.audit.models import Action

# Lets a person, or a scanner of repositories, tell what a stray secret is.
PREFIX = "colorlab_"


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so they need neither salt nor a slow hash.
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create(*, by: User, name: str) -> str:
    """Make a token, and return its secret, which cannot be had again."""
    owner = User.objects.select_for_update(no_key=True).get(pk=by.pk)
    require(owner, *Role)
    # This also keeps a reloaded page from making a second token.
    if Token.objects.in_force().filter(owner=owner, name=name).exists():
        text = _("You already have a token for this purpose. Revoke it, or name another.")
        raise ValidationError({"name": text})
    secret = PREFIX + secrets.token_hex(32)
    token = Token(
        owner=owner,
        name=name,
        ending=secret[-4:],
        digest=_digest(secret),
        owner_epoch=owner.session_epoch,
    )
    token.clean_fields()
    trail.save(token, by=by, parent=owner)
    return secret


@transaction.atomic
def revoke(token: Token, *, by: User) -> None:
    """End a token. Its owner or an administrator may."""
    allowed = Token.objects.visible_to(by).select_for_update(no_key=True)
    stored = allowed.filter(pk=token.pk).first()
    if stored is None:
        raise PermissionDenied
    if stored.revoked_at is None:
        stored.revoked_at = clock.now()
        trail.save(stored, by=by, action=Action.REVOKED, parent=stored.owner)


def owner_of(secret: str) -> User | None:
    token = Token.objects.in_force().select_related("owner").filter(digest=_digest(secret)).first()
    if token is None:
        return None
    # By the day, so that a request that only reads seldom waits to write.
    if token.used_on != clock.today():
        Token.objects.filter(pk=token.pk).update(used_on=clock.today())
    return token.owner
