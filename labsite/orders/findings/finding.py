"""One thing that a person should know before signing."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

BLOCKS, DEVIATION, WARNS = WEIGHTS = ("blocks", "deviation", "warns")
MOST_NAMED = 5


@dataclass(frozen=True)
class Finding:
    """`code` never changes, since programs rely on it. `url` leads to where it is mended."""

    code: str
    weight: str
    text: str
    url: str = ""
    count: int = 1
    # Nobody else may follow its link.
    is_for_manager: bool = False

    @property
    def tone(self) -> str:
        return "error" if self.weight == BLOCKS else "warn"

    @property
    def weight_in_words(self) -> str:
        words = {
            BLOCKS: _("Bars signing"),
            DEVIATION: _("Goes into the protocol"),
            WARNS: _("Take note"),
        }
        return words[self.weight]


def blocking(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.weight == BLOCKS]


def gathered(findings: Iterable[Finding]) -> list[Finding]:
    """The gravest first, and equal ones once, with their count."""
    first, counts = dict[tuple[str, str, str], Finding](), Counter[tuple[str, str, str]]()
    for finding in findings:
        key = (finding.code, finding.weight, finding.text)
        first.setdefault(key, finding)
        counts[key] += finding.count
    counted = (replace(finding, count=counts[key]) for key, finding in first.items())
    return sorted(counted, key=lambda finding: WEIGHTS.index(finding.weight))


def some(names: Iterable[str]) -> str:
    listed = list(dict.fromkeys(names))
    more = f"… ({len(listed)})" if len(listed) > MOST_NAMED else ""
    return ", ".join(listed[:MOST_NAMED]) + more
