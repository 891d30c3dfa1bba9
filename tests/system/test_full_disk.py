"""A real disk fills: a small one in memory, which only this test sees."""

import shutil
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import pytest

from labsite.disk import RESERVE_FILE
from tests.system.namespaces import unshare
from tests.system.packages import run

pytestmark = pytest.mark.slow

MEGABYTE = 2**20


def test_reading_goes_on_and_the_rest_names_the_disk(tmp_path):
    script = 'mount -t tmpfs -o size=200m disk "$0" && exec "$@"'
    start = f"import django; django.setup(); from {__name__} import fill; fill({str(tmp_path)!r})"
    command = [*unshare("mount"), "sh", "-c", script, tmp_path, sys.executable, "-c", start]
    run(*command, cwd=Path(__file__).parents[2])


def leave(folder, room):
    with suppress(OSError), (folder / "filler").open("ab", buffering=0) as filler:
        while shutil.disk_usage(folder).free > room:
            filler.write(bytes(MEGABYTE))


def fill(mounted):
    from tests.conftest import PASSWORD
    from tests.system import prepared, steps
    from tests.system.installations import TRAPPED, Installation

    disk = Path(mounted)
    prepared.give_tables(disk / "data")
    with Installation(disk / "data", program=TRAPPED) as lab:
        lab.serve()
        lab.open()
        lab.work(lab.uploaded())
        later = lab.do(steps.open_order)
        assert (lab.folder / RESERVE_FILE).exists()

        leave(disk, 20 * MEGABYTE)
        health = lab.request("GET", "/healthz")
        assert (health.status_code, health.json()["disk"]) == (503, False)
        assert lab.send_file(later).status_code == 201
        lab.work(later, "ready")

        leave(disk, 0)
        with httpx.Client(base_url=lab.url, trust_env=False, timeout=60) as browser:
            browser.get("/login/").raise_for_status()
            form = {"username": "technician", "password": PASSWORD}
            form["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
            assert browser.post("/login/", data=form).status_code == 302
            assert "заканчивается место" in browser.get(f"/orders/{later}/").text
            refused = browser.post("/orders/new/")
            assert (refused.status_code, "Диск сервера заполнен" in refused.text) == (503, True)
        assert lab.request("GET", "/api/v1/protocols/1/pdf").content.startswith(b"%PDF")
        assert "disk is full" in lab.send_file(later).json()["message"]

        leave(disk, 0)
        said = lab.command("backup", disk, status=1)
        assert ("disk is full" in said, "Traceback" in said) == (True, False), said

        (disk / "filler").unlink()
        lab.assert_ends_once(later)
        lab.until_healthy()
        lab.until((lab.folder / RESERVE_FILE).exists)
