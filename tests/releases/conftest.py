"""Release e2d26bc, taken from the history, to make what the working tree must go on opening."""

import os
import subprocess
import sys

import pytest

from tests.system.conftest import database  # noqa: F401
from tests.system.installations import ROOT
from tests.system.server import environment

FIRST = "e2d26bc"


class Release:
    def __init__(self, tree):
        self.tree = tree

    def python(self, folder, *arguments, env=None):
        """Its own code comes first on the path; the packages are today's."""
        own = {"PYTHONPATH": str(self.tree), "DJANGO_SETTINGS_MODULE": "labsite.settings"}
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=self.tree,
            env=environment(folder, own | (env or {})),
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def colorlab(self, folder, *arguments, env=None):
        return self.python(folder, "-m", "manage", *arguments, env=env)


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    tree = tmp_path_factory.mktemp("release")
    packed = subprocess.run(["git", "archive", FIRST], cwd=ROOT, capture_output=True)
    assert packed.returncode == 0, f"These tests need the history back to {FIRST}: {packed.stderr}"
    subprocess.run(["tar", "-x", "-C", tree], input=packed.stdout, check=True)
    taken = Release(tree)
    asked = "import colorimetry, labsite, reports as r; print(r.__file__, labsite.__file__)"
    assert all(
        path.startswith(f"{tree}{os.sep}") for path in taken.python(tree, "-c", asked).split()
    )
    return taken
