"""Real ColorLab processes on loopback, with a scratch data folder, each stopped by its id."""

import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis

from tests.system import prepared

COLORLAB = Path(sys.executable).with_name("colorlab")
READY = re.compile(r"ColorLab is ready at (http://\S+)/")
INHERITED_SETTINGS = ("COLORLAB_", "DATABASE_URL", "REDIS_URL", "CELERY_", "DJANGO_", "PYTEST_")
SCRATCH_SERVERS = "TESTS_ON_SCRATCH_SERVERS"

_backed = {}


def environment(folder, env=None):
    """Nothing of the test run's own installation reaches the process."""
    clean = {k: v for k, v in os.environ.items() if not k.startswith(INHERITED_SETTINGS)}
    return clean | {"COLORLAB_DATA_DIR": str(folder)} | _backed.get(folder, {}) | (env or {})


def new_database(url, *, migrated=False):
    """The address of a new database on the same server."""
    name = f"lab_{uuid.uuid4().hex}"
    template = prepared.postgresql_tables(url) if migrated else "template1"
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    return f"{url.rpartition('/')[0]}/{name}"


def _back(folder, migrated):
    """In a run on scratch servers, the folder gets a database and a queue of its own there."""
    if os.environ.get(SCRATCH_SERVERS) and folder not in _backed:
        with redis.Redis.from_url(os.environ["REDIS_URL"]) as broker:
            number = broker.incr("databases given out")
        _backed[folder] = {
            "DATABASE_URL": new_database(os.environ["DATABASE_URL"], migrated=migrated),
            "REDIS_URL": f"{os.environ['REDIS_URL'].rpartition('/')[0]}/{number}",
        }


def colorlab(folder, *arguments, env=None, program=(COLORLAB,)):
    """Run a command to its end."""
    return subprocess.run(
        [*program, *map(str, arguments)],
        env=environment(folder, env),
        cwd=tempfile.gettempdir(),
        capture_output=True,
        text=True,
        timeout=300,
    )


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def until(condition, seconds=60, explain=lambda: ""):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Not within {seconds} s. {explain()}"
        time.sleep(0.05)
    return value


def _processes():
    """Each live process's parent. One that has ended but is not yet reaped does not count."""
    listed = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True)
    rows = (line.split() for line in listed.splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def family_of(pid):
    parents, family = _processes(), [pid]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
    return family


def is_alive(pid):
    return pid in _processes()


class Process:
    """A command that runs until it is stopped, in a process group of its own."""

    def __init__(self, command, env=None, **options):
        self._log = tempfile.NamedTemporaryFile(prefix="colorlab-log-")  # noqa: SIM115
        self.process = subprocess.Popen(
            list(map(str, command)),
            env=env,
            cwd=tempfile.gettempdir(),
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            **options,
        )
        self.pid, self._forgotten = self.process.pid, 0

    @property
    def output(self):
        return Path(self._log.name).read_bytes()[self._forgotten :].decode(errors="replace")

    def forget_output(self):
        self._forgotten = Path(self._log.name).stat().st_size

    def kill(self):
        os.killpg(self.pid, signal.SIGKILL)
        self.process.wait()

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        try:
            return self.process.wait(90)
        except subprocess.TimeoutExpired:
            self.kill()
            raise


class Server(Process):
    url = ""

    def __init__(self, folder, *, demo=False, env=None, port=0, program=(COLORLAB,)):
        command = [*program, "serve", "--port", port, *(["--demo"] if demo else [])]
        super().__init__(command, environment(folder, {"COLORLAB_DEMO_SHORT": "1"} | (env or {})))

    def wait_until_ready(self):
        def ready():
            assert self.process.poll() is None, self.output
            return READY.search(self.output)

        self.url = until(ready, 180, lambda: self.output)[1]


@contextmanager
def serving(folder, *, migrated=True, **options):
    """`colorlab serve`, ready: `server.url` has no final slash; `server.output` is its log.

    Unless it is `migrated`, a new laboratory makes its own tables, as at a real first start.
    """
    if not options.get("demo"):
        _back(folder, migrated)
        if migrated:
            prepared.give_tables(folder)
    server = Server(folder, **options)
    try:
        server.wait_until_ready()
        yield server
    finally:
        server.stop()
