"""Filling in a page's form as a browser would, so that hidden fields make the round trip."""

from html import unescape
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from tests.conftest import browser_of

_SILENT = ("file", "submit", "checkbox", "radio")


class _Fields(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.values, self.open, self.takes_many = {}, None, False
        self.feed(page.partition("<main")[2])

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        kind, name = given.get("type"), given.get("name")
        if tag in ("select", "textarea"):
            self.open = name
            self.takes_many = "multiple" in given
        elif tag == "option" and self.takes_many:
            chosen = self.values.setdefault(self.open, [])
            chosen += [given["value"]] if "selected" in given else []
        elif tag == "option" and ("selected" in given or self.open not in self.values):
            self.values[self.open] = [given["value"]]
        elif tag == "input" and name and (kind not in _SILENT or "checked" in given):
            default = "on" if kind == "checkbox" else ""
            self.values.setdefault(name, []).append(given.get("value", default))

    def handle_data(self, data):
        if self.lasttag == "textarea" and self.open:
            self.values[self.open] = [data.strip()]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def in_english(user=None):
    client = browser_of(user) if user else Client()
    client.cookies["django_language"] = "en"
    return client


def text(response):
    return unescape(response.content.decode())


def send(page, **changes):
    """Send the page's form with these values changed. None leaves a field out."""
    values = _Fields(page.content.decode()).values | changes
    data = {name: value for name, value in values.items() if value is not None}
    return page.client.post(page.wsgi_request.get_full_path(), data, follow=True)


def upload(data, name="file.bin"):
    return SimpleUploadedFile(name, data)


def queries_for(client, url):
    client.get(url)
    with CaptureQueriesContext(connection) as queries:
        assert client.get(url).status_code == 200
    return len(queries)
