"""What was written against a release goes on working."""

import doctest
import json
import os
import re
import subprocess
import sys

import pytest

from tests.api.calling import Caller
from tests.api.test_description import names_in
from tests.system import steps
from tests.system.installations import ROOT, Installation

pytestmark = pytest.mark.slow


def test_its_library_manual_still_runs(release):
    manual = str(release.tree / "docs/library.md")
    failed, attempted = doctest.testfile(manual, module_relative=False, encoding="utf-8")
    assert failed == 0 < attempted


SIGNATURES = """
import inspect, json, pkgutil
import colorimetry
from colorimetry import formats, messages, methods, readings
names = [f"{m.__name__}:{n}" for m in (colorimetry, methods, formats) for n in m.__all__]
names += ["colorimetry.readings:Reading", "colorimetry.readings:Coordinates"]
found = {}
for name in names:
    item = pkgutil.resolve_name(name)
    taken = inspect.signature(item).parameters.values() if callable(item) else ()
    found[name] = [[p.name, p.kind.name, p.default is p.empty] for p in taken]
print(json.dumps(found))
"""


def test_its_functions_take_the_same_arguments(release, tmp_path):
    old = json.loads(release.python(tmp_path, "-c", SIGNATURES))
    new = json.loads(subprocess.check_output([sys.executable, "-c", SIGNATURES], cwd=ROOT))
    assert len(old) > 20
    for name, taken in old.items():
        in_order = [item[0] for item in taken if item[1] != "KEYWORD_ONLY"]
        assert [item[0] for item in new[name]][: len(in_order)] == in_order, name
        assert {item[0] for item in taken} <= {item[0] for item in new[name]}, name
        needed = [{item[0] for item in listed if item[2]} for listed in (new[name], taken)]
        assert needed[0] <= needed[1], name


@pytest.mark.parametrize(
    "command",
    [
        "read examples/paint-batch.csv --scale percent",
        "colour examples/paint-colours.csv --illuminant F11 --observer 2",
        "colour examples/glass-lot.csv --method gost-32278 --quantity transmittance",
        "compare examples/paint-reference.csv examples/paint-batch.csv --rho0 0.04",
        "lamp examples/lamps.csv --language ru",
    ],
)
def test_its_terminal_commands_give_the_same_keys_and_figures(release, tmp_path, command):
    arguments = ["-m", "colorimetry", *command.split(), "--json"]
    old = json.loads(release.python(tmp_path, *arguments))["readings"]
    today = [sys.executable, *(release.tree / a if "/" in a else a for a in arguments)]
    new = json.loads(subprocess.check_output(today, cwd=ROOT))["readings"]
    assert old
    for before, now in zip(old, new, strict=True):
        for key, value in before.items():
            assert now[key] == pytest.approx(value, abs=1e-9), key


def test_no_name_of_its_api_has_gone(release, laboratory):
    lines = (release.tree / "tests/api/promised.txt").read_text().splitlines()
    present = names_in(Caller().get("/openapi.json"))
    gone = {
        key: lost
        for key, names in (line.split(": ") for line in lines)
        if (lost := set(names.split()) - set(present.get(key, ())))
    }
    assert gone == {}


def test_its_api_example_and_its_watcher_work_with_todays_server(release, tmp_path):
    manual = (release.tree / "docs/api.md").read_text()
    blocks = dict(re.findall(r"```(bash|text)\n(.*?)```", manual, re.S))
    with Installation(tmp_path / "data") as lab:
        lab.serve()
        lab.open()
        given = {"URL": lab.url, "COLORLAB_TOKEN": lab.token, "no_proxy": "*"}
        script = ["bash", "-eo", "pipefail", "-c", blocks["bash"]]
        options = {"cwd": tmp_path, "capture_output": True, "text": True, "timeout": 120}
        done = subprocess.run(script, env=os.environ | given, **options)
        assert (done.stdout, done.stderr) == (blocks["text"], ""), lab.logs()

        (folder := tmp_path / "instrument").mkdir()
        (folder / "new.csv").write_bytes(steps.SPECTRA)
        watch = ["watch", folder, "--server", lab.url, "--state", tmp_path / "state", "--once"]
        release.colorlab(tmp_path / "none", *watch, "--settle", 0.05, env=given)
        # Today's watcher takes over that one's memory, and sends nothing twice.
        lab.env = given
        assert "Sent" not in lab.command(*watch, "--settle", 0.05)
        inbox = lab.request("GET", "/api/v1/uploads?state=inbox").json()["items"]
        assert [item["name"] for item in inbox] == ["new.csv"]
