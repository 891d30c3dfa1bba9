"""Two copies of a step, from two processes at the same instant, take effect once."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.conftest import PASSWORD
from tests.system import desk, steps

KINDS = [
    pytest.param("embedded", marks=pytest.mark.slow),
    pytest.param("production", marks=pytest.mark.services),
]


@pytest.fixture(params=KINDS)
def lab(request):
    return request.getfixturevalue(request.param)


def post_twice(lab, who, path, files=None, **form):
    token = "a" * 32
    headers = {
        "Cookie": f"sessionid={lab.do(steps.session_of, who)}; csrftoken={token}",
        "Origin": lab.env.get("COLORLAB_URL", lab.url),
        "X-CSRFToken": token,
    }
    with ThreadPoolExecutor() as pool:
        post = (lab.request, "POST", path, headers)
        halves = [pool.submit(*post, data=form, files=files) for _ in range(2)]
    assert [half.result().status_code for half in halves if half.result().is_error] == []


def test_forms_sent_twice(lab):
    order = lab.do(steps.open_order)
    files, instrument = {"files": ("spectra.csv", steps.SPECTRA)}, lab.do(steps.instrument)
    post_twice(lab, "technician", f"/orders/{order}/upload/", files, instrument=instrument)
    lab.work(order, "calculated")
    signed = {"password": PASSWORD, "seen": lab.do(steps.digest, order)}
    post_twice(lab, "technician", f"/orders/{order}/submit/", **signed)
    assert lab.do(steps.stage, order) == "submitted"
    signed["seen"] = lab.do(steps.digest, order)
    post_twice(lab, "manager", f"/orders/{order}/approve/", **signed)
    assert lab.do(steps.stage, order) in ("approved", "issued")
    lab.assert_ends_once(order)


def test_each_step_clicked_twice(lab):
    with lab.new_desk() as second:
        second.submit(desk.run, steps.jobs).result()
        order = lab.do(steps.open_order)
        for step, then in [
            (steps.upload, "ready"),
            (steps.confirm, "calculated"),
            (steps.submit, "submitted"),
            (steps.approve, "issued"),
        ]:
            click = (desk.run, steps.click, time.time() + 0.3, step, order)
            halves = [hand.submit(*click) for hand in (lab.desk, second)]
            assert sorted(half.result() for half in halves) == [False, True], step.__name__
            lab.work(order, then)
    lab.assert_ends_once(order)

    order = lab.do(steps.open_order)
    with ThreadPoolExecutor() as pool:
        key = {"Idempotency-Key": "one click"}
        answers = list(pool.map(lambda _: lab.send_file(order, headers=key), range(4)))
    assert [answer.status_code for answer in answers] == [201] * 4
    assert len({answer.json()["id"] for answer in answers}) == 1
    lab.assert_ends_once(order)
