from contextlib import ExitStack

import pytest

from tests.system import prepared
from tests.system.backing import PostgreSQL, Redis
from tests.system.installations import TRAPPED, Composed, Installation


@pytest.fixture(scope="session")
def database():
    with PostgreSQL() as server:
        yield server


@pytest.fixture(scope="module")
def broker():
    with Redis() as server:
        yield server


class Kept:
    """A running laboratory that a file's tests hand on, since a start takes longer than a test.

    What one test breaks cannot fail the next: if it fails, or leaves work behind, a new one starts.
    """

    def __init__(self, make, start):
        self._make, self._start, self._lab, self._stack = make, start, None, ExitStack()

    def lend(self, session):
        if self._lab is None:
            self.close()
            lab = self._stack.enter_context(self._make())
            self._start(lab)
            lab.open()
        else:
            lab, self._lab = self._lab, None
        failures = session.testsfailed
        yield lab
        lab.clear_traps()
        if session.testsfailed == failures and lab.is_at_rest():
            for process in lab.running.values():
                process.forget_output()
            self._lab = lab
        else:
            self.close()

    def close(self):
        self._stack.close()


@pytest.fixture(scope="module")
def _production(tmp_path_factory, database, broker):
    kept = Kept(lambda: Composed(tmp_path_factory.mktemp("lab"), database, broker), Composed.up)
    yield kept
    kept.close()


@pytest.fixture(scope="module")
def _embedded(tmp_path_factory):
    def make():
        prepared.give_tables(folder := tmp_path_factory.mktemp("lab"))
        return Installation(folder, program=TRAPPED)

    kept = Kept(make, Installation.serve)
    yield kept
    kept.close()


@pytest.fixture
def production(_production, request):
    yield from _production.lend(request.session)


@pytest.fixture
def embedded(_embedded, request):
    yield from _embedded.lend(request.session)
