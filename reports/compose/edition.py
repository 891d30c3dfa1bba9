"""What stands for the program's own part in a document, so that a signature covers that too."""

import hashlib
from functools import cache
from pathlib import Path

from colorimetry.messages import TEXTS

_REPORTS = Path(__file__).parents[1]
_COMPOSING = (
    "formatting.py",
    "blanks/blank.py",
    "amendment/*.py",
    "compose/*.py",
    "results/*.py",
    "charts/*.py",
    "texts/*.toml",
)


@cache
def edition() -> str:
    """A digest of the code and the texts that turn a snapshot into a document."""
    paths = [path for pattern in _COMPOSING for path in sorted(_REPORTS.glob(pattern))]
    paths += sorted(TEXTS.glob("*.toml"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
