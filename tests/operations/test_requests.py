"""Bodies that are too large, or do not say how large they are."""

import json
from io import BytesIO
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from gunicorn.http.errors import InvalidChunkSize

from labsite.api import tokens
from labsite.operations import request_size
from labsite.orders.models import Upload
from reports import files
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.pages import fields_of, send

MEGABYTE = 2**20


class Unreadable:
    def read(self, *size):
        raise AssertionError("The body was read")

    readline = read


@pytest.mark.parametrize(
    ("path", "megabytes", "is_staff"),
    [("/verify/", 200, False), ("/login/", 20, False), ("/orders/new/", 1024, True)],
)
def test_oversized_request_is_refused_unread(client, technician, path, megabytes, is_staff):
    sent = {"CONTENT_LENGTH": str(megabytes * MEGABYTE + 1), "wsgi.input": Unreadable()}
    answer = (browser_of(technician) if is_staff else client).post(path, **sent)
    assert (answer.status_code, f"не более {megabytes} МБ" in answer.text) == (413, True)


@pytest.fixture
def in_chunks(client, technician):
    """As gunicorn hands such a request on: decoded, and with no length."""
    token = tokens.create(by=technician, name="tests")

    def post(path, body, content_type):
        headers = {"Authorization": f"Bearer {token}", "Transfer-Encoding": "chunked"}
        source = BytesIO(body) if isinstance(body, bytes) else body
        stream = {"CONTENT_TYPE": content_type, "wsgi.input": source}
        return client.generic("POST", f"/api/v1/{path}", headers=headers, **stream)

    return post


def form_with(data):
    file = BytesIO(data)
    file.name = "spectra.csv"
    return encode_multipart(BOUNDARY, {"file": file})


def test_chunked_json_and_files_are_read(in_chunks, customer):
    order = {"customer_id": customer.pk, "method": "gost-r-71216", "product": "Эмаль"}
    answer = in_chunks("orders", json.dumps(order).encode(), "application/json")
    assert (answer.status_code, answer.json()["product"]) == (201, "Эмаль")
    data = b"400;50\r\n" * 20_000
    assert in_chunks("uploads", form_with(data), MULTIPART_CONTENT).status_code == 201
    assert files.load(Upload.objects.get().file) == data


def test_chunked_body_is_cut_off_at_the_limit(in_chunks, monkeypatch):
    monkeypatch.setitem(request_size.LIMITS, "/api/", 1)
    for answer in (
        in_chunks("uploads", form_with(bytes(MEGABYTE)), MULTIPART_CONTENT),
        in_chunks("orders", b" " * MEGABYTE + b"{}", "application/json"),
    ):
        assert (answer.status_code, answer.json()["code"]) == (413, "too_large")
    assert not Upload.objects.exists()


def test_broken_chunk_is_the_senders_fault(in_chunks):
    class Broken:
        def read(self, *size):
            raise InvalidChunkSize(b"ZZ")

        readline = read

    for path, content_type in (("uploads", MULTIPART_CONTENT), ("orders", "application/json")):
        answer = in_chunks(path, Broken(), content_type)
        assert (answer.status_code, answer.json()["code"]) == (400, "malformed")


@pytest.mark.parametrize(("asked", "words"), [("", "At most 70 MB"), ("ru", "не более 70 МБ")])
def test_api_refuses_an_oversized_request_in_its_own_language(client, db, asked, words):
    sent = {"CONTENT_LENGTH": str(70 * MEGABYTE + 1), "wsgi.input": Unreadable()}
    answer = client.post("/api/v1/uploads", headers={"Accept-Language": asked}, **sent)
    assert (answer.status_code, words in answer.json()["message"]) == (413, True)


FORM = "application/x-www-form-urlencoded"


@pytest.mark.parametrize(
    ("body", "named"),
    [
        (lambda: ("text=" + "1" * 21 * MEGABYTE, FORM), "20 МБ"),
        (lambda: ("a=&" * 100_000 + "a=", FORM), "100000 полей"),
        (lambda: ({"files": [SimpleUploadedFile("a", b"1") for _ in range(201)]},), "200 файлов"),
    ],
)
def test_form_beyond_a_limit_is_told_which(technician, body, named):
    answer = browser_of(technician).post("/quick-check/", *body())
    assert (answer.status_code, named in answer.text) == (413, True)


def test_fullest_page_of_glass_is_saved(technician, customer):
    order = making.make_order(technician, customer, method="gost-32278")
    browser = browser_of(technician)
    send(browser, f"/orders/{order.pk}/receive/", count=50, specimens=30)
    fields = fields_of(browser.get(f"/orders/{order.pk}/specimens/"))
    assert len(fields) > 3000
    typed = fields | {name: "4" for name in fields if name.startswith("thickness-")}
    # With room to spare, for the fields that a later page may add.
    typed |= {f"spare{number}": "" for number in range(5000)}
    assert browser.post(f"/orders/{order.pk}/specimens/", urlencode(typed), FORM).status_code == 302
    stored = [item["thickness"] for sample in order.samples.all() for item in sample.specimens]
    assert stored == [4] * 1500
