"""Issued protocols are verified under the version of the calculations that made them."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from colorimetry import methods
from colorimetry.methods import Job, Point, Specification
from colorimetry.rulings import CORE_VERSIONS, Ruling
from tests.science.making import PAINT, panel, refusal_of, sample
from tests.science.random_jobs import random_job, todays_job

RELEASES = {"1.0": ("e2d26bc", random_job), "2.0": ("5109200", todays_job)}
BY_THE_RELEASE = """
import json, sys
from colorimetry.methods import Job, evaluate
json.dump([evaluate(Job.from_json(job)) for job in json.load(sys.stdin)], sys.stdout)
"""


def assert_alike(found, expected, path=""):
    """To the last key and word; figures to well below any digit that is printed."""
    if isinstance(expected, dict):
        assert found.keys() == expected.keys(), path
        for key in expected:
            assert_alike(found[key], expected[key], f"{path}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), path
        for place, pair in enumerate(zip(found, expected, strict=True)):
            assert_alike(*pair, f"{path}/{place}")
    elif isinstance(expected, float):
        assert found is not None, path
        assert abs(found - expected) <= 1e-6, path
    else:
        assert found == expected, path


@pytest.fixture(scope="module", params=RELEASES)
def core(request):
    return request.param


@pytest.fixture(scope="module")
def release(tmp_path_factory, core):
    command = ["git", "archive", RELEASES[core][0], "colorimetry"]
    try:
        packed = subprocess.run(
            command, cwd=Path(__file__).parents[2], capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs the repository's history")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-x", "-C", folder], input=packed.stdout, check=True)
    return folder


@pytest.mark.parametrize(
    "seeds", [range(150), pytest.param(range(150, 1500), marks=pytest.mark.slow)]
)
def test_an_earlier_version_gives_what_its_release_gave(release, core, seeds):
    jobs = [RELEASES[core][1](seed) for seed in seeds]
    given = json.dumps([job.to_json() for job in jobs])
    command = [sys.executable, "-c", BY_THE_RELEASE]
    answer = subprocess.run(
        command, cwd=release, input=given, text=True, capture_output=True, check=True
    )
    for seed, job, expected in zip(seeds, jobs, json.loads(answer.stdout), strict=True):
        assert expected["core"] == core
        assert_alike(methods.evaluate(job, core=core), expected, str(seed))


def test_an_old_version_cannot_be_claimed_for_what_it_never_knew():
    one = sample(panel(0.3))
    job = Job(PAINT, [one], {"s": Specification({}, panel(0.3))})
    assert refusal_of(methods.evaluate, job, core="0.9").code == "job.unknown_core"
    staged = replace(one, points=[*one.points, Point("x", "", panel(0.5), stage=100)])
    assert (
        refusal_of(methods.evaluate, replace(job, samples=[staged]), core="1.0").code
        == "job.beyond_core"
    )
    lenient = replace(job, specifications={"s": Specification({"scatter": 50}, panel(0.3))})
    assert methods.evaluate(lenient, core="1.0")["verdict"] == "unjudged"
    scattered = Specification({}, panel(0.3), reference_points=[panel(0.29), panel(0.31)])
    later = replace(job, specifications={"s": scattered})
    assert refusal_of(methods.evaluate, later, core="2.0").code == "job.beyond_core"


def test_every_ruling_is_asked_for_and_belongs_to_a_version():
    source = "".join(
        path.read_text("utf-8") for path in Path(methods.__file__).parents[1].rglob("*.py")
    )
    for ruling in Ruling:
        assert ruling.since in CORE_VERSIONS[1:]
        assert f"Ruling.{ruling.name}" in source
