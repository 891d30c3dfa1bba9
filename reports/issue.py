"""A protocol's life: numbered, sealed, perhaps held for a GOST signature, replaced, withdrawn."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import F
from django.dispatch import Signal
from django.utils import timezone

from colorimetry.methods import lot_key
from reports import files, gost, keys, pades, pdf
from reports.errors import ReportError
from reports.glyphs import check_printable
from reports.imprint import Imprint, SealMark
from reports.models import IssueSettings, NumberCounter, Protocol, TrustedCertificate, searchable
from reports.numbering import format_number
from reports.snapshot import Snapshot

State = Protocol.State

# Sent with `order_id` before a protocol is locked. Whoever keeps the orders locks that one, so
# the two locks are always taken in one order.
locking = Signal()


@transaction.atomic
def reserve(
    snapshot: Snapshot,
    *,
    customer_id: int,
    order_id: int,
    issued_on: date,
    site_url: str,
    replaces: Protocol | None = None,
    reason: str = "",
) -> Protocol:
    """Give the snapshot the year's next number. If the caller rolls back, so does the number."""
    # Refused now, it costs a correction of the text; refused at sealing, it would cost a number.
    check_printable(snapshot, reason)
    require_confirmed_numbers()
    require_right_customer(order_id)
    year = issued_on.year
    serial = _advance(year, 1)
    number = format_number(IssueSettings.load().number_pattern, year, serial)
    if Protocol.objects.filter(number=number).exists():
        raise ReportError("number_taken", number=number)
    if replaces:
        _require_replaceable(_lock(replaces.pk), reason)
    return Protocol.objects.create(
        number=number,
        year=year,
        serial=serial,
        issued_on=issued_on,
        snapshot=snapshot,
        site_url=site_url,
        customer_id=customer_id,
        order_id=order_id,
        # By key: an instance would learn of its correction even if the caller rolled back.
        replaces_id=replaces.pk if replaces else None,
        replacement_reason=reason.strip() if replaces else "",
        **_copied_for_lists(snapshot, number),
    )


def _advance(year: int, step: int) -> int:
    """Move the year's counter on and return it. It is locked until the transaction ends."""
    NumberCounter.objects.bulk_create([NumberCounter(year=year)], ignore_conflicts=True)
    NumberCounter.objects.filter(year=year).update(last=F("last") + step)
    return last_serial(year)


def last_serial(year: int) -> int:
    return NumberCounter.objects.filter(year=year).values_list("last", flat=True).first() or 0


def hold_numbers() -> None:
    """No number is given until `confirm_numbers`."""
    IssueSettings.objects.update_or_create(pk=1, defaults={"numbers_unconfirmed": True})


def require_confirmed_numbers() -> None:
    if IssueSettings.load().numbers_unconfirmed:
        raise ReportError("numbers_unconfirmed")


@transaction.atomic
def confirm_numbers(year: int, serial: int) -> None:
    """Numbering goes on after `serial`, the last that the laboratory really gave in the year."""
    known = _advance(year, 0)
    if serial < known:
        raise ReportError("serial_too_low", last=known, year=year)
    _advance(year, serial - known)
    IssueSettings.objects.update(numbers_unconfirmed=False)


def seal(protocol_id: int, *, on_sealed: Callable[[Protocol], None]) -> None:
    """Make the PDF of a pending protocol. Of any number of calls, exactly one has effect.

    `on_sealed` runs inside the transaction that stores the result.
    """
    protocol = Protocol.objects.get(pk=protocol_id)
    if protocol.state != State.PENDING:
        return
    try:
        key, signer = keys.open_key()
        sealed_at = timezone.now()
        mark = SealMark(key.subject, key.serial, key.valid_from, key.valid_until, sealed_at)
        imprint = _imprint(protocol.replaces, protocol.replacement_reason).numbered(
            protocol.number, protocol.issued_on, protocol.verify_url, mark
        )
        document = pdf.render(protocol.snapshot, imprint)
        name = files.store(pades.seal(document, signer, IssueSettings.load().timestamp_url))
    except ReportError as error:
        stopped = {"code": error.code, "params": error.params}
        Protocol.objects.filter(pk=protocol_id, state=State.PENDING).update(error=stopped)
        raise
    with transaction.atomic():
        protocol = _lock(protocol_id)
        if protocol.state != State.PENDING:
            return
        stored = {"file": name, "sha256": files.sha256_of(name), "error": {}}
        _change(protocol, state=State.HELD, seal_key=key, sealed_at=sealed_at, **stored)
        is_closed = Protocol.objects.is_closed(protocol.order_id)
        if not (IssueSettings.load().require_gost_signature or is_closed):
            _publish(protocol)
        on_sealed(protocol)


def attach_gost_signature(protocol: Protocol, data: bytes) -> Protocol:
    """Keep a detached signature of the sealed PDF, and issue the protocol if it was held."""
    protocol.refresh_from_db()
    _require_signable(protocol)
    trusted = TrustedCertificate.objects.filter(active=True)
    signature = gost.verify(
        data, pdf.stored(protocol.file), list(trusted.values_list("certificate_pem", flat=True))
    )
    with transaction.atomic():
        _require_signable(_lock(protocol.pk))
        protocol.refresh_from_db()
        _change(
            protocol,
            gost_signature=files.store(signature.der),
            gost_signer=signature.signer.subject,
            gost_signed_at=timezone.now(),
        )
        if protocol.state == State.HELD:
            _publish(protocol)
    return protocol


@transaction.atomic
def release(protocol: Protocol) -> Protocol:
    """Issue a held protocol, once the laboratory no longer asks for a GOST signature."""
    if _lock(protocol.pk).state != State.HELD:
        raise ReportError("not_held", number=protocol.number)
    if IssueSettings.load().require_gost_signature:
        raise ReportError("gost_required", number=protocol.number)
    protocol.refresh_from_db()
    _publish(protocol)
    return protocol


@transaction.atomic
def withdraw(protocol: Protocol, *, reason: str, person: str) -> Protocol:
    """Withdraw a protocol. One still pending or held keeps its number, and is never issued."""
    if not reason.strip():
        raise ReportError("reason_missing")
    state = _lock(protocol.pk).state
    if state in (State.REPLACED, State.WITHDRAWN):
        raise ReportError("not_in_force", number=protocol.number)
    _change(
        protocol,
        state=State.WITHDRAWN,
        withdrawal_reason=reason.strip(),
        withdrawn_by=person,
        withdrawn_at=timezone.now(),
        withdrawn_before_issue=state != State.ISSUED,
        error={},
    )
    return protocol


@transaction.atomic
def end_access(protocol: Protocol) -> None:
    """Hide from its customer a protocol that is withdrawn or replaced."""
    if _lock(protocol.pk).state not in (State.WITHDRAWN, State.REPLACED):
        raise ReportError("not_withdrawn", number=protocol.number)
    _change(protocol, access_ended=True)


def clear_error(protocol: Protocol) -> None:
    """Forget why sealing last failed, before it is tried again."""
    Protocol.objects.filter(pk=protocol.pk, state=State.PENDING).update(error={})


@transaction.atomic
def record_registry_number(protocol: Protocol, number: str) -> str:
    """Store the protocol's number in ФГИС, and return the one that it had."""
    before = _lock(protocol.pk).registry_number
    if not Protocol.objects.published().filter(pk=protocol.pk).exists():
        raise ReportError("not_published", number=protocol.number)
    others = Protocol.objects.exclude(pk=protocol.pk)
    if number and (other := others.filter(registry_number=number).first()):
        raise ReportError("registry_number_taken", entered=number, number=other.number)
    _change(protocol, registry_number=number)
    return before


def render_draft(
    snapshot: Snapshot, *, replaces: Protocol | None = None, reason: str = ""
) -> bytes:
    """A watermarked PDF with no number, seal or attachments."""
    return pdf.render(snapshot, _imprint(replaces, reason))


def draft_html(snapshot: Snapshot, *, replaces: Protocol | None = None, reason: str = "") -> str:
    """The same draft as a whole page, with an inline style sheet and no scripts."""
    return pdf.page(snapshot, _imprint(replaces, reason), on_screen=True)


def _imprint(replaces: Protocol | None, reason: str) -> Imprint:
    if replaces is None:
        return Imprint()
    replaces = replaces.last_issued
    return Imprint(replaces=replaces.number, replaces_of=replaces.issued_on, reason=reason)


def _copied_for_lists(snapshot: Snapshot, number: str) -> dict[str, Any]:
    samples = [snapshot["samples"][sample["key"]] for sample in snapshot["job"]["samples"]]
    batches = {lot_key(item["batch"]): item["batch"] for item in samples if item["batch"]}
    copies = {
        "customer_name": snapshot["customer"]["name"],
        "product": snapshot["order"]["product"],
        "batches": ", ".join(batches.values()),
        "order_number": snapshot["order"]["number"],
    }
    return copies | {
        "laboratory_name": snapshot["laboratory"]["name"],
        "method": snapshot["job"]["method"],
        "verdict": snapshot["outcome"]["verdict"],
        "demo": snapshot["demo"],
        "rechecked_by": snapshot["outcome"]["core"],
        "search_text": searchable("\n".join([number, *copies.values()])),
    }


def _lock(protocol_id: int) -> Protocol:
    row = Protocol.objects.filter(pk=protocol_id)
    locking.send(Protocol, order_id=row.values_list("order_id", flat=True).get())
    # SQLite has no row locks, but a write makes its other writers wait.
    row.update(state=F("state"))
    return row.get()


def _change(protocol: Protocol, **values: Any) -> None:
    for name, value in values.items():
        setattr(protocol, name, value)
    protocol.save(update_fields=list(values))


def require_right_customer(order_id: int) -> None:
    if Protocol.objects.is_closed(order_id):
        raise ReportError("wrong_customer")


def _publish(protocol: Protocol) -> None:
    require_right_customer(protocol.order_id)
    _change(protocol, state=State.ISSUED)
    earlier = protocol.replaces
    while earlier:
        Protocol.objects.filter(pk=earlier.pk, state=State.ISSUED).update(state=State.REPLACED)
        earlier.refresh_from_db(fields=["state"])
        earlier = earlier.replaces if earlier.withdrawn_before_issue else None


def _require_replaceable(protocol: Protocol, reason: str) -> None:
    if not reason.strip():
        raise ReportError("reason_missing")
    if hasattr(protocol, "replaced_by"):
        raise ReportError("already_replaced", number=protocol.number)
    if protocol.state in (State.PENDING, State.HELD):
        raise ReportError("not_issued", number=protocol.number)


def _require_signable(protocol: Protocol) -> None:
    if protocol.state == State.PENDING:
        raise ReportError("not_sealed", number=protocol.number)
    if protocol.state not in (State.HELD, State.ISSUED):
        raise ReportError("not_in_force", number=protocol.number)
    if protocol.gost_signature:
        raise ReportError("gost_twice", number=protocol.number)
