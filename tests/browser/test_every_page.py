"""Every page of `tests.site.access`: axe-core finds nothing serious, and 1280 px are enough."""

from urllib.parse import urlsplit

import pytest
from django.db import transaction
from django.test import Client

from labsite.environment import ASSETS
from tests.browser.test_drafts import chromium  # noqa: F401
from tests.browser.visitor import PATIENCE, faults_of
from tests.conftest import browser_of
from tests.orders.conftest import quick_pdf  # noqa: F401
from tests.site.access import ROWS
from tests.site.test_access import world  # noqa: F401

pytestmark = [pytest.mark.browser, pytest.mark.slow]


@pytest.fixture
def pages(world, technician, manager, administrator, contact):  # noqa: F811
    people = {"M": manager, "T": technician, "A": administrator, "C": contact, "O": contact}
    browsers = {letter: browser_of(person) for letter, person in people.items()} | {"*": Client()}
    found = {}
    for who, method, pattern in [*ROWS, ("M", "GET", "/no-such-page/"), ("T", "GET", "/people/")]:
        if method == "GET" and not pattern.startswith("/api/v1/"):
            browser = next(browsers[letter] for letter in browsers if letter in who)
            with transaction.atomic():
                response = browser.get(address := pattern.format_map(world))
                transaction.set_rollback(True)
            if b'<main id="main"' in (body := response.getvalue()):
                found[f"/{len(found)}{address}"] = body
    return found


def test_every_page_is_accessible_and_fits(pages, chromium):  # noqa: F811
    def answer(route):
        path = urlsplit(route.request.url).path
        if path.startswith("/static/"):
            route.fulfill(path=ASSETS / path[1:])
        elif route.request.url == f"http://localhost{address}":
            route.fulfill(body=pages[address], content_type="text/html; charset=utf-8")
        else:
            route.abort()

    page, faults = chromium.new_page(viewport={"width": 1280, "height": 720}), []
    page.set_default_timeout(PATIENCE)
    page.route("**/*", answer)
    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error.message}"))
    for address in pages:
        page.goto(f"http://localhost{address}")
        faults += [f"{address}: {fault}" for fault in faults_of(page)]
    assert len(pages) > 80
    assert not faults, "\n".join(faults)
