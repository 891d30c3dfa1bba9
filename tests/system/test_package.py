"""An installed ColorLab needs nothing of the checkout."""

import re
import shutil
import signal
import sys
from contextlib import closing

import httpx
import pytest

from tests.system.installations import ROOT
from tests.system.packages import find_uv, run
from tests.system.server import colorlab, family_of, is_alive, serving

pytestmark = pytest.mark.slow

PASSWORD = "correct-horse-battery"


def from_wheel(folder, locked):
    # `uv build` makes the wheel from the source archive, which so is tried as well.
    run(find_uv(), "build", "--out-dir", folder / "dist", ROOT)
    run(find_uv(), "venv", "--python", sys.executable, folder / "venv")
    wheels = (folder / "dist").glob("*.whl")
    run(find_uv(), "pip", "install", "--python", folder / "venv", "-c", locked, *wheels)


def from_git(folder, locked):
    run(sys.executable, "-m", "venv", folder / "venv")
    # uv has the libraries at hand; pip would spend a minute unpacking them.
    run(find_uv(), "pip", "install", "--python", folder / "venv", "-r", locked)
    run(folder / "venv/bin/pip", "install", "--no-compile", "-c", locked, f"git+{ROOT.as_uri()}")


@pytest.fixture(params=[from_wheel, from_git])
def program(request, tmp_path):
    # With the locked versions, so that a library's new release cannot fail today's commit.
    locked = tmp_path / "locked.txt"
    export = ["export", "--frozen", "--no-dev", "--no-hashes", "--no-emit-project"]
    locked.write_text(run(find_uv(), *export, cwd=ROOT))
    request.param(tmp_path, locked)
    yield [tmp_path / "venv/bin/colorlab"]
    shutil.rmtree(tmp_path / "venv")


def logged_in(url, username):
    browser = httpx.Client(base_url=url, trust_env=False, timeout=60, follow_redirects=True)
    browser.get("/login/")
    form = {"username": username, "password": PASSWORD}
    browser.post("/login/", data=form | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
    return closing(browser)


def test_installed_copy_serves_the_demo(program, tmp_path):
    data, env = tmp_path / "data", {"COLORLAB_DEMO_PASSWORD": PASSWORD}
    with serving(data, demo=True, env=env, program=program) as server:
        with logged_in(server.url, "manager") as browser:
            assert "Заказы" in browser.get("/orders/").text
            for path in ("/orders/", "/dashboard/", "/equipment/", "/verify/", "/api/v1/docs"):
                page = browser.get(path).raise_for_status()
                assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', page.text)
                assert any(asset.endswith(".css") for asset in assets)
                assert [asset for asset in assets if browser.get(asset).is_error] == []
        with logged_in(server.url, "customer") as browser:
            link = re.search(r'href="([^"]*pdf[^"]*)"', browser.get("/portal/").text)[1]
            protocol = tmp_path / "protocol.pdf"
            protocol.write_bytes(browser.get(link).raise_for_status().content)
        family = family_of(server.pid)
        assert server.stop(signal.SIGINT) == 0
        assert not any(map(is_alive, family))
        assert "Traceback" not in server.output

    # The style sheet's name for the bundled font; a font of the system would show its own.
    assert "+Protocol" in run("pdffonts", protocol)
    assert "ПРОТОКОЛ" in run("pdftotext", protocol, "-").upper()
    for command in (["verify", protocol], ["selfcheck"]):
        done = colorlab(data, *command, program=program)
        assert done.returncode == 0, done.stdout + done.stderr
