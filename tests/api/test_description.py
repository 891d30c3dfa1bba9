"""The OpenAPI description, as a promise and as a page."""

from pathlib import Path
from typing import get_args

import pytest
from playwright.sync_api import expect, sync_playwright

from colorimetry import limits, readings
from colorimetry.methods.job import DECISION_RULES
from labsite.api.v1 import errors, fields, orders, protocols, specifications, uploads
from labsite.orders.models import State, UploadState
from reports.models import Protocol
from tests.api.calling import Caller
from tests.browser.chromium import launch

PROMISED = Path(__file__).with_name("promised.txt")


def names_in(description):
    """Each operation with its parameters, and each object with its fields."""
    found = {}
    for path, operations in description["paths"].items():
        for verb, operation in operations.items():
            names = [item["name"] for item in operation["parameters"] if item["in"] != "path"]
            found[f"{verb.upper()} {path}"] = [operation["operationId"], *names]
    for name, schema in description["components"]["schemas"].items():
        if f'/{name}"' in str(description).replace("'", '"'):
            found[name] = list(schema["properties"])
    return found


def test_no_name_that_was_promised_has_gone(laboratory):
    """Add new names to the file. Never take one out: clients rely on it."""
    promised = dict(line.split(": ") for line in PROMISED.read_text().splitlines())
    present = names_in(Caller().get("/openapi.json"))
    assert {key: set(names) for key, names in present.items()} == {
        key: set(names.split()) for key, names in promised.items()
    }


@pytest.mark.parametrize(
    ("promised", "possible"),
    [
        (orders.OrderState, State.values),
        (uploads.UploadState, UploadState.values),
        (protocols.ProtocolState, Protocol.State.values),
        (specifications.DecisionRule, DECISION_RULES),
        (fields.Verdict, limits.VERDICTS),
        (fields.Geometry, readings.GEOMETRIES),
        (errors.Code, errors.STATUSES),
    ],
)
def test_every_value_that_a_record_can_have_is_described(promised, possible):
    assert set(get_args(promised)) == set(possible)


@pytest.mark.browser
def test_the_docs_page_works_from_this_host_alone(site):
    complaints, addresses = [], []
    with sync_playwright() as playwright:
        page = launch(playwright).new_page()
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: addresses.append(request.url))
        policy = page.goto(f"{site.url}/api/v1/docs").headers["content-security-policy"]
        page.get_by_role("button", name="Authorize", exact=True).click()
        page.locator(".modal-ux input").fill(site.secret)
        page.locator(".modal-ux .authorize").click()
        page.locator(".modal-ux .btn-done").click()
        page.get_by_text("Get Token Owner").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text('"username": "technician"')
        page.get_by_text("Create Specification").click()
        expect(page.locator(".opblock-post.is-open")).to_contain_text("customer_id")
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy
    assert complaints == []
    assert {url for url in addresses if not url.startswith((site.url, "data:"))} == set()
