"""A benchmark's `--serve` mode, run by the working tree and by a commit, to take turns."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class Tree:
    """A process that runs the code of one folder."""

    def __init__(self, script: str, folder: Path) -> None:
        command, pipe = [sys.executable, str(Path(script).resolve()), "--serve"], subprocess.PIPE
        self.process = subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True)

    def seconds(self, case: Sequence[object]) -> float:
        assert self.process.stdin
        assert self.process.stdout
        print(json.dumps(case), file=self.process.stdin, flush=True)
        return float(self.process.stdout.readline())


@contextmanager
def trees(script: str, commit: str) -> Iterator[tuple[Tree, Tree]]:
    """The working tree's process, and the commit's."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        both = Tree(script, ROOT), Tree(script, Path(folder))
        try:
            yield both
        finally:
            for tree in both:
                tree.process.communicate()
