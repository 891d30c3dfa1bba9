"""Whatever the calculations say against a verdict is printed, in both forms of the protocol."""

from dataclasses import replace

import pytest

from colorimetry.messages import Message
from colorimetry.methods import METHODS
from reports import issue
from tests.reports.snapshots import snapshot
from tests.reports.steps import text_of
from tests.science.test_properties import todays_job


def squeezed(text):
    return "".join(text.split()).casefold().rstrip(".。")


def said_in(outcome):
    for result in outcome["samples"]:
        for kind in ("reasons", "deviations", "notes", "untested"):
            yield from result.get(kind, ())
    for lot in outcome["lots"]:
        yield from lot["details"]["reasons"]


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 300), marks=pytest.mark.slow)])
def test_every_reason_is_printed(seeds):
    lacking = set()
    for seed in seeds:
        job = todays_job(seed)
        samples = [replace(one, specification=one.specification and "spec") for one in job.samples]
        job = replace(job, samples=samples, specifications={"spec": job.specifications["s"]})
        languages = METHODS[job.method].languages
        language, form = languages[seed % len(languages)], ("full", "short")[seed // 3 % 2]
        content = snapshot(language=language, of=job, form=form)
        printed = squeezed(text_of(issue.draft_html(content)))
        for message in said_in(content["outcome"]):
            if squeezed(Message.from_json(message).text(language)) not in printed:
                lacking.add((message["code"], form))
    assert lacking == set()
