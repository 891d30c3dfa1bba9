"""A release's code, taken from git's history."""

import os
import subprocess
import sys
from pathlib import Path

from tests.system.server import environment

SCRIPTS = Path(__file__).with_name("scripts")
ROOT = Path(__file__).resolve().parents[2]


class Release:
    def __init__(self, commit, tree):
        self.commit, self.tree = commit, tree
        packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        assert packed.returncode == 0, f"This needs the history back to {commit}: {packed.stderr}"
        subprocess.run(["tar", "-x", "-C", tree], input=packed.stdout, check=True)
        asked = "import colorimetry, labsite, reports as r; print(r.__file__, labsite.__file__)"
        found = self.python(tree, "-c", asked).split()
        assert all(path.startswith(f"{tree}{os.sep}") for path in found)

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
