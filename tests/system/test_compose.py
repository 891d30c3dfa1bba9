"""The compose file and the Dockerfile, as far as they can be run with no Docker engine."""

import os
import re
import shlex
import shutil
import subprocess

import pytest

from tests.system import steps
from tests.system.installations import COMPOSE, DOTENV, ROOT, SERVICES, Composed
from tests.system.packages import find_uv, run

DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", "")


def test_image_gets_the_system_packages_that_the_scripts_install():
    lists = re.findall(r"(?:RENDERING|EXTRAS)=\((.*)\)", (ROOT / "scripts/setup.sh").read_text())
    assert len(lists) == 2
    assert set(" ".join(lists).split()) <= set(DOCKERFILE.split())


@pytest.mark.services
@pytest.mark.parametrize("unset", [None, *DOTENV])
def test_file_is_valid_and_has_no_default_for_a_secret(unset, tmp_path):
    filled = (ROOT / ".env.example").read_text()
    for name, value in DOTENV.items():
        filled = re.sub(rf"(?m)^{name}=.*", f"{name}={'' if name == unset else value}", filled)
    (tmp_path / ".env").write_text(filled)
    done = subprocess.run(
        ["docker-compose", "--env-file", tmp_path / ".env", "config", "-q"],
        cwd=ROOT,
        env={"PATH": os.environ["PATH"]},
        capture_output=True,
        text=True,
    )
    assert bool(done.returncode) == bool(unset), done.stderr
    assert (unset or "") in done.stderr


@pytest.fixture
def image(tmp_path_factory):
    """The `colorlab` that the first stage makes, from only the files that it copies."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("image") / "venv"
    admitted = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    for line in DOCKERFILE.split("\nFROM ")[0].splitlines():
        match shlex.split(line, comments=True):
            case ["COPY", *names, _destination]:
                for name in names:
                    assert name in admitted
                    copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
                    copy(ROOT / name, source / name)
            case ["RUN", "uv", *arguments]:
                run(find_uv(), *arguments, cwd=source, UV_PROJECT_ENVIRONMENT=str(target))
    shutil.rmtree(source)
    yield target / "bin/colorlab"
    shutil.rmtree(target)


@pytest.mark.services
def test_its_commands_run_a_laboratory(tmp_path, database, broker, image):
    with Composed(tmp_path, database, broker, program=[image], migrated=False) as lab:
        lab.up()
        assert all(map(lab.passes_its_check, set(COMPOSE) - {"migrate"}))
        checked = lab.run(["colorlab", "check", "--deploy", "--fail-level", "WARNING"])
        assert checked.returncode == 0, checked.stderr
        assert "https://lab.example.org/setup/" in lab.running["web"].output

        plain = lab.request("GET", "/login/", {"X-Forwarded-Proto": "http"})
        assert plain.headers["Location"].startswith("https://")
        secure = lab.request("GET", "/login/", {"Host": "lab.example.org"})
        assert secure.status_code == 200
        assert "Secure" in secure.headers["Set-Cookie"]
        assert lab.request("GET", "/login/", {"Host": "other.example.org"}).status_code == 400
        assert lab.request("GET", "/static/app.css").status_code == 200

        lab.open()
        first, second = lab.work(lab.uploaded(), "submitted"), lab.do(steps.open_order)
        with lab.without("protocols"):
            # A protocol that waits holds up no calculation.
            lab.do(steps.approve, first)
            assert lab.send_file(second).status_code == 201
            lab.work(second, "calculated")
            lab.until(lambda: not lab.health()["protocols_worker"])
            assert not lab.passes_its_check("protocols")
            assert lab.passes_its_check("calculations")
        lab.assert_ends_once(first, second)
        assert "Traceback" not in lab.logs().replace(lab.running["web"].output, "")
        assert [lab.stop(service) for service in SERVICES] == [0] * len(SERVICES)
