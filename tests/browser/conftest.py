import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.chromium import launch
from tests.browser.visitor import PATIENCE, Visitor


@pytest.fixture(scope="module")
def chromium():
    # By module: Django refuses the database to other tests while Playwright's event loop runs.
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(chromium, server):
    """Opens a window of its own for each person. Afterwards, none may have logged an error."""
    visitors = []

    def open_window(login=None, width=1366):
        visitors.append(Visitor(chromium, server.url, width))
        if login:
            visitors[-1].log_in(login)
        return visitors[-1]

    yield open_window
    for visitor in visitors:
        visitor.page.context.close()
    assert [error for visitor in visitors for error in visitor.errors] == []
    assert "Traceback" not in server.output
