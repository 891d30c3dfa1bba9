"""Each change to the laboratory's details, its rules of issue, its seal and whom it trusts."""

import hashlib
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from labsite.accounts.access import require
from labsite.accounts.models import Laboratory, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.ui.forms import worded_refusals
from reports import files, keys, pades
from reports.models import Certificate, IssueSettings, TrustedCertificate

ISSUE_RULES = ("number_pattern", "protocol_form", "timestamp_url", "require_gost_signature")


@transaction.atomic
def save_details(laboratory: Laboratory, *, by: User, logo: bytes | None = None) -> None:
    """Save the details. `logo` is from `as_logo`; an empty one removes it, and None keeps it."""
    require(by, Role.ADMINISTRATOR)
    if logo is not None:
        laboratory.logo = files.store(logo) if logo else ""
    trail.save(laboratory, by=by)


@transaction.atomic
def save_testing_rules(laboratory: Laboratory, *, by: User) -> None:
    """The methods in use, the weights of lapses, and whether receipt is recorded."""
    require(by, Role.MANAGER, Role.ADMINISTRATOR)
    trail.save(laboratory, by=by)


def issue_state() -> str:
    """Stands for a revision of the rules of issue and the seal key, which have none."""
    rules, key = IssueSettings.load(), keys.current_key()
    state = [*(getattr(rules, name) for name in ISSUE_RULES), key and key.pk]
    return hashlib.sha256(repr(state).encode()).hexdigest()[:16]


def lock_issue_settings() -> IssueSettings:
    return IssueSettings.objects.select_for_update().get(pk=IssueSettings.load().pk)


def _lock_as_seen(by: User, seen: str) -> IssueSettings:
    require(by, Role.ADMINISTRATOR)
    rules = lock_issue_settings()
    if seen != issue_state():
        raise trail.conflict()
    return rules


def save_issue_rules(*, by: User, seen: str, **values: Any) -> None:
    """Save the rules. A new time-stamp server is tried first, with no lock: it may be slow."""
    require(by, Role.ADMINISTRATOR)
    url = values["timestamp_url"]
    if url and url != IssueSettings.load().timestamp_url:
        try:
            with worded_refusals():
                IssueSettings._meta.get_field("timestamp_url").clean(url, None)
                pades.try_timestamp_server(url)
        except ValidationError as error:
            raise ValidationError({"timestamp_url": error.messages}) from error
    _save_issue_rules(by, seen, values)


@transaction.atomic
def _save_issue_rules(by: User, seen: str, values: dict[str, Any]) -> None:
    rules = _lock_as_seen(by, seen)
    changes = {name: [getattr(rules, name), values[name]] for name in ISSUE_RULES}
    changes = {name: pair for name, pair in changes.items() if pair[0] != pair[1]}
    for name, (_old, new) in changes.items():
        setattr(rules, name, new)
    rules.clean_fields()
    rules.save()
    if changes:
        trail.log(Action.CHANGED, rules, by=by, parent=Laboratory.load(), changes=changes)


@transaction.atomic
def replace_key(*, by: User, seen: str, pkcs12: bytes | None = None, passphrase: str = "") -> None:
    """Install the seal's next key from a PKCS#12 file, or with none generate it."""
    _lock_as_seen(by, seen)
    if pkcs12 is None:
        key = keys.generate_key(Laboratory.load().name)
    else:
        key = keys.install_pkcs12(pkcs12, passphrase)
    log_certificate(key, by=by)


@transaction.atomic
def trust(*, by: User, data: bytes) -> None:
    require(by, Role.ADMINISTRATOR)
    known = dict(TrustedCertificate.objects.values_list("pk", "active"))
    certificate = keys.trust_certificate(data)
    if certificate.pk not in known:
        log_certificate(certificate, by=by)
    elif not known[certificate.pk]:
        _log_trust(certificate, by)


@transaction.atomic
def set_trusted(certificate: TrustedCertificate, active: bool, *, by: User) -> None:
    require(by, Role.ADMINISTRATOR)
    if TrustedCertificate.objects.filter(pk=certificate.pk, active=not active).update(
        active=active
    ):
        certificate.active = active
        _log_trust(certificate, by)


def log_certificate(certificate: Certificate, *, by: User) -> None:
    changes = {"fingerprint": [None, certificate.fingerprint]}
    trail.log(Action.CREATED, certificate, by=by, parent=Laboratory.load(), changes=changes)


def _log_trust(certificate: TrustedCertificate, by: User) -> None:
    changes = {"active": [not certificate.active, certificate.active]}
    trail.log(Action.CHANGED, certificate, by=by, parent=Laboratory.load(), changes=changes)
