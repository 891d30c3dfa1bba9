"""What the releases stored, as they stored it. See ../README.md."""

import json
import lzma
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent
FIRST, SECOND = RELEASES = ("e2d26bc", "5109200")
CORES = {FIRST: "1.0", SECOND: "2.0"}
# As "5109200/glass".
PROTOCOLS = [f"{path.parent.name}/{path.stem}" for path in sorted(FOLDER.glob("*/*.pdf"))]


def protocol(name):
    return (FOLDER / f"{name}.pdf").read_bytes()


def made(commit):
    """The keys of the records in its backup."""
    return json.loads((FOLDER / commit / "made.json").read_bytes())


@cache
def outcomes(commit):
    """By name, each as {"job": …, "outcome": …}."""
    return json.loads(lzma.decompress((FOLDER / commit / "outcomes.json.xz").read_bytes()))
