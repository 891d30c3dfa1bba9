"""ColorLab's folder watcher: sends an instrument's finished files to the laboratory's server.

    python colorlab-watch.py FOLDER --server https://lab.example.org --token-file FILE

This file is all of `colorlab watch`, and the site hands it out as it is. So it imports only the
standard library, and keeps to Python 3.8, the last that runs on Windows 7.
"""

from __future__ import annotations

import argparse
import ctypes
import hashlib
import json
import logging
import os
import re
import sqlite3
import ssl
import stat
import sys
import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import HTTPErrorProcessor, HTTPSHandler, Request, build_opener

# Finding the files that an instrument has finished writing.

_TEMPORARY = (
    *(".*", "~*", "*~", "$*", "thumbs.db", "desktop.ini"),
    *("*.tmp", "*.temp", "*.part", "*.partial", "*.filepart", "*.crdownload"),
    *("*.swp", "*.lock", "*.lck"),
)
_HIDDEN = stat.FILE_ATTRIBUTE_HIDDEN | stat.FILE_ATTRIBUTE_SYSTEM


@dataclass(frozen=True)
class Sighting:
    """`stamp` changes whenever the file is written."""

    path: Path
    size: int
    written_at: int
    stamp: str


def _matches(name: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name.lower(), pattern.lower()) for pattern in patterns)


def _resolved(folder: Path) -> Path:
    """The full path. A mapped drive gets its share's name, but only while it is connected."""
    try:
        return folder.absolute().resolve()
    except OSError:
        return folder.absolute()


def _sighting(path: Path, status: os.stat_result) -> Sighting:
    # A copy can keep the size and the time of writing, but not the time of the change.
    stamp = f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"
    return Sighting(path, status.st_size, status.st_mtime_ns, stamp)


def scan(
    folder: Path, patterns: Sequence[str], troubles: dict[Path, OSError]
) -> Iterator[Sighting]:
    """List the folder's files, since a share announces no changes. Links are not followed."""
    try:
        paths = [path for path in folder.iterdir() if not _matches(path.name, _TEMPORARY)]
    except OSError as error:
        troubles[folder] = error
        return
    for path in paths:
        try:
            # Not the directory's entry, which Windows leaves stale while a file is written.
            status = path.lstat()
        except FileNotFoundError:
            continue
        except OSError as error:
            troubles[path] = error
            continue
        if getattr(status, "st_file_attributes", 0) & _HIDDEN:
            continue
        if stat.S_ISDIR(status.st_mode):
            yield from scan(path, patterns, troubles)
        elif stat.S_ISREG(status.st_mode) and status.st_size and _matches(path.name, patterns):
            yield _sighting(path, status)


def read_unchanged(seen: Sighting) -> bytes | None:
    """The file's bytes, or None if it has been written since it was seen."""
    data = seen.path.read_bytes()
    is_same = len(data) == seen.size and _sighting(seen.path, seen.path.lstat()) == seen
    return data if is_same else None


def being_written(paths: Sequence[Path]) -> set[Path]:
    """Those that a program still has open for writing, as far as the system tells."""
    if sys.platform == "win32":
        return set(filter(_is_held_on_windows, paths))
    wanted, held = set(paths), set()
    with suppress(OSError):
        for process in Path("/proc").iterdir() if paths else ():
            if process.name.isdecimal():
                held |= _written_by(process, wanted)
    return held


def _written_by(process: Path, wanted: set[Path]) -> set[Path]:
    held = set()
    # A process may end, or be another user's.
    with suppress(OSError):
        for link in (process / "fd").iterdir():
            with suppress(OSError):
                # The link's own permissions are those that its file was opened with.
                if link.lstat().st_mode & stat.S_IWUSR:
                    held.add(Path(os.readlink(link)))  # noqa: PTH115
    return held & wanted


if sys.platform == "win32":
    from ctypes import wintypes

    _GENERIC_READ, _SHARE_READ_AND_DELETE, _OPEN_EXISTING = 0x80000000, 0x1 | 0x4, 3
    _SHARING_VIOLATION = 32
    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel.CreateFileW.restype = wintypes.HANDLE

    def _is_held_on_windows(path: Path) -> bool:
        """Opening a file without sharing it with writers fails while it has one."""
        access = wintypes.DWORD(_GENERIC_READ)
        handle = _kernel.CreateFileW(
            str(path), access, _SHARE_READ_AND_DELETE, None, _OPEN_EXISTING, 0, None
        )
        if handle == wintypes.HANDLE(-1).value:
            return ctypes.get_last_error() == _SHARING_VIOLATION
        _kernel.CloseHandle(wintypes.HANDLE(handle))
        return False


# What was seen, and a copy of each file that the server lacks: one that is overwritten or deleted
# during an outage still arrives.

FORMAT = 1
_TABLES = """
CREATE TABLE IF NOT EXISTS seen (path BLOB PRIMARY KEY, stamp TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS parcel (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    failures INTEGER NOT NULL DEFAULT 0,
    data BLOB
);
CREATE TABLE IF NOT EXISTS written (key TEXT PRIMARY KEY, seconds REAL NOT NULL);
CREATE INDEX IF NOT EXISTS unsent ON parcel (failures, id) WHERE data IS NOT NULL;
"""


@dataclass(frozen=True)
class Parcel:
    """`key` stands for the name and the bytes, so the server knows a repeat even if we forget."""

    key: str
    name: str
    data: bytes
    # Seconds since 1970. Earlier releases did not keep it.
    written_at: float | None = None


def usual_path(folder: Path, server: str) -> Path:
    """The state file's path. The watched folder may be read-only, or emptied by its program."""
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_STATE_HOME"
    base = Path(os.environ.get(variable) or Path.home() / ".local/state")
    name = hashlib.sha256(os.fsencode(f"{folder}\n{server}")).hexdigest()[:16]
    return base / "colorlab" / f"watch-{name}.sqlite3"


class Outbox:
    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self._db = sqlite3.connect(path, timeout=30)
        try:
            (found,) = self._db.execute("PRAGMA user_version").fetchone()
            if found > FORMAT:
                raise sqlite3.DatabaseError("it was made by a later release")
            self._db.executescript(f"PRAGMA auto_vacuum = FULL; {_TABLES}")
            self._stamps: dict[bytes, str] = dict(self._db.execute("SELECT path, stamp FROM seen"))
        except sqlite3.Error:
            self.close()
            raise
        self.is_new = found == 0

    def close(self) -> None:
        self._db.close()

    def begin(self, passed_over: Iterable[Sighting]) -> None:
        """Start a new outbox, with these files noted as seen."""
        with self._db:
            for seen in passed_over:
                self._note(seen)
        self._db.execute(f"PRAGMA user_version = {FORMAT}")

    def knows(self, seen: Sighting) -> bool:
        return self._stamps.get(os.fsencode(seen.path)) == seen.stamp

    def add(self, seen: Sighting, data: bytes) -> None:
        """Queue a copy of the file, unless it was only touched or moved to another subfolder."""
        name = "".join(c if c.isprintable() else "_" for c in seen.path.name)
        key = "watch-" + hashlib.sha256(name.encode() + b"\0" + data).hexdigest()
        with self._db:
            insert = "INSERT OR IGNORE INTO parcel (key, name, data) VALUES (?, ?, ?)"
            if self._db.execute(insert, (key, name, data)).rowcount:
                self._db.execute("INSERT INTO written VALUES (?, ?)", (key, seen.written_at / 1e9))
            self._note(seen)

    def _note(self, seen: Sighting) -> None:
        path = os.fsencode(seen.path)
        self._db.execute("INSERT OR REPLACE INTO seen VALUES (?, ?)", (path, seen.stamp))
        self._stamps[path] = seen.stamp

    def unsent(self) -> list[str]:
        """Keys, the oldest first. One that the server fails on does not hold up the others."""
        query = "SELECT key FROM parcel WHERE data IS NOT NULL ORDER BY failures, id"
        return [key for (key,) in self._db.execute(query)]

    def parcel(self, key: str) -> Parcel | None:
        """The unsent parcel, or None if a second watcher of the folder has sent it meanwhile."""
        query = (
            "SELECT key, name, data, seconds FROM parcel LEFT JOIN written USING (key) "
            "WHERE key = ? AND data IS NOT NULL"
        )
        row = self._db.execute(query, (key,)).fetchone()
        return Parcel(*row) if row else None

    def mark_sent(self, key: str) -> None:
        with self._db:
            self._db.execute("UPDATE parcel SET data = NULL WHERE key = ?", (key,))

    def mark_failed(self, key: str) -> None:
        with self._db:
            self._db.execute("UPDATE parcel SET failures = failures + 1 WHERE key = ?", (key,))


# Talking to the server, and telling what will pass by itself from what will not.

QUESTION_SECONDS, UPLOAD_SECONDS = 20, 120
SLOWEST_LINE = 50_000  # bytes a second
OLDEST = 10 * 365 * 86_400  # seconds; an older file is of a clock that was never set


class Outage(Exception):
    """The same request may succeed later."""


class FileRefused(Exception):
    """The server will not take this file. It may take others."""


class Rejected(Exception):
    """The server will take no file until a person changes the token or the options."""


class _AnyAnswer(HTTPErrorProcessor):
    """Raises for no status, and follows no redirect: the token goes only where the person said."""

    def http_response(self, request: Request, response: HTTPResponse) -> HTTPResponse:
        return response

    https_response = http_response


def tls_context(authority: str) -> ssl.SSLContext:
    """Trusts the system's authorities, and those of a file in PEM or DER."""
    context = ssl.create_default_context()
    # Python 3.13 would refuse an authority that states no key usage, as many a private one does.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if authority:
        data = Path(authority).read_bytes()
        is_pem = b"-----BEGIN" in data
        context.load_verify_locations(cadata=data.decode("ascii", "ignore") if is_pem else data)
    return context


class Server:
    def __init__(
        self, url: str, token: str, instrument_id: int | None, trust: ssl.SSLContext | None = None
    ) -> None:
        scheme, host, *_ = urlsplit(url)
        self._base = f"{scheme}://{host.encode('idna').decode()}/api/v1/"
        self._token = token
        self._destination = f"?instrument_id={instrument_id}" if instrument_id else ""
        self._opener = build_opener(_AnyAnswer, HTTPSHandler(context=trust))

    def require_welcome(self) -> None:
        """Check the token first: a refusal in the middle of a file looks like a lost line."""
        person = self._ask(Request(f"{self._base}me"), "role", QUESTION_SECONDS)
        if person["role"] not in ("technician", "manager"):
            raise Rejected("Only a technician's or a manager's token can upload files.")

    def send(self, parcel: Parcel) -> int:
        """Returns the upload's id, once the server has shown that it holds these very bytes."""
        boundary = uuid.uuid4().hex
        name = parcel.name.replace("\\", "\\\\").replace('"', "%22")
        head = (
            f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n'
            "Content-Type: application/octet-stream\r\n\r\n"
        )
        form = head.encode() + parcel.data + f"\r\n--{boundary}--\r\n".encode()
        headers = {
            "Content-Type": f"multipart/form-data; boundary={boundary}",
            "Idempotency-Key": parcel.key,
        }
        # An age holds even where this computer's clock is wrong.
        if parcel.written_at and (age := time.time() - parcel.written_at) < OLDEST:
            headers["File-Age"] = str(max(int(age), 0))
        request = Request(f"{self._base}uploads{self._destination}", form, headers)
        # Python's time-out covers the sending of the whole form.
        upload = self._ask(request, "sha256", UPLOAD_SECONDS + len(form) / SLOWEST_LINE)
        if upload["sha256"] != hashlib.sha256(parcel.data).hexdigest():
            raise FileRefused("it was changed on its way to the server")
        return int(upload["id"])

    def _ask(self, request: Request, expected: str, seconds: float) -> dict[str, Any]:
        request.add_header("Authorization", f"Bearer {self._token}")
        try:
            with self._opener.open(request, timeout=seconds) as response:
                body, status = _body(response.read()), response.status
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            if isinstance(cause, ssl.SSLCertVerificationError):
                cause = (
                    f"its certificate is not trusted: {cause.verify_message}; --server must have "
                    "a name that it bears, and a private authority's certificate goes in --ca-file"
                )
            raise Outage(str(cause) or type(error).__name__) from error
        if status < 300 and expected in body:
            return body
        if not body.keys() >= {"code", "message", "fields"}:
            raise _foreign_answer(response)
        message = str(body["message"])
        if status >= 500 or body["code"] == "malformed":
            raise Outage(message)
        if status in (409, 413, 422) and "instrument_id" not in str(body["fields"]):
            raise FileRefused(message)
        if status == 401:
            raise Rejected("The token is wrong or revoked, or its owner is deactivated.")
        raise Rejected(message)


def _body(content: bytes) -> dict[str, Any]:
    try:
        body = json.loads(content)
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}


def _foreign_answer(response: HTTPResponse) -> Exception:
    """The error for an answer that is not ColorLab's: a proxy may say even 404 in a restart."""
    status = f"{response.status} {response.reason}".strip()
    if response.status == 413:
        return FileRefused("it is too large for the proxy in front of the server")
    if response.status >= 500 or response.status in (408, 429):
        return Outage(status)
    if 300 <= response.status < 400 and "Location" in response.headers:
        return Outage(f"it redirects to {response.headers['Location']}; check --server")
    return Outage(f"the answer, {status}, is not from ColorLab's API; check --server")


# One look at the folder, and one try at the server, at a time.

logger = logging.getLogger("colorlab.watch")

# The server's own limit, repeated since the watcher stands alone.
MAX_BYTES = 64 * 2**20
LONGEST_PAUSE = 30  # seconds


@dataclass
class Watcher:
    folder: Path
    patterns: Sequence[str]
    settle: float
    outbox: Outbox
    server: Server

    # Why each path is held up. It is told when it changes, and not on every look.
    troubles: dict[Path, str] = field(default_factory=dict)
    _first_seen: dict[Sighting, float] = field(default_factory=dict)
    # Keys, which the next start tries again: someone may have raised a limit by then.
    _refused: set[str] = field(default_factory=set)
    _is_welcome: bool = False
    _outage: str = ""
    _pause: float = 0
    _next_try: float = 0

    @property
    def is_settling(self) -> bool:
        return any(seen.path not in self.troubles for seen in self._first_seen)

    @property
    def has_caught_up(self) -> bool:
        return not (self._outage or self.troubles or self._first_seen or self.outbox.unsent())

    def collect(self) -> None:
        """Copy each finished new file into the outbox."""
        errors: dict[Path, OSError] = {}
        present = scan(_resolved(self.folder), self.patterns, errors)
        found = [seen for seen in present if not self.outbox.knows(seen)]
        # By our own clock: a share's or an instrument's may be wrong.
        now = time.monotonic()
        earlier = self._first_seen
        self._first_seen = {seen: earlier.get(seen, now) for seen in found}
        quiet = [seen for seen in found if seen in earlier and now - earlier[seen] >= self.settle]
        held = being_written([seen.path for seen in quiet])
        troubles = dict.fromkeys(held, "a program still has it open for writing")
        for seen in sorted(quiet, key=lambda seen: (seen.written_at, seen.path)):
            if seen.size > MAX_BYTES:
                troubles[seen.path] = f"it is larger than {MAX_BYTES // 2**20} MB"
            elif seen.path not in held:
                try:
                    self._take(seen)
                except OSError as error:
                    errors[seen.path] = error
        troubles.update({path: error.strerror or str(error) for path, error in errors.items()})
        for path, why in troubles.items() - self.troubles.items():
            logger.warning("Passing over %s for now: %s", path, why)
        self.troubles = troubles

    def _take(self, seen: Sighting) -> None:
        if (data := read_unchanged(seen)) is not None:
            self.outbox.add(seen, data)
            del self._first_seen[seen]

    def deliver(self) -> None:
        """Send what waits in the outbox. Raises `Rejected` where waiting would not help."""
        keys = [key for key in self.outbox.unsent() if key not in self._refused]
        if (self._is_welcome and not keys) or time.monotonic() < self._next_try:
            return
        try:
            self.server.require_welcome()
            self._is_welcome = True
            for key in keys:
                self._send(key)
        except Outage as outage:
            if str(outage) != self._outage:
                logger.warning("The server is unavailable (%s). Files wait here.", outage)
            self._outage = str(outage)
            self._pause = min(self._pause * 2 or 1, LONGEST_PAUSE)
            self._next_try = time.monotonic() + self._pause
        else:
            if self._outage:
                logger.info("The server answers again.")
            self._outage, self._pause = "", 0

    def _send(self, key: str) -> None:
        if (parcel := self.outbox.parcel(key)) is None:
            return
        try:
            upload_id = self.server.send(parcel)
        except FileRefused as refusal:
            logger.error("The server refused %s: %s", parcel.name, refusal)
            self._refused.add(key)
        except Outage:
            self.outbox.mark_failed(key)
            raise
        else:
            self.outbox.mark_sent(key)
            logger.info("Sent %s as upload %s.", parcel.name, upload_id)


# The command.

TOKEN_VARIABLE = "COLORLAB_TOKEN"
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def _trust(path: str) -> ssl.SSLContext:
    try:
        return tls_context(path)
    except (OSError, ValueError) as error:
        raise argparse.ArgumentTypeError(f"{path} gives no certificate: {error}") from None


def _address(text: str) -> str:
    address = re.sub(r"(/api/v1)?/*$", "", text)
    try:
        urlsplit(address).netloc.encode("idna")
        port = urlsplit(address).port or 80
    except ValueError:
        port = 0
    if not (0 < port < 2**16 and re.fullmatch(r"https?://[^/?#@\s:][^/?#@\s]*", address)):
        raise argparse.ArgumentTypeError("give it like https://lab.example.org, with no path")
    return address


def _seconds(text: str) -> float:
    if not (re.fullmatch(r"\d{1,5}(\.\d+)?", text) and float(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above 0")
    return float(text)


def _id(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,14}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not an id, which is a whole number above 0")
    return int(text)


def _parser(program: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=program,
        description="Send each finished file of a folder and its subfolders once: to the log "
        "of routine control that listens to the instrument, or else to the technicians' inbox. "
        f"The token is taken from --token-file, or else from {TOKEN_VARIABLE}.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("folder", metavar="FOLDER", type=Path)
    add("--server", metavar="URL", type=_address, required=True, help="the site's address")
    add("--token-file", metavar="FILE", type=Path, help="a file that holds the token")
    add(
        "--ca-file",
        metavar="FILE",
        type=_trust,
        default=os.environ.get("COLORLAB_CA_FILE", ""),
        help="the certificate of a private authority (default: COLORLAB_CA_FILE)",
    )
    add("--instrument", metavar="ID", type=_id, help="the instrument that writes these files")
    add("--pattern", action="append", help="send only such names, as in '*.csv'; may be repeated")
    add(
        "--settle",
        metavar="SECONDS",
        type=_seconds,
        default=5.0,
        help="how long a file must stay unchanged to count as finished (default: 5)",
    )
    add("--skip-existing", action="store_true", help="at the first start, pass over what is there")
    add("--state", metavar="FILE", type=Path, help="where to remember what was sent")
    add("--once", action="store_true", help="send what is there now, and stop")
    return parser


def _token(parser: argparse.ArgumentParser, path: Path | None) -> str:
    """Read the token. It is never an argument, which every user of the computer could see."""
    try:
        text = path.read_bytes().decode("latin-1") if path else os.environ.get(TOKEN_VARIABLE, "")
    except OSError as error:
        parser.error(f"cannot read {path}: {error.strerror}")
    # Notepad and PowerShell add a byte order mark, or write UTF-16.
    token = text.replace("\0", "").strip("\xef\xbb\xbf\xff\xfe \t\r\n")
    if not re.fullmatch(r"\w+", token, re.ASCII):
        parser.error(f"{path or TOKEN_VARIABLE} holds no token. Make one at /account/tokens/.")
    return token


def _await_folder(
    parser: argparse.ArgumentParser, options: argparse.Namespace
) -> tuple[Path, Path]:
    """The folder and its state file, which cannot be named before a mapped drive is connected."""
    is_told = False
    while True:
        # Asked first: the drive may be connected between the two.
        is_there = os.path.isdir(options.folder)  # noqa: PTH112
        folder = _resolved(options.folder)
        state = (options.state or usual_path(folder, options.server)).absolute().resolve()
        # With its state at hand, the watcher can meanwhile send what it holds.
        if is_there or state.exists():
            return folder, state
        if options.once or os.path.isfile(folder):  # noqa: PTH113
            parser.error(f"{folder} is not a folder")
        if not is_told:
            logger.warning("Waiting for the folder %s, which is not there yet.", folder)
        is_told = True
        time.sleep(min(options.settle / 2, 2))


def _watch(watcher: Watcher, once: bool) -> int:
    while True:
        watcher.collect()
        watcher.deliver()
        if once and not watcher.is_settling:
            return 0 if watcher.has_caught_up else 1
        time.sleep(min(watcher.settle / 2, 2))


def main(argv: list[str], program: str = "colorlab watch") -> int:
    parser = _parser(program)
    options = parser.parse_args(argv)
    token = _token(parser, options.token_file)
    logging.basicConfig(stream=sys.stderr, format="%(asctime)s %(message)s")
    logger.setLevel(logging.INFO)
    try:
        folder, state = _await_folder(parser, options)
    except KeyboardInterrupt:
        return 130
    if folder in state.parents:
        parser.error(f"the state file {state} is inside the watched folder; give --state")
    if options.token_file and folder in options.token_file.resolve().parents:
        parser.error("the token's file is inside the watched folder, and would be sent")

    address = urlsplit(options.server)
    if address.scheme == "http" and address.hostname not in _LOOPBACK:
        logger.warning("Without https, the token and the files cross the network unencrypted.")
    patterns = options.pattern or ["*"]
    try:
        with closing(Outbox(state)) as outbox:
            server = Server(options.server, token, options.instrument, options.ca_file)
            if outbox.is_new:
                outbox.begin(scan(folder, ["*"], {}) if options.skip_existing else ())
            logger.info("Watching %s for %s. The state is in %s.", folder, options.server, state)
            return _watch(Watcher(folder, patterns, options.settle, outbox, server), options.once)
    except Rejected as rejection:
        logger.error("Stopped by the server's refusal: %s Unsent files are kept.", rejection)
    except (sqlite3.Error, OSError) as error:
        logger.error("Stopped, since the state file %s cannot be used: %s", state, error)
    except KeyboardInterrupt:
        return 130
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:], Path(sys.argv[0]).name))
