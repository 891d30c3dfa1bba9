"""On an emulated processor that is too old for numpy, the commands say so."""

import platform
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest

from tests.system.installations import ROOT

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user"
    ),
    pytest.mark.skipif(version("numpy")[:4] in ("2.2.", "2.3."), reason="this numpy runs on any"),
]


def on(processor, *arguments):
    command = ["qemu-x86_64", "-cpu", processor, sys.executable, *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("command", [["manage.py", "selfcheck"], ["-m", "colorimetry", "--help"]])
def test_kvm64_gets_the_cause_and_the_cure(command):
    done = on("kvm64", *command)
    assert done.returncode == 1
    assert all(word in done.stderr for word in ("x86-64-v2", "sse4_2", "numpy<2.4"))


def test_first_processor_of_that_level_passes():
    assert on("Nehalem", "colorimetry/processor.py").returncode == 0
