"""Every protocol that the demo issues, by the real workflow, passes `colorlab verify`."""

import pytest

from reports import proof
from tests.system import prepared

pytestmark = pytest.mark.slow


def test_each_verifies(tmp_path, capsys):
    prepared.give_demo(tmp_path)
    stored = tmp_path.glob("demo/files/*/*")
    protocols = [path for path in stored if b"/ByteRange" in path.read_bytes()]
    assert len(protocols) >= 5
    for path in protocols:
        status, said = proof.main([str(path)]), capsys.readouterr().out
        assert (status, "DIFFER" in said) == (0, False), said
