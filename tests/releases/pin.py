"""Pins what a release stores: `python -m tests.releases.pin COMMIT`. See README.md."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.releases.history import SCRIPTS, Release
from tests.releases.pinned import FOLDER


def pin(commit):
    # What is pinned is never made again.
    (kept := FOLDER / commit).mkdir()
    with TemporaryDirectory() as tree, TemporaryDirectory() as data:
        release, data = Release(commit, Path(tree)), Path(data)
        release.python(data, SCRIPTS / "laboratory.py", kept)
        release.colorlab(data, "backup", kept / "backup.zip")
        release.python(data, SCRIPTS / "protocols.py", kept)


if __name__ == "__main__":
    pin(sys.argv[1])
