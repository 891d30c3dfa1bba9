"""What holds after every step. To add one, write a function and list it in `INVARIANTS`."""

import re
from functools import cache

import numpy as np

from colorimetry import methods
from colorimetry.readings import Coordinates, Reading
from reports.models import Protocol
from tests.orders import making
from tests.search.laboratory import GLOSS_EXPANDED, LEAST_GLOSS, PLAN, reflectance

GREY = Reading("", "coordinates", coordinates=Coordinates("lab", (50.0, 0.0, 0.0), "D65", 10))
_WAVELENGTHS = np.arange(380.0, 785, 5)
_STATES = {"in_work": "open", "returned": "open"}


@cache
def _verdict(lightnesses, gloss, limit, expanded):
    def point(number, lightness):
        values = np.full_like(_WAVELENGTHS, reflectance(lightness))
        reading = Reading("", "reflectance", _WAVELENGTHS, values, **PLAN)
        return methods.Point(str(number), str(number), reading)

    points = [point(*pair) for pair in enumerate(lightnesses)]
    limits = [methods.Limit("dE76", upper=limit), methods.Limit("gloss", lower=LEAST_GLOSS)]
    rules = methods.Specification(reference=GREY, limits=limits, decision_rule="guard_band")
    value = methods.TypedValue("gloss", gloss, not_tested=not gloss)
    sample = methods.Sample("1", "", points, "grey", uncertainty={"dE76": expanded}, values=[value])
    own = [methods.OwnCharacteristic("gloss", "Gloss", decimals=0, uncertainty=GLOSS_EXPANDED)]
    job = methods.Job(making.PAINT, [sample], {"grey": rules}, characteristics=own)
    return methods.evaluate(job)["verdict"]


def verdicts_of(document):
    """A fresh evaluation, by the library alone, of what the model counts."""
    work, gloss = document.work, document.work.counted_gloss()
    return {
        name: _verdict(
            tuple(p.lightness for p in own.values()), gloss[name], work.limit, document.expanded
        )
        for name, own in work.counted().items()
        if own or gloss[name]
    }


def _keys(counted):
    return {name: set(points) for name, points in counted.items()}


def what_counts_is_what_the_model_says(lab):
    api, model = lab.technician.api, lab.model
    order = api.get(f"/orders/{lab.order}")
    assert _STATES.get(order["state"], order["state"]) == model.state
    assert (order["customer_id"], order["internal"]["amendment_reason"]) == (
        model.customer,
        model.reason,
    )
    described = order | order["internal"]
    assert {name: described[name] for name in model.work.details} == model.work.details
    counted = {
        sample["name"]: {
            point["id"]
            for point in api.items(f"/samples/{sample['id']}/measurements")
            if not point["exclusion_reason"]
        }
        for sample in api.items("/samples", order_id=lab.order)
        if not sample["is_excluded"]
    }
    assert counted == _keys(model.work.counted())


def a_shown_verdict_equals_a_fresh_evaluation(lab):
    """While work waits, or a signature is overtaken, the site may show no verdict instead."""
    model, api = lab.model, lab.technician.api
    if model.state == "withdrawn":
        assert api.items("/results", order_id=lab.order) == []
        return
    frozen = {"issued": model.in_state("issued"), "approved": model.protocols[-1:]}
    document = frozen[model.state][0].document if model.state in frozen else model.document()
    verdicts = verdicts_of(document)
    # The list is read first, since opening the order may set off a calculation.
    (listed,) = lab.manager.browser.get("/orders/", {"state": "all"}).context["table"].records
    results = api.items("/results", order_id=lab.order)
    shown = {item["sample_name"]: item["verdict"] for item in results if not item["is_stale"]}
    may_wait = model.state == "submitted" or lab.waiting_jobs()
    assert shown == verdicts or (may_wait and not shown)
    whole = next((v for v in ("fail", "unjudged", "pass") if v in verdicts.values()), "")
    assert listed.calculation.shown_verdict in (whole, *(("outdated", "") if may_wait else ()))


def the_signers_list_agrees_with_the_document(lab):
    """Each exclusion has a reason of its own, by which the findings are read."""
    work = lab.model.work
    if lab.model.state not in ("open", "submitted") or not work.points:
        return
    findings = lab.technician.api.get(f"/orders/{lab.order}/findings")["items"]
    texts = " ".join(item["text"] for item in findings if item["code"] == "excluded")
    told = set(re.findall(r"Why-\d+x", texts))
    assert {lab.exclusions[why] for why in told & lab.exclusions.keys()} <= work.left_out.keys()
    if not any(item["code"] == "more_changes" for item in findings):
        assert set(filter(None, work.left_out.values())) <= told


def a_sealed_document_is_one_that_both_signers_saw(lab):
    for protocol in lab.model.protocols[-1:]:
        snapshot, document = Protocol.objects.get(pk=protocol.key).snapshot, protocol.document
        assert protocol.seen == [document, document]
        job, work = snapshot["job"], document.work
        points = {s["name"]: {int(point["key"]) for point in s["points"]} for s in job["samples"]}
        assert points == _keys(work.counted())
        gloss = {s["name"]: tuple(sorted(s["values"][0]["readings"])) for s in job["samples"]}
        assert gloss == work.counted_gloss()
        verdicts = [result["verdict"] for result in snapshot["outcome"]["samples"]]
        assert dict(zip(points, verdicts, strict=True)) == verdicts_of(document)
        assert {rules["limits"][0]["upper"] for rules in job["specifications"].values()} == {
            work.limit
        }
        assert snapshot.get("replaces", {}).get("reason", "") == document.reason
        assert snapshot["order"]["observations"] == work.details["observations"]
        testers = {point.tester for own in work.counted().values() for point in own.values()}
        testers |= {name for key in work.counted_samples() for _reading, name in work.gloss[key]}
        assert {item["name"] for item in snapshot["testers"]} == testers


def a_customer_sees_only_their_own_issued_results(lab):
    model = lab.model
    for customer, contact in lab.contacts.items():
        own = [p for p in model.protocols if p.document.customer == customer]
        given = {p.key: p for p in own if p.is_given and not p.is_hidden}
        shown = {item["id"]: item["state"] for item in contact.api.items("/protocols")}
        assert shown == {key: protocol.state for key, protocol in given.items()}
        in_force = [verdicts_of(p.document) for p in given.values() if p.state == "issued"]
        results = {item["sample_name"]: item["verdict"] for item in contact.api.items("/results")}
        assert results == (in_force[0] if in_force else {})
        is_theirs = customer == model.customer and not model.is_closed
        work = model.last_given().document.work if given else model.work
        batches = [order["batch"] for order in contact.api.items("/orders")]
        assert batches == [work.details["batch"]] * is_theirs


INVARIANTS = (
    a_shown_verdict_equals_a_fresh_evaluation,
    what_counts_is_what_the_model_says,
    the_signers_list_agrees_with_the_document,
    a_sealed_document_is_one_that_both_signers_saw,
    a_customer_sees_only_their_own_issued_results,
)
