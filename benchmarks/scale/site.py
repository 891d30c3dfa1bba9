"""The production processes on loopback, with a Redis of their own, and people who use them."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import requests
from django.conf import settings

from labsite.accounts.models import User
from tests.conftest import browser_of
from tests.system.server import COLORLAB, Process, environment, spare_port, until


def _family(pid: int) -> Iterator[int]:
    yield pid
    for listed in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            for child in listed.read_text().split():
                yield from _family(int(child))


@dataclass(frozen=True)
class Site:
    url: str
    calculator: Process

    def worker_peak(self) -> float:
        """The most memory, in MB, that any living process of the calculations' worker has held.

        Under `colorlab serve` it is the most of all its processes.
        """
        peaks = [0]
        for process in _family(self.calculator.pid):
            with suppress(OSError, IndexError):
                status = Path(f"/proc/{process}/status").read_text()
                peaks.append(int(status.split("VmHWM:")[1].split()[0]))
        return max(peaks) * 1024 / 1e6


def _is_healthy(url: str) -> bool:
    with suppress(requests.ConnectionError):
        return requests.get(f"{url}/healthz", timeout=30).ok
    return False


@contextmanager
def running() -> Iterator[Site]:
    """The commands of docker-compose.yml; or with SQLite, the one command of the README."""
    redis, web = spare_port(), spare_port()
    url = f"http://127.0.0.1:{web}"
    own = {"DATABASE_URL": settings.DATABASE_URL, "REDIS_URL": f"redis://127.0.0.1:{redis}/0"}
    commands = [
        [COLORLAB, "worker", "calculations"],
        [COLORLAB, "worker", "protocols"],
        [COLORLAB, "scheduler"],
        [COLORLAB, "web", "--port", web],
    ]
    if not settings.DATABASE_URL:
        own, commands = {}, [[COLORLAB, "serve", "--port", web]]
    env = environment(settings.DATA_DIR, own | {"COLORLAB_URL": url})
    with ExitStack() as stack:
        if own:
            broker = ["redis-server", "--bind", "127.0.0.1", "--port", redis, "--save", ""]
            stack.callback(Process(broker, env).stop)
        processes = []
        for command in commands:
            processes.append(Process(command, env))
            stack.callback(processes[-1].stop)

        def logs() -> str:
            return "".join(process.output for process in processes)

        until(lambda: _is_healthy(url), 180, logs)
        try:
            yield Site(url, processes[0])
        finally:
            if "Traceback" in logs():
                print(logs())


class _Form(HTMLParser):
    """What a browser would send of a page's fields, left as they are."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.fields: dict[str, str] = {}
        self._select = ""
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        if tag == "select":
            self._select = given["name"]
        elif tag == "option" and ("selected" in given or self._select not in self.fields):
            self.fields[self._select] = given["value"]
        elif tag == "input" and "name" in given:
            is_box = given.get("type") in ("checkbox", "radio")
            if "checked" in given or not is_box:
                self.fields[given["name"]] = given.get("value", "on" if is_box else "")


def fields_of(page: str) -> dict[str, str]:
    return _Form(page).fields


class Person:
    """Logged in. `timings` gets the seconds of each request, to its last byte."""

    def __init__(self, site: Site, username: str) -> None:
        self.user = User.objects.get(username=username)
        self.url, self.session = site.url, requests.Session()
        self.session.trust_env = False
        cookie = settings.SESSION_COOKIE_NAME
        self.session.cookies.set(cookie, browser_of(self.user).cookies[cookie].value)
        self.timings: list[float] = []

    def send(
        self, method: str, path: str, expect: tuple[int, ...], **options: Any
    ) -> requests.Response:
        started = time.perf_counter()
        response = self.session.request(
            method, self.url + path, allow_redirects=False, timeout=120, **options
        )
        self.timings.append(time.perf_counter() - started)
        if response.status_code not in expect:
            raise requests.HTTPError(f"{method} {path}: {response.status_code}")
        return response

    def get(self, path: str) -> str:
        """A refusal shown on a page is an error too, and so is a filter that was not understood."""
        page = self.send("GET", path, (200,)).text
        if 'class="errorlist' in page or 'class="notice error" role="alert"' in page:
            raise requests.HTTPError(f"GET {path}: the page shows an error")
        return page

    def post(self, path: str, data: dict[str, Any], **options: Any) -> str:
        """Returns where the answer leads."""
        token = {"csrfmiddlewaretoken": self.session.cookies[settings.CSRF_COOKIE_NAME]}
        return self.send("POST", path, (302,), data=data | token, **options).headers["Location"]


def percentile(timings: list[float], percent: int) -> float:
    """In milliseconds, by nearest rank."""
    return 1000 * sorted(timings)[-(-len(timings) * percent // 100) - 1]


def load() -> str:
    return f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores"
