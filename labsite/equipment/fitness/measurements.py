"""Whether an instrument's measurements may go into a protocol, and how it is named there."""

from collections.abc import Collection, Iterable
from datetime import date, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from colorimetry.messages import Message
from colorimetry.methods.base import Method
from colorimetry.methods.instruments import shortfalls
from labsite.equipment.models import Instrument, Outage, Verification
from reports import snapshot

DAYS_NAMED = 5


def named_days(days: Iterable[date]) -> str:
    names = [f"{day:%d.%m.%Y}" for day in sorted(set(days))]
    return ", ".join(names[:DAYS_NAMED]) + ("…" if len(names) > DAYS_NAMED else "")


def _verifications(instrument: Instrument) -> list[Verification]:
    return list(Verification.objects.standing().filter(instrument=instrument))


def unverified_spans(verifications: Iterable[Verification]) -> list[tuple[date, date]]:
    """The first and last day of each stretch that none of them covers."""
    spans, start, day = [], date.min, timedelta(days=1)
    standing = (item for item in verifications if not item.annulment_reason)
    for item in sorted(standing, key=lambda item: item.valid_from):
        if start < item.valid_from:
            spans.append((start, item.valid_from - day))
        start = max(start, item.valid_until + day)
    return [*spans, (start, date.max)]


class Obstacle(NamedTuple):
    """`kind` is "unverified", "stopped" (out of service) or "doubted" (before a failed check)."""

    kind: str
    days: set[date]
    text: str


def obstacles(instrument: Instrument, days: Collection[date]) -> list[Obstacle]:
    """Why measurements made on these days cannot be submitted."""
    verifications = _verifications(instrument)
    outages = list(Outage.objects.standing().filter(instrument=instrument))
    unverified = {day for day in days if not any(item.covers(day) for item in verifications)}
    stopped = {day for day in days if any(outage.covers(day) for outage in outages)}
    doubted = {day for day in days if any(outage.casts_doubt_on(day) for outage in outages)}
    lapsed = (
        _("%(instrument)s had no attestation in force on %(days)s.")
        if instrument.is_attested
        else _("%(instrument)s had no verification in force on %(days)s.")
    )
    found = [
        ("unverified", unverified, lapsed),
        ("stopped", stopped, _("%(instrument)s was out of service on %(days)s.")),
        (
            "doubted",
            doubted - stopped,
            _(
                "%(instrument)s failed a check after the measurements of %(days)s. "
                "Measure again, or have a manager record on the instrument's page that "
                "they stand."
            ),
        ),
    ]
    return [
        Obstacle(kind, on, text % {"instrument": instrument, "days": named_days(on)})
        for kind, on, text in found
        if on
    ]


def blockers(instrument: Instrument, days: Collection[date]) -> list[str]:
    return [obstacle.text for obstacle in obstacles(instrument, days)]


def shortfalls_for(instrument: Instrument, method: Method) -> list[Message]:
    return shortfalls(
        method,
        kind=instrument.kind,
        wavelengths=instrument.wavelengths,
        step=instrument.step,
        error=instrument.error,
    )


def describe(
    instrument: Instrument, days: Collection[date], method: Method | None = None
) -> snapshot.Instrument:
    """The instrument as a protocol names it. Only one of colour is held against a method.

    Of overlapping verifications the first entered serves, so that entering next year's
    certificate does not change what has been signed.
    """
    verifications = sorted(_verifications(instrument), key=lambda item: item.pk)
    serving = {next((item for item in verifications if item.covers(day)), None) for day in days}
    short = shortfalls_for(instrument, method) if method and instrument.measures_colour else []
    described: snapshot.Instrument = {
        "kind": instrument.kind,
        "maker": instrument.maker,
        "model": instrument.model,
        "serial": instrument.serial,
        "register_number": instrument.register_number,
        "verifications": [
            {
                "number": item.number,
                "body": item.body,
                "valid_from": item.valid_from.isoformat(),
                "valid_until": item.valid_until.isoformat(),
                "arshin": item.arshin,
            }
            for item in sorted(filter(None, serving), key=lambda item: (item.valid_from, item.pk))
        ],
        "deviations": [message.to_json() for message in short],
    }
    if own := instrument.named_kind:
        described["kind_name"], described["attested"] = own.name, own.is_attested
    return described
