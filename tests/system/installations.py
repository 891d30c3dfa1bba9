"""Whole installations to work in and to break: `serve`, or the services of docker-compose.yml."""

import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import yaml

from tests.system import desk, steps
from tests.system.server import COLORLAB, Process, Server, colorlab, environment, spare_port, until

ROOT = Path(__file__).resolve().parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
SERVICES = ("web", "calculations", "protocols", "scheduler")
TRAPPED = [sys.executable, Path(__file__).with_name("trapped.py")]
DOTENV = {
    "COLORLAB_URL": "https://lab.example.org",
    "COLORLAB_SECRET_KEY": "0123456789abcdef" * 4,
    "POSTGRES_PASSWORD": "p@ss/word",
}

RECOVERY_SECONDS = 60
ONCE = {
    "uploads": 1,
    "measurements": 2,
    "results": [("good", "pass"), ("light", "fail")],
    "protocols": ["genuine"],
    "events": [1] * 6,
}
NEXT_STEP = {"ready": steps.confirm, "calculated": steps.submit, "submitted": steps.approve}


class Installation:
    """A data folder and its settings. Nothing runs in it until it is started."""

    url, token = "", "none-yet"

    def __init__(self, folder, env=None, program=(COLORLAB,)):
        self.folder, self.env, self.program = folder, env or {}, program
        self.traps = folder / "traps"
        self.traps.mkdir(parents=True, exist_ok=True)
        self.desk = self.new_desk()
        self.running = {}

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.clear_traps()
        self.desk.shutdown()
        with ThreadPoolExecutor() as pool:
            list(pool.map(self.stop, list(self.running)))

    def new_desk(self):
        return desk.desk(environment(self.folder, self.env), quick_hashes=self.program == TRAPPED)

    def do(self, step, *arguments):
        return self.desk.submit(desk.run, step, *arguments).result(120)

    def command(self, *arguments, status=0):
        done = colorlab(self.folder, *arguments, env=self.env, program=self.program)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def serve(self):
        server = self.running["serve"] = Server(self.folder, env=self.env, program=self.program)
        server.wait_until_ready()
        self.url = server.url
        return server

    def stop(self, name):
        return self.running.pop(name).stop()

    def open(self):
        self.token = self.do(steps.open_laboratory)

    def logs(self):
        return "".join(f"\n--- {name}\n{item.output}" for name, item in self.running.items())

    def request(self, method, path, headers=None, **options):
        """As it would come from the proxy."""
        usual = {"Authorization": f"Bearer {self.token}", "X-Forwarded-Proto": "https"}
        options |= {"headers": usual | (headers or {}), "trust_env": False, "timeout": 30}
        return httpx.request(method, self.url + path, **options)

    def health(self):
        with suppress(httpx.TransportError):
            return self.request("GET", "/healthz").json()
        return {"web": False}

    def until(self, condition, seconds=RECOVERY_SECONDS):
        return until(condition, seconds, self.logs)

    def until_healthy(self, seconds=RECOVERY_SECONDS):
        self.until(lambda: all(self.health().values()), seconds)

    def send_file(self, order, **options):
        place = {"order_id": order, "instrument_id": self.do(steps.instrument)}
        file = {"file": ("spectra.csv", steps.SPECTRA)}
        return self.request("POST", "/api/v1/uploads", params=place, files=file, **options)

    def uploaded(self):
        order = self.do(steps.open_order)
        self.do(steps.upload, order)
        return order

    def work(self, order, goal="issued", stop=lambda: False):
        """Take each of the people's steps as soon as the workers allow it."""

        def is_there():
            stage = self.do(steps.stage, order)
            if stage == goal or stop():
                return True
            if stage in NEXT_STEP:
                self.do(NEXT_STEP[stage], order)
            time.sleep(0.1)

        self.until(is_there)
        return order

    def assert_ends_once(self, *orders):
        """Call it at the moment of recovery."""
        deadline = time.monotonic() + RECOVERY_SECONDS
        for order in orders:
            self.work(order)
        self.until(lambda: not self.do(steps.jobs), deadline - time.monotonic())
        assert time.monotonic() < deadline
        assert [self.do(steps.account, order) for order in orders] == [ONCE] * len(orders)
        serials = self.do(steps.serials)
        assert serials == list(range(1, len(serials) + 1))

    def catch(self, place):
        """A new order, and the process id of the worker that stands with it at the place."""
        (self.traps / place).touch()
        order = self.work(self.uploaded(), stop=lambda: self.caught_at(place))
        assert self.caught_at(place)
        return order, self.caught_at(place)

    def caught_at(self, place):
        return next((int(path.suffix[1:]) for path in self.traps.glob(f"{place}.*")), None)

    def is_at_rest(self):
        alive = all(item.process.poll() is None for item in self.running.values())
        return alive and not self.do(steps.has_work) and all(self.health().values())

    def clear_traps(self):
        for path in self.traps.iterdir():
            path.unlink(missing_ok=True)


class Composed(Installation):
    """The compose file's own commands and variables. Only addresses differ: all are loopback."""

    def __init__(self, folder, database, broker, more=None, program=TRAPPED, migrated=True):
        self.database, self.broker, self.is_migrated = database, broker, migrated
        port = spare_port()
        self.url = f"http://127.0.0.1:{port}"
        self.addresses = {
            "database:5432/colorlab": database.new_database(migrated=migrated).partition("@")[2],
            "broker:6379": f"127.0.0.1:{broker.port}",
            "0.0.0.0": "127.0.0.1",
            "8000": port,
            "5432": database.port,
            "6379": broker.port,
        }
        variables = COMPOSE["web"]["environment"]
        env = {name: self._filled(value) for name, value in variables.items()}
        super().__init__(folder, env | (more or {}), program)

    def _filled(self, text):
        text = re.sub("|".join(self.addresses), lambda found: str(self.addresses[found[0]]), text)
        return re.sub(r"\$\{(\w+)[^}]*\}", lambda found: DOTENV.get(found[1], ""), text)

    def _local(self, command):
        program, *arguments = map(self._filled, command)
        return [*(self.program if program == "colorlab" else [program]), *arguments]

    def run(self, command):
        env = environment(self.folder, self.env)
        env["PATH"] += f"{os.pathsep}{self.database.programs}"
        options = {"cwd": self.folder, "capture_output": True, "text": True, "timeout": 120}
        return subprocess.run(self._local(command), env=env, **options)

    def passes_its_check(self, service):
        return self.run(COMPOSE[service]["healthcheck"]["test"][1:]).returncode == 0

    def start(self, service):
        command = self._local(COMPOSE[service]["command"])
        self.running[service] = Process(command, environment(self.folder, self.env))

    def up(self):
        if not self.is_migrated:
            migrated = self.run(COMPOSE["migrate"]["command"])
            assert migrated.returncode == 0, migrated.stderr
        for service in SERVICES:
            self.start(service)
        self.until_healthy(180)

    @contextmanager
    def without(self, *services):
        for service in services:
            self.stop(service)
        yield
        for service in services:
            self.start(service)
