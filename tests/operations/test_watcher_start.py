"""The watcher on a computer whose drive comes late, and behind a private authority."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from labsite.api import watch
from tests.system.authority import private_authority
from tests.system.server import spare_port


@pytest.fixture(autouse=True)
def _own_state(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("COLORLAB_TOKEN", "token")
    monkeypatch.setenv("no_proxy", "*")


def test_it_waits_for_its_drive_and_keeps_its_state_file(tmp_path, monkeypatch, caplog):
    """A link stands for the drive: each has the share's name only while it is connected."""
    (share := tmp_path / "share").mkdir()
    drive, server, pauses = tmp_path / "Z", f"http://127.0.0.1:{spare_port()}", []

    def connect_late(seconds):
        pauses.append(seconds)
        if len(pauses) == 3:
            drive.symlink_to(share)

    monkeypatch.setattr(watch.time, "sleep", connect_late)
    monkeypatch.setattr(watch, "_watch", lambda watcher, once: watcher.folder)
    assert watch.main([str(drive), "--server", server]) == share.resolve()
    assert list(tmp_path.glob("state/*/*")) == [watch.usual_path(share.resolve(), server)]
    assert caplog.text.count("Waiting for the folder") == 1


class Welcoming(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"role": "technician"}).encode())


@pytest.mark.slow
def test_private_authority(tmp_path, caplog, capsys):
    file, tls = private_authority(tmp_path)
    (tmp_path / "empty").mkdir()
    with HTTPServer(("127.0.0.1", 0), Welcoming) as server:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        address = f"https://localhost:{server.server_port}"
        usual = [str(tmp_path / "empty"), "--server", address, "--once"]
        statuses = watch.main(usual), watch.main([*usual, "--ca-file", file])
        server.shutdown()
    assert (statuses, "--ca-file" in caplog.text) == ((1, 0), True)
    with pytest.raises(SystemExit):
        watch.main([*usual, "--ca-file", __file__])
    assert "gives no certificate" in capsys.readouterr().err
