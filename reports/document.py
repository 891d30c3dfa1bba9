"""A protocol's parts, gathered as its template's context."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from typing import Any

import segno
from django.utils.safestring import SafeString

from reports.annex import annex_tables
from reports.attached import DATA_NAME, attachment_names
from reports.conclusion import Conclusion
from reports.formatting import remarks, sentence, spell
from reports.narrator import Narrator, run_on, shared
from reports.particulars import Particulars
from reports.results.blocks import Table
from reports.snapshot import Snapshot


@dataclass(frozen=True)
class SealMark:
    subject: str
    serial: str
    valid_from: datetime
    valid_until: datetime
    sealed_at: datetime


@dataclass(frozen=True)
class Imprint:
    """What issue adds to a snapshot. A draft has no number."""

    number: str = ""
    issued_on: date | None = None
    verify_url: str = ""
    seal: SealMark | None = None
    replaces: str = ""
    replaces_of: date | None = None
    reason: str = ""

    def numbered(self, number: str, issued_on: date, verify_url: str, seal: SealMark) -> "Imprint":
        return replace(self, number=number, issued_on=issued_on, verify_url=verify_url, seal=seal)


def protocol_context(snapshot: Snapshot, imprint: Imprint) -> dict[str, Any]:
    narrator, signers = Narrator(snapshot), snapshot["signers"]
    # The laboratory's own, which a worker's settings need not know.
    zone = (datetime.fromisoformat(signers[-1]["at"]).tzinfo if signers else None) or UTC
    heading = narrator.say("heading", number=imprint.number)
    heading = heading if imprint.number else narrator.say("draft.heading")
    return {
        **narrator.snapshot,
        **narrator.results,
        "imprint": imprint,
        "heading": heading,
        "footer": (narrator.say("demo.short") if snapshot["demo"] else "") + heading,
        "html_language": {"zh": "zh-CN"}.get(narrator.language, narrator.language),
        "sealed_at": imprint.seal and imprint.seal.sealed_at.astimezone(zone),
        "qr": _qr(imprint.verify_url) if imprint.verify_url else "",
        "approver": next((item for item in signers if item["role"] == "approved"), None),
        "signers": sorted(signers, key=lambda item: item["role"] == "approved"),
        "conclusion": Conclusion(narrator),
        "particulars": Particulars(narrator),
        "annex": annex_tables(narrator),
        "deviations": _deviations(narrator),
        "notes": _by_sample(narrator, "notes"),
        "reasons": _by_sample(narrator, "reasons"),
        "scope": narrator.say(
            "statement.as_received" if snapshot["order"]["sampled_by_customer"] else "statement"
        ),
        "attachments": _attachments(narrator),
    }


def printed_tables(snapshot: Snapshot) -> list[Table]:
    """The list of samples and every table of figures, in their order. It needs no settings."""
    narrator = Narrator(snapshot)
    parts = [*narrator.results["groups"], *narrator.results["lots"]]
    results = (table for part in parts for table in part.tables)
    tables = [Particulars(narrator).samples(), *results, *annex_tables(narrator)]
    return [table for table in tables if table.rows]


def _qr(url: str) -> SafeString:
    return SafeString(segno.make_qr(url, error="m").svg_inline(omitsize=True, border=2))


def _deviations(narrator: Narrator) -> list[str]:
    snapshot, language = narrator.snapshot, narrator.language
    found = [spell(message, language) for message in narrator.outcome["deviations"]]
    for item in snapshot["equipment"]:
        found += [f"{item['model']}: {spell(message, language)}" for message in item["deviations"]]
    found += [*snapshot["findings"], *_by_sample(narrator, "deviations")]
    return list(filter(None, [*found, snapshot["order"]["deviations"]]))


def _by_sample(narrator: Narrator, kind: str) -> list[str]:
    """Each message once, after the numbers of the samples that it concerns."""
    results = narrator.outcome["samples"]
    texts = shared((result["key"], remarks(result, kind, narrator.language)) for result in results)
    return [
        sentence(narrator.say("about", subject=narrator.named(keys), text=run_on(text)))
        for text, keys in texts.items()
    ]


def _attachments(narrator: Narrator) -> list[str]:
    """Format 1 did not record why a file was kept back, so no cause is named for it."""
    count = len(attachment_names(narrator.snapshot))
    uploads = narrator.snapshot["uploads"]
    causes = Counter(item.get("withheld") or "unknown" for item in uploads if not item["file"])
    return [
        narrator.say("attached" if count else "attached.data", name=DATA_NAME, count=count),
        *(narrator.say(f"withheld.{cause}", count=count) for cause, count in causes.items()),
    ]
