"""The first start of an empty laboratory."""

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

from labsite.accounts.laboratory import lock_issue_settings, log_certificate
from labsite.accounts.models import Laboratory, Role, User
from labsite.audit import trail
from reports import keys

_LONGEST_STEM = 140


def setup_link() -> str | None:
    """The path that makes the first administrator. It dies as soon as there is one."""
    if User.objects.filter(role=Role.ADMINISTRATOR).exists():
        return None
    token = salted_hmac("accounts.setup", "administrator", algorithm="sha256").hexdigest()[:32]
    return reverse("accounts:setup", args=[token])


@transaction.atomic
def set_up(
    *, administrator: User, password: str, laboratory: Laboratory, manager_login: str = ""
) -> User:
    """With `manager_login` the same person is also a manager. Gives the login to start under.

    One who works alone is always a manager too, under the login that they chose for daily work.
    """
    # The one row that can be locked in an empty database, so that two visitors take turns.
    lock_issue_settings()
    if setup_link() is None:
        raise PermissionDenied
    if laboratory.allow_self_approval and not manager_login:
        manager_login = administrator.username
        administrator.username = f"{manager_login[:_LONGEST_STEM]}-admin"
    administrator.role = Role.ADMINISTRATOR
    administrator.set_password(password)
    trail.save(administrator, by=None)
    trail.save(laboratory, by=administrator)
    log_certificate(keys.ensure_key(laboratory.name), by=administrator)
    if not manager_login:
        return administrator
    same = {name: getattr(administrator, name) for name in ("full_name", "position", "email")}
    manager = User(username=manager_login, role=Role.MANAGER, **same)
    manager.set_password(password)
    return trail.save(manager, by=administrator)
