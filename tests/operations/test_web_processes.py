"""Web processes race for each new connection. Here the clock is the test's, so no load decides."""

import socket
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from labsite.operations import services


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server


@pytest.fixture
def process(listener, monkeypatch):
    """Makes a process of the kind that `web` runs, without its threads."""
    servers = []
    monkeypatch.setattr(services._Gunicorn, "run", lambda server: servers.append(server))
    monkeypatch.setattr(services, "connection", SimpleNamespace(close=lambda: None))
    services.web(SimpleNamespace(detach=listener.fileno), 2)
    config = servers[0].cfg
    with ExitStack() as stack:

        def holding(connections):
            worker = config.worker_class.__new__(config.worker_class)
            worker.cfg, worker.nr_conns = config, connections
            worker.enqueue_req = lambda taken: stack.enter_context(taken.sock)
            return worker

        yield holding


@pytest.mark.parametrize(("more", "fewer"), [(1, 0), (30, 29), (500, 20)])
def test_the_process_with_fewer_connections_takes_the_next_though_it_wakes_last(
    listener, process, monkeypatch, more, fewer
):
    busy, idle, pauses = process(more), process(fewer), []

    def sleep(seconds):
        pauses.append(seconds)
        if len(pauses) == 1:
            idle.accept(listener)

    monkeypatch.setattr(services, "time", SimpleNamespace(sleep=sleep))
    with socket.create_connection(listener.getsockname()):
        busy.accept(listener)
    assert (busy.nr_conns, idle.nr_conns) == (more, fewer + 1)
    assert pauses[1] < pauses[0] <= 0.02
