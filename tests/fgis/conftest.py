from dataclasses import replace

import pytest

from reports import pdf
from tests.orders.conftest import issued, measured, order, quick_pdf, specification  # noqa: F401


@pytest.fixture
def unset_pages(monkeypatch):
    """A PDF has its real attached data, on one empty page: typesetting is most of the time."""
    typeset = pdf.typeset
    monkeypatch.setattr(
        pdf, "typeset", lambda document, files: typeset(replace(document, blocks=[]), files)
    )
