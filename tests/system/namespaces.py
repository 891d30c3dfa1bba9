"""Namespaces of a test's own: mounts and a network that nothing else sees, and that end with it."""

import shutil
import subprocess

import pytest


def unshare(*kinds):
    """The start of a command that runs in new namespaces. Skips the test where it cannot."""
    command = ["unshare", *(f"--{kind}" for kind in kinds), "--pid", "--kill-child", "--mount-proc"]
    if not shutil.which("unshare"):
        pytest.skip("unshare is not installed")
    tried = subprocess.run([*command, "true"], capture_output=True, text=True)
    if tried.returncode:
        pytest.skip(f"This user may not make namespaces: {tried.stderr.strip()}")
    return command
