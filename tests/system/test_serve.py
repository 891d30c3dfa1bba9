"""`colorlab serve`, as a newcomer meets it."""

import re
import signal

import httpx
import pytest

from tests.accounts.test_setup import FILLED
from tests.system.server import colorlab, family_of, is_alive, serving


@pytest.mark.database
def test_first_start_to_ctrl_c(tmp_path):
    with (
        serving(tmp_path, migrated=False) as server,
        httpx.Client(trust_env=False, timeout=60) as browser,
    ):
        assert browser.get(f"{server.url}/healthz").status_code == 200
        (link,) = re.findall(rf"{server.url}/setup/\S+", server.output)
        assert browser.get(link).status_code == 200
        form = FILLED | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        assert browser.post(link, data=form, follow_redirects=True).url.path == "/people/"
        assert browser.get(link).status_code == 404

        family = family_of(server.pid)
        assert len(family) > 4
        assert server.stop(signal.SIGINT) == 0
        assert not any(map(is_alive, family))
        assert not re.search("Traceback|Warning|ERROR", server.output), server.output


@pytest.mark.slow
def test_what_cannot_start_says_why(tmp_path):
    def refusal(*arguments, folder=tmp_path):
        done = colorlab(folder, *arguments)
        assert done.returncode
        assert "Traceback" not in done.stderr
        return done.stderr

    assert "Run `colorlab migrate` first" in refusal("worker", "protocols")
    assert "is not a port" in refusal("serve", "--port", "65536")
    with serving(tmp_path) as server:
        port = server.url.rpartition(":")[2]
        assert "is taken" in refusal("serve", "--port", port, folder=tmp_path / "other")
        assert "already running" in refusal("serve", "--port", 0)
    later = "from django.db.migrations.recorder import MigrationRecorder as R\n"
    later += "R.Migration.objects.create(app='orders', name='9999_later')"
    assert colorlab(tmp_path, "shell", "--command", later).returncode == 0
    assert "from a later release" in refusal("serve", "--port", 0)
