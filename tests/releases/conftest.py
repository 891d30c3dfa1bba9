import pytest

from tests.releases.history import Release
from tests.releases.pinned import RELEASES
from tests.system.conftest import database  # noqa: F401


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    return Release(request.param, tmp_path_factory.mktemp("release"))
