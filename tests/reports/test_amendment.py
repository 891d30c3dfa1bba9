"""The list of what an amendment changed."""

import json
from copy import deepcopy
from io import BytesIO

import pytest
from pypdf import PdfReader

from colorimetry.methods import Job, Limit, Point, Sample, Specification, evaluate
from colorimetry.readings import Coordinates, Reading
from reports.amendment import changes
from tests.releases import pinned
from tests.reports.snapshots import snapshot


def grey(lightness):
    return Reading("", "coordinates", coordinates=Coordinates("lab", (lightness, 0, 0), "D65", 10))


def panels(*lightnesses, upper=1.0, reference=50.0, language="en"):
    """Each panel's points by their L*. Between greys, ΔE*ab is the difference of those."""
    method = "gb-11186.3" if language == "zh" else "gost-r-71216"
    rules = Specification(reference=grey(reference), limits=[Limit("dE76", upper=upper)])
    samples = [
        Sample(f"s{n}", f"P{n}", [Point("", str(i), grey(L)) for i, L in enumerate(own, 1)], "spec")
        for n, own in enumerate(lightnesses, 1)
    ]
    return snapshot(language=language, of=Job(method, samples, {"spec": rules}))


def listed(before, after):
    return {what.replace("\u00a0", " "): (old, new) for what, old, new in changes(before, after)}


def test_a_sample_that_is_left_out_is_named_with_its_verdict():
    assert listed(panels([50], [53]), panels([50])) == {
        "Conclusion": ("does not conform", "conforms"),
        "Left out of the report": ("Sample 2 (P2): does not conform", "—"),
    }
    assert "P2" in listed(panels([50]), panels([50], [53]))["Added to the report"][1]


def test_a_point_that_is_left_out_is_named_with_the_figure_that_it_moved():
    found = listed(panels([50.5, 50.5, 50.8]), panels([50.5, 50.5]))
    assert found["Sample 1: readings left out"] == ("position 3", "—")
    assert found["Sample 1: result for ΔE*ab, D65"] == ("0.60; conforms", "0.50; conforms")


def test_a_limit_is_listed_once_for_all_its_samples():
    found = listed(panels([50], [53], [50]), panels([50], [53], [50], upper=4.0))
    assert found["Samples 1–3: requirement for ΔE*ab"] == ("≤ 1.00", "≤ 4.00")
    assert found["Sample 2: conformity"] == ("does not conform", "conforms")
    assert not [what for what in found if what.startswith(("Sample 1:", "Sample 3:"))]


def test_another_reference_is_listed_though_its_name_is_the_same():
    assert "Sample 1: values of the reference" in listed(panels([50]), panels([50], reference=50.2))


def test_a_change_over_an_exposure_is_listed_though_it_has_no_limit():
    def exposed(lightness):
        points = [Point("1", "1", grey(50)), Point("2", "1", grey(lightness), stage=24)]
        job = Job("gost-r-71216", [Sample("s", "P", points, "spec")], {"spec": Specification()})
        return snapshot(language="en", of=job)

    before, after = listed(exposed(58), exposed(50.25))["Sample 1: results, exposure 24"]
    # By formula (8), with ρ₀ = 0.04 taken off each Y: 116 · (0.21961^⅓ − 0.14419^⅓) = 9.16.
    assert ("ΔE*ab(t) 9.16" in before, "ΔE*ab(t) 0.29" in after) == (True, True)


def test_an_uncertainty_is_listed_though_its_figure_has_no_limit():
    before = panels([50.5])
    after = deepcopy(before)
    after["job"]["samples"][0]["uncertainty"] = {"dE2000": 0.9}
    after["outcome"] = evaluate(Job.from_json(after["job"]))
    assert "± 0.9" in listed(before, after)["Sample 1: results"][1]


def leaves(part, path=()):
    if isinstance(part, dict | list):
        for key, value in part.items() if isinstance(part, dict) else enumerate(part):
            yield from leaves(value, (*path, key))
    elif isinstance(part, str):
        yield path


@pytest.mark.parametrize("language", ["ru", "en", "zh"])
def test_each_text_that_describes_the_test_is_compared(language):
    before = panels([50], language=language)
    before["blank"] = {"name": "Полный", "code": "Ф-1", "version": 1}
    before["order"] |= {"fields": [{"label": "Договор", "value": "7"}], "opinions": "Годен"}
    before["testers"] = [{"name": "Техник"}]
    parts = ("laboratory", "customer", "order", "samples", "specifications", "equipment")
    fixed = {"logo", "kind", "key", "received_on", "tested_from", "tested_to"}
    fixed |= {"valid_from", "valid_until"}
    for path in leaves({part: before[part] for part in (*parts, "blank", "testers")}):
        if path[-1] in fixed or path in (("order", "number"), ("blank", "name")):
            continue
        after = part = deepcopy(before)
        for key in path[:-1]:
            part = part[key]
        part[path[-1]] = "ANOTHER"
        assert "ANOTHER" in json.dumps(changes(before, after)), path


def stored_in(name):
    (data,) = PdfReader(BytesIO(pinned.protocol(name))).attachments["colorlab-protocol.json"]
    return json.loads(data)["snapshot"]


@pytest.mark.parametrize("name", pinned.PROTOCOLS)
def test_a_released_protocol_is_compared_with_todays(name):
    before = stored_in(name)
    assert changes(before, before) == []
    after = deepcopy(before) | {"language": "en"}
    after["job"]["ambient"]["temperature"] = 31.25
    for record in after.get("ambient", ()):
        record["values"]["temperature"] = 31.25
    (first, *_) = after["job"]["samples"]
    after["job"]["samples"].append(first | {"key": "new", "name": "Twin", "number": 999})
    after["samples"]["new"] = after["samples"][first["key"]] | {"number": 999}
    after["outcome"] = evaluate(Job.from_json(after["job"]))
    found = listed(before, after)
    assert "Twin" in found["Added to the report"][1]
    assert "31.25" in str(found)
