"""The watcher against a live server on loopback. Each `turn` is one pass of its loop."""

import ast
import os
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace
from urllib.request import urlopen

import pytest

from colorimetry import formats
from labsite.api import tokens, watch
from labsite.api.models import Token
from labsite.api.watch import Outbox, Server
from labsite.orders.models import Upload
from reports import files
from tests.api.calling import token_of
from tests.api.live import answering
from tests.system.server import colorlab


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(watch, "LONGEST_PAUSE", 0)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "прибор").mkdir()
    return tmp_path.resolve() / "прибор"


@pytest.fixture
def start(site, folder):
    with ExitStack() as stack:

        def start(settle=0, state="state"):
            outbox = stack.enter_context(closing(Outbox(folder.parent / state)))
            server = Server(site.url, site.secret, None)
            return watch.Watcher(folder, ["*"], settle, outbox, server)

        yield start


@pytest.fixture
def once(site, folder, monkeypatch):
    monkeypatch.setenv("COLORLAB_TOKEN", site.secret)
    usual = [folder, "--server", site.url, "--state", folder.parent / "state", "--settle", 0.01]
    return lambda *options: watch.main(list(map(str, [*usual, "--once", *options])))


def turn(watcher, times=2):
    for _look in range(times):
        watcher.collect()
        watcher.deliver()


def inbox():
    uploads = Upload.objects.filter(state="inbox").order_by("pk")
    return [(upload.name, files.load(upload.file)) for upload in uploads]


def test_the_command_needs_no_data_folder(site, folder, tmp_path, instrument):
    (folder / "Замер 1.csv").write_bytes(b"one")
    # As PowerShell writes it.
    (tmp_path / "token.txt").write_text(f"{site.secret}\r\n", "utf-16")
    options = ["--server", f"{site.url}/", "--token-file", tmp_path / "token.txt", "--once"]
    options += ["--settle", 0.05, "--instrument", instrument.pk]
    state = {"XDG_STATE_HOME": str(tmp_path / "state"), "DATABASE_URL": "nonsense"}
    done = colorlab(tmp_path / "data", "watch", folder, *options, env=state)
    assert done.returncode == 0, done.stderr
    assert "Sent Замер 1.csv" in done.stderr
    assert site.secret not in done.stderr
    assert inbox() == [("Замер 1.csv", b"one")]
    assert Upload.objects.get().instrument == instrument
    assert not (tmp_path / "data").exists()
    assert len(list((tmp_path / "state/colorlab").iterdir())) == 1


def test_the_sites_file_needs_only_python_and_takes_native_files(site, folder, tmp_path):
    program = tmp_path / "colorlab-watch.py"
    with urlopen(f"{site.url}/{program.name}") as answer:
        program.write_bytes(answer.read())
    ast.parse(program.read_text(), feature_version=(3, 8))
    native = {"Лист 1.spc": b"\xd0\xcf\x11\xe0\r\n--\0\xff", "b.sp": b"PEPE\0\r\n"}
    for name, content in native.items():
        (folder / name).write_bytes(content)
    options = ["--server", site.url, "--state", tmp_path / "state", "--settle", "0.01", "--once"]
    # Isolated, and without site-packages.
    command = [sys.executable, "-I", "-S", program, folder, *options]
    subprocess.run(command, env={"COLORLAB_TOKEN": site.secret}, check=True, timeout=60)
    assert dict(inbox()) == native


def test_a_file_is_sent_once_across_restarts_and_even_with_the_state_lost(site, start, folder):
    (folder / "a.csv").write_bytes(b"one")
    turn(start(), 4)
    os.utime(folder / "a.csv", (1, 1))
    turn(start())
    (folder / "done").mkdir()
    (folder / "a.csv").rename(folder / "done/a.csv")
    turn(start())
    assert site.posts == 1
    turn(start(state="another"))
    assert (site.posts, inbox()) == (2, [("a.csv", b"one")])


def test_a_file_overwritten_with_the_same_size_and_time_is_new(start, folder):
    watcher = start()
    for content in (b"one", b"two"):
        (folder / "a.csv").write_bytes(content)
        os.utime(folder / "a.csv", (1, 1))
        turn(watcher)
    assert inbox() == [("a.csv", b"one"), ("a.csv", b"two")]


def test_a_growing_file_waits(start, folder, monkeypatch):
    watcher, now = start(settle=5), [0]
    monkeypatch.setattr(watch, "time", SimpleNamespace(monotonic=lambda: now[0], time=time.time))
    for now[0], content in ((0, b"1"), (4, b"12"), (8, b"123")):
        (folder / "a.csv").write_bytes(content)
        turn(watcher)
    now[0] = 12
    turn(watcher)
    assert inbox() == []
    now[0] = 13
    turn(watcher)
    assert inbox() == [("a.csv", b"123")]


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS does not tell who has a file open")
def test_a_file_waits_for_its_writer_but_not_for_a_reader(start, folder, caplog):
    watcher = start()
    with (folder / "a.csv").open("wb", buffering=0) as file:
        file.write(b"half")
        turn(watcher, 4)
        assert inbox() == []
        file.write(b" and half")
    with (folder / "a.csv").open("rb"):
        turn(watcher)
    assert inbox() == [("a.csv", b"half and half")]
    assert caplog.text.count("open for writing") == 1


def test_temporary_empty_and_linked_files_are_passed_over(start, folder):
    (folder / ".git").mkdir()
    for name in ("a.TMP", "~$a.xlsx", ".a.swp", "a.csv.part", "Thumbs.db", ".git/HEAD", "../b"):
        (folder / name).write_bytes(b"x")
    (folder / "empty.csv").touch()
    (folder / "link.csv").symlink_to(folder.parent / "b")
    watcher = start()
    turn(watcher)
    assert inbox() == []
    (folder / "a.csv.part").rename(folder / "a.csv")
    turn(watcher)
    assert inbox() == [("a.csv", b"x")]


def test_a_name_that_is_not_text(start, folder):
    (folder / os.fsdecode(b'\xe7\xe0"\n.csv')).write_bytes(b"x")
    turn(start())
    assert [content for _name, content in inbox()] == [b"x"]


def test_an_outage_loses_nothing_even_of_files_that_are_gone(site, start, folder, caplog):
    site.stop()
    watcher = start()
    for content in (b"one", b"two"):
        (folder / "a.csv").write_bytes(content)
        turn(watcher)
    (folder / "a.csv").unlink()
    assert caplog.text.count("The server is unavailable") == 1
    site.start()
    turn(start())
    assert inbox() == [("a.csv", b"one"), ("a.csv", b"two")]


def test_a_file_keeps_its_age_through_an_outage_unless_its_clock_was_never_set(site, start, folder):
    site.stop()
    yesterday = time.time() - 86_400
    for name, written in (("a.csv", yesterday), ("b.csv", 1)):
        (folder / name).write_bytes(b"one")
        os.utime(folder / name, (written, written))
    turn(start())
    site.start()
    turn(start())
    written = dict(Upload.objects.values_list("name", "written_at"))
    assert written["a.csv"].timestamp() == pytest.approx(yesterday, abs=60)
    assert written["b.csv"] is None


@pytest.mark.parametrize(
    ("proxy", "told"),
    [
        (lambda site: answering("504 Gateway Timeout", after=site.application), "504"),
        (lambda site: answering("200 OK"), "not from ColorLab"),
        (lambda site: answering("404 Not Found"), "not from ColorLab"),
        (lambda site: answering("308 Moved", [("Location", f"{site.url}/new")]), "redirects to"),
    ],
    ids=["the answer is lost", "a page", "no backend", "a redirect"],
)
def test_a_strangers_answer_is_an_outage(proxy, told, site, start, folder, caplog):
    (folder / "a.csv").write_bytes(b"one")
    watcher, site.interfere = start(), proxy(site)
    turn(watcher, 3)
    assert not watcher.has_caught_up
    assert told in caplog.text
    site.interfere = None
    turn(watcher)
    assert watcher.has_caught_up
    assert inbox() == [("a.csv", b"one")]


def test_a_file_that_the_server_fails_on_holds_up_no_other(start, folder, monkeypatch):
    store = files.store
    monkeypatch.setattr(files, "store", lambda data: store(data if data == b"good" else None))
    (folder / "a.csv").write_bytes(b"bad")
    (folder / "b.csv").write_bytes(b"good")
    turn(start(), 3)
    assert inbox() == [("b.csv", b"good")]


def test_a_refused_file_is_left_until_the_next_start(site, start, folder, monkeypatch, caplog):
    (folder / "a.csv").write_bytes(b"too large")
    (folder / "b.csv").write_bytes(b"small")
    with monkeypatch.context() as patch:
        patch.setattr("labsite.orders.intake.uploading.MAX_BYTES", 5)
        turn(start(), 5)
    assert (site.posts, inbox()) == (2, [("b.csv", b"small")])
    assert "The server refused a.csv" in caplog.text
    turn(start())
    assert len(inbox()) == 2


def test_a_file_beyond_the_servers_limit_is_not_even_copied(once, folder, caplog):
    assert watch.MAX_BYTES == formats.MAX_BYTES
    with (folder / "film.avi").open("wb") as file:
        file.truncate(formats.MAX_BYTES + 1)
    assert once() == 1
    assert "larger than 64 MB" in caplog.text


def test_a_refusal_stops_it_and_an_outage_does_not(
    site, once, folder, technician, administrator, monkeypatch, caplog
):
    (folder / "a.csv").write_bytes(b"one")
    assert once("--instrument", 999_999) == 2
    assert "instrument_id" in caplog.text
    tokens.revoke(Token.objects.get(), by=technician)
    assert once() == 2
    assert "wrong or revoked" in caplog.text
    monkeypatch.setenv("COLORLAB_TOKEN", token_of(administrator))
    assert once() == 2
    monkeypatch.setenv("COLORLAB_TOKEN", token_of(technician))
    site.stop()
    assert once() == 1
    site.start()
    assert (once(), inbox()) == (0, [("a.csv", b"one")])


def test_choosing_what_is_sent(once, folder):
    (folder / "old.csv").write_bytes(b"old")
    assert once("--skip-existing") == 0
    (folder / "NEW.CSV").write_bytes(b"new")
    (folder / "log.txt").write_bytes(b"log")
    assert once("--skip-existing", "--pattern", "*.csv") == 0
    assert inbox() == [("NEW.CSV", b"new")]


def test_a_folder_that_goes_away_is_waited_for(site, start, once, folder, caplog):
    (folder / "a.csv").write_bytes(b"one")
    watcher = start()
    turn(watcher)
    away = folder.rename(folder.with_name("away"))
    turn(watcher)
    assert once() == 1
    assert "Passing over" in caplog.text
    (away.rename(folder) / "b.csv").write_bytes(b"two")
    turn(watcher)
    assert (site.posts, len(inbox())) == (2, 2)


def test_a_damaged_state_is_named(once, folder, caplog):
    (folder.parent / "state").write_bytes(b"not a database, but long enough to be read as one")
    assert once() == 2
    assert "state file" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (lambda folder: ["--server", "127.0.0.1"], "https://lab.example.org"),
        (lambda folder: ["--server", "http://127.0.0.1:99999"], "https://lab.example.org"),
        (lambda folder: ["--settle", "nan"], "seconds"),
        (lambda folder: ["--token-file", folder / "absent"], "cannot read"),
        (lambda folder: ["--token-file", os.devnull], "holds no token"),
        (lambda folder: ["--token-file", folder / "token"], "would be sent"),
        (lambda folder: ["--state", folder / "state"], "inside the watched folder"),
    ],
)
def test_bad_options(options, cause, once, folder, capsys):
    (folder / "token").write_text("colorlab_0")
    with pytest.raises(SystemExit, match="2"):
        once(*options(folder))
    assert cause in capsys.readouterr().err
