import pytest
from cryptography.hazmat.primitives import serialization

from reports import keys, proof
from tests.reports import steps


@pytest.fixture
def key(db):
    return keys.ensure_key("ООО «Испытательный центр»")


@pytest.fixture
def quick_pdf(monkeypatch):
    """For tests of a protocol's life, where typesetting would be nearly all the time spent."""
    monkeypatch.setattr("reports.pdf.render", lambda snapshot, imprint: steps.blank_pdf())


@pytest.fixture
def verify(tmp_path, capsys):
    def run(document, *options, trust=None):
        (path := tmp_path / "protocol.pdf").write_bytes(document)
        if trust:
            (pem := tmp_path / "lab.pem").write_bytes(
                trust.public_bytes(serialization.Encoding.PEM)
            )
            options += ("--trust", str(pem))
        return proof.main([str(path), *options]), capsys.readouterr().out

    return run
