import pytest

from tests.conftest import browser_of
from tests.specifications.conftest import enamel, office  # noqa: F401


@pytest.fixture
def head(manager):
    """The head of the laboratory, at the Russian pages."""
    return browser_of(manager)
