"""A PostgreSQL and a Redis of the tests' own, on spare loopback ports, free to stop and start.

`python -m tests.system.backing COMMAND` runs a command with both in its environment.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import redis

from tests.system.server import SCRATCH_SERVERS, Process, new_database, spare_port, until


class Backing:
    stop_signal = signal.SIGTERM

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="colorlab-backing-"))
        self.port = spare_port()
        self.running = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        if self.running is None:
            self.running = self.launch()
            until(self.answers, explain=lambda: self.running.output)

    def stop(self):
        if self.running:
            self.running.stop(self.stop_signal)
            self.running = None

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()


class PostgreSQL(Backing):
    # Its "immediate" shutdown, which is a crash: the next start recovers from the log.
    stop_signal = signal.SIGQUIT

    def __init__(self):
        super().__init__()
        # Debian keeps the server's programs off the PATH.
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        initdb = shutil.which("initdb") or (installed and installed[-1])
        assert initdb, "PostgreSQL's server is not installed"
        self.programs = Path(initdb).resolve().parent
        # It refuses to run as root.
        self.account = {"user": "nobody"} if os.geteuid() == 0 else {}
        if self.account:
            shutil.chown(self.folder, "nobody")
        options = ["--username=colorlab", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8"]
        subprocess.run(
            [initdb, self.folder, *options, "--no-sync"],
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            check=True,
            **self.account,
        )

    def launch(self):
        command = [self.programs / "postgres", "-D", self.folder, "-p", self.port]
        # Without fsync it still survives its own crash, and the machine does not crash here.
        return Process([*command, "-h", "127.0.0.1", "-k", "", "-F"], **self.account)

    def answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url("postgres")):
            return True

    def url(self, database):
        return f"postgres://colorlab@127.0.0.1:{self.port}/{database}"

    def new_database(self, *, migrated=False):
        return new_database(self.url("postgres"), migrated=migrated)


class Redis(Backing):
    """It keeps nothing on disk, so each start finds it empty."""

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def launch(self):
        address = ["--bind", "127.0.0.1", "--port", self.port]
        storage = ["--save", "", "--dir", self.folder, "--databases", 1000]
        return Process(["redis-server", *address, *storage])

    def client(self):
        return redis.Redis.from_url(self.url)

    def answers(self):
        with suppress(redis.ConnectionError), self.client() as client:
            return client.ping()


def main(command):
    with PostgreSQL() as database, Redis() as broker:
        addresses = {"DATABASE_URL": database.new_database(), "REDIS_URL": broker.url}
        # Celery prefers this variable to the unit tests' in-memory broker.
        addresses["CELERY_BROKER_URL"] = broker.url
        return subprocess.run(
            command, env=os.environ | addresses | {SCRATCH_SERVERS: "1"}
        ).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
