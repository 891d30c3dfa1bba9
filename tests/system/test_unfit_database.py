"""A PostgreSQL database that would fail later is refused at the start, with the cure."""

import re

import psycopg
import pytest

from tests.system.server import colorlab

pytestmark = pytest.mark.services


def administer(url, *statements):
    with psycopg.connect(url, autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement)


def refusal(folder, url, *command):
    done = colorlab(folder, *command, env={"DATABASE_URL": url})
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("encoding", "commands"),
    [("SQL_ASCII", [["migrate"], ["scheduler"]]), ("WIN1251", [["restore", "any.zip"]])],
)
def test_other_encoding(database, tmp_path, encoding, commands):
    name = encoding.lower()
    make = f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0"
    administer(database.url("postgres"), make)
    for command in commands:
        said = refusal(tmp_path, database.url(name), *command)
        assert (encoding in said, "--encoding UTF8" in said) == (True, True)


def test_no_right_to_the_schema_and_its_cure(database, tmp_path):
    url = database.new_database()
    administer(url, "CREATE ROLE guest LOGIN", "REVOKE ALL ON SCHEMA public FROM PUBLIC")
    of_guest = url.replace("colorlab@", "guest@")
    administer(url, re.search("GRANT .*;", refusal(tmp_path, of_guest, "migrate"))[0])
    done = colorlab(tmp_path, "migrate", "sessions", env={"DATABASE_URL": of_guest})
    assert done.returncode == 0, done.stderr
