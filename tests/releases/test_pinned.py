"""The pinned protocols verify, and the pinned jobs give their outcomes, for good."""

import json

import pytest

from reports import proof
from reports.recalculation import repeat
from tests.releases import pinned


def verified(name, capsys):
    trust = (pinned.FOLDER / name).with_name("seal.pem")
    status = proof.main([str(pinned.FOLDER / f"{name}.pdf"), "--trust", str(trust)])
    return status, capsys.readouterr().out


@pytest.mark.parametrize("name", pinned.PROTOCOLS)
def test_protocol_verifies(name, capsys):
    status, said = verified(name, capsys)
    assert (status, said.splitlines()[-1]) == (0, "Result: PASSED"), said
    # The first release took photons for energy.
    assert ("DIFFERENTLY" in said) == (name == f"{pinned.FIRST}/photons"), said


@pytest.mark.parametrize("commit", pinned.RELEASES)
def test_measurements_are_found_in_the_attached_files(commit, capsys):
    assert "9 found by reading" in verified(f"{commit}/glass", capsys)[1]
    assert "3 NOT CHECKED" in verified(f"{commit}/export", capsys)[1]


def test_corrected_verdict_is_told_and_fails_nothing(capsys):
    status, said = verified(f"{pinned.FIRST}/scattered", capsys)
    assert (status, "printed “conforms”, today “cannot be judged" in said) == (0, True)


@pytest.mark.parametrize("commit", pinned.RELEASES)
def test_each_method_and_language_is_pinned(commit):
    documents = (pinned.protocol(name) for name in pinned.PROTOCOLS if name.startswith(commit))
    attached = (proof.read_attachments(item)["colorlab-protocol.json"] for item in documents)
    snapshots = [json.loads(data)["snapshot"] for data in attached]
    assert len({item["job"]["method"] for item in snapshots}) == 5
    assert {item["language"] for item in snapshots} == {"ru", "en", "zh"}
    assert {item["outcome"]["core"] for item in snapshots} == {pinned.CORES[commit]}


@pytest.mark.parametrize(
    ("commit", "name"),
    [(commit, name) for commit in pinned.RELEASES for name in pinned.outcomes(commit)],
)
def test_job_gives_its_outcome_under_its_own_version(commit, name):
    repeated = repeat(pinned.outcomes(commit)[name])
    assert (repeated.core, repeated.differences) == (pinned.CORES[commit], [])
