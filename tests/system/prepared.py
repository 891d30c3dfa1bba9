"""What is costly to set up, made once and copied: the migrated tables, and the demo."""

import fcntl
import hashlib
import os
import shutil
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psycopg

from tests.system import server

ROOT = Path(__file__).resolve().parents[2]
DATABASE = "colorlab.sqlite3"
TEMPLATE = "migrated"


def _made_once(folder, make):
    """Of all the processes that ask, the first calls `make(folder)`, and the others wait."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            draft = folder.with_suffix(".draft")
            shutil.rmtree(draft, ignore_errors=True)
            make(draft)
            draft.rename(folder)
    return folder


def _migrate(folder, **env):
    done = server.colorlab(folder, "migrate", "--skip-checks", env={"PYTHONPATH": str(ROOT)} | env)
    assert done.returncode == 0, done.stderr


@cache
def sqlite_tables():
    """An empty, migrated database. It is kept between runs, until a migration changes."""
    digest = hashlib.sha256(
        " ".join(map(version, ("django", "django-axes", "django-otp"))).encode()
    )
    for path in sorted([*ROOT.glob("labsite/*/migrations/*.py"), *ROOT.glob("reports/migr*/*.py")]):
        digest.update(path.name.encode() + path.read_bytes())
    folder = ROOT / ".pytest_cache" / f"tables-{digest.hexdigest()[:16]}"
    return _made_once(folder, _migrate) / DATABASE


def give_tables(folder):
    """Spare a new laboratory on SQLite its migrations."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / DATABASE).exists():
        shutil.copy(sqlite_tables(), folder)


def _of_this_run(name):
    return Path(os.environ["TESTS_SHARED_FOLDER"]) / name


def postgresql_tables(url):
    """The name of an empty, migrated database on that server, to serve as a template."""
    base = url.rpartition("/")[0]

    def make(folder):
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {TEMPLATE}")
        _migrate(folder, DATABASE_URL=f"{base}/{TEMPLATE}")

    with psycopg.connect(url) as connection:
        (cluster,) = connection.execute(
            "SELECT system_identifier FROM pg_control_system()"
        ).fetchone()
    _made_once(_of_this_run(f"tables-{cluster}"), make)
    return TEMPLATE


def give_demo(folder):
    """Spare `serve --demo` the making of its data."""

    def make(draft):
        with server.serving(draft, demo=True):
            pass

    shutil.copytree(_made_once(_of_this_run("demo"), make), folder, dirs_exist_ok=True)
