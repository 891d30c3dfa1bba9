"""Each release's backup restores whole, and the laboratory carries on from it."""

from types import SimpleNamespace

import pytest

from labsite.jobs.running import run_due
from reports import proof
from tests.releases import pinned
from tests.releases import steps as found
from tests.system import steps
from tests.system.installations import Installation

pytestmark = pytest.mark.slow

JUDGED = [("good", "pass"), ("light", "fail")]


@pytest.fixture(scope="module", params=pinned.RELEASES)
def restored(request, tmp_path_factory):
    folder = pinned.FOLDER / request.param
    with Installation(tmp_path_factory.mktemp("restored")) as lab:
        lab.command("restore", folder / "backup.zip")
        lab.do(found.confirm_last_number)
        yield SimpleNamespace(do=lab.do, folder=folder, **pinned.made(request.param))


def test_no_record_is_lost(restored):
    assert restored.do(found.shrunken_tables, restored.folder / "backup.zip") == {}
    assert restored.do(found.placements) == restored.measurements


def test_protocols_are_served_byte_for_byte(restored):
    for name, issued in restored.issued.items():
        original = (restored.folder / f"{name}.pdf").read_bytes()
        stored = restored.do(found.protocol, issued["protocol"])
        assert stored == (issued["state"], "genuine", original), name
        assert restored.do(found.downloads, issued["protocol"]) == [original] * 2, name


def test_every_page_opens(restored):
    assert restored.do(found.broken_pages) == {}


def test_unfinished_orders_are_issued(restored, tmp_path, capsys):
    restored.do(run_due)
    # It was approved and numbered by the release, so its snapshot is of that release's format.
    assert restored.do(steps.stage, restored.unfinished["to seal"]) == "issued"
    for name in ("to seal", "submitted", "open"):
        order = restored.unfinished[name]
        restored.do(found.finish, order)
        assert [row[:2] for row in restored.do(found.results, order)] == JUDGED
        (path := tmp_path / "new.pdf").write_bytes(restored.do(steps.protocol_of, order)[1])
        status = proof.main([str(path), "--trust", str(restored.folder / "seal.pem")])
        said = capsys.readouterr().out
        assert (status, "2 found by reading" in said) == (0, True), said
    serials = restored.do(steps.serials)
    assert serials == list(range(1, len(restored.issued) + 4))
