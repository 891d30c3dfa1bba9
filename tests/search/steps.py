"""The steps that people take. To add one, write one more function here.

A step opens its page, yields, and then sends it: other steps may come between. If the site accepts
it, the step does to the model what its person meant on the page that they saw, and no more.
`when` says where a step makes sense, and `weight` how often it is chosen there. If another step
could spoil its page, say so in `RIVALS`.
"""

from collections.abc import Callable
from typing import NamedTuple

from tests.conftest import PASSWORD
from tests.equipment.steps import Bench
from tests.orders import making, office
from tests.search.laboratory import LEAST_GLOSS, PLAN, Page, reflectance
from tests.search.model import Protocol

# Against a reference of L* 50, each limit and each U turns the verdict on some of these.
LIGHTNESSES, LIMITS, EXPANDED = (50.2, 50.75, 53.0), (1.0, 0.6, 4.0), (0.1, 0.35, 0.5)
GLOSSES = ([70.0], [79.0, 83.0], [95.5], [])


class Step(NamedTuple):
    take: Callable
    when: Callable

    def __repr__(self):
        return self.take.__name__


STEPS = []


def step(when=lambda lab: True, weight=1):
    def add(take):
        STEPS.extend([Step(take, when)] * weight)
        return take

    return add


def possible(lab):
    return [item for item in STEPS if item.when(lab)]


def at_once(take, lab, pick):
    """Take a step with nothing in between, and let the workers finish."""
    for _ in take(lab, pick):
        pass
    lab.run_jobs()
    lab.steps_taken += 1


def in_state(*states):
    return lambda lab: lab.model.state in states


def has_samples(least):
    return lambda lab: lab.model.state == "open" and len(lab.model.work.counted_samples()) >= least


def anyone(lab, pick):
    return pick([lab.technician, lab.manager])


def must_go_through(lab, opened_at, was_accepted):
    """Only a page that something has overtaken may be refused."""
    assert was_accepted or lab.steps_taken != opened_at
    return was_accepted


# At the bench.


@step(lambda lab: lab.model.state == "open" and not lab.failed_check, weight=2)
def measure(lab, pick):
    person, name, lightness = anyone(lab, pick), lab.fresh("Panel"), pick(LIGHTNESSES)
    readings = {lab.fresh("Spot"): lightness for _ in range(pick([2, 1]))}
    file = making.table({key: reflectance(value) for key, value in readings.items()})
    where = {"order_id": lab.order, "instrument_id": lab.instrument.pk}
    upload = f"/uploads/{(key := person.api.upload(file, **where)['id'])}"
    lab.run_jobs()
    shown = person.api.get(f"{upload}/preview")
    arrangement = {
        "revision": shown["revision"],
        "plan": {part: PLAN[part] for part in shown["unsaid"]},
        "readings": [
            {"number": number, "sample": name, "position": str(number), "taken": True}
            for number in range(1, len(readings) + 1)
        ],
    }
    revision = person.api.post(f"{upload}/arrange", arrangement)["revision"]
    person.api.post(f"{upload}/confirm", {"revision": revision})
    lab.arriving[key] = name, lightness, person.user.full_name
    yield


@step(in_state("open"))
def describe(lab, pick):
    page, opened_at = Page(anyone(lab, pick), f"{lab.url}edit/"), lab.steps_taken
    typed = {pick(list(lab.model.work.details)): lab.fresh("Text")}
    yield
    if must_go_through(lab, opened_at, page.send(**typed)):
        lab.model.work.details |= typed


@step(has_samples(1))
def rename_sample(lab, pick):
    sample, name = pick(lab.model.work.counted_samples()), lab.fresh("Panel")
    yield
    if anyone(lab, pick).tries("patch", f"/samples/{sample}", {"name": name}):
        lab.model.work.samples[sample] = name


@step(has_samples(2), weight=2)
def exclude_sample(lab, pick):
    sample, reason = pick(lab.model.work.counted_samples()[::-1]), lab.fresh("Why")
    yield
    if anyone(lab, pick).tries("post", f"/samples/{sample}/exclude", {"reason": reason}):
        lab.leave_out("sample", sample, reason)


@step(lambda lab: has_samples(1)(lab) and not lab.failed_check, weight=2)
def measure_and_exclude(lab, pick):
    """It leaves what the protocol prints as it was."""
    yield
    if has_samples(1)(lab) and not lab.failed_check:
        at_once(measure, lab, pick)
        at_once(exclude_sample, lab, lambda options: options[0])


@step(has_samples(2))
def merge_samples(lab, pick):
    chosen, person = lab.model.work.counted_samples()[-2:], anyone(lab, pick)
    page, opened_at = Page(person, lab.url, f"{lab.url}samples/"), lab.steps_taken
    yield
    if must_go_through(lab, opened_at, page.send(chosen=chosen, merge="", specification="")):
        work = lab.model.work
        chosen.sort(key=lambda key: person.api.get(f"/samples/{key}")["is_excluded"])
        kept, gone = chosen
        for point in work.counted()[work.samples[gone]].values():
            point.sample = kept
        work.gloss[kept] += work.gloss.pop(gone)
        work.left_out["sample", gone] = ""


@step(has_samples(1), weight=3)
def type_gloss(lab, pick):
    """Only one who saw a value can mean to replace it."""
    sample, person = pick(lab.model.work.counted_samples()), anyone(lab, pick)
    seen = [reading for reading, _tester in lab.model.work.gloss[sample]]
    readings = pick([own for own in GLOSSES if own != sorted(seen)])
    cell = {f"value-{sample}-{lab.gloss.pk}": "; ".join(map(str, readings)) or "н/и"}
    page, opened_at = Page(person, lab.url, f"{lab.url}cells/"), lab.steps_taken
    yield
    now = sorted(reading for reading, _tester in lab.model.work.gloss.get(sample, ()))
    was_accepted = page.send(**cell, **{"values-reason": lab.fresh("Slip")})
    if must_go_through(lab, opened_at, was_accepted) and now != readings:
        assert now == sorted(seen), "It replaced a value that its person had not seen."
        lab.model.work.gloss[sample] = [(reading, person.user.full_name) for reading in readings]


def points_in_sight(lab):
    work = lab.model.work
    return [key for key, point in work.points.items() if point.sample in work.counted_samples()]


def counted_points(lab):
    return [key for own in lab.model.work.counted().values() for key in own]


@step(lambda lab: lab.model.state == "open" and counted_points(lab), weight=2)
def exclude_point(lab, pick):
    point, reason = pick(lab.likely(counted_points(lab))), lab.fresh("Why")
    page = Page(anyone(lab, pick), f"/orders/measurements/{point}/exclude/")
    opened_at = lab.steps_taken
    yield
    if must_go_through(lab, opened_at, page.send(reason=reason)):
        lab.leave_out("point", point, reason)


@step(lambda lab: lab.model.state == "open" and points_in_sight(lab), weight=2)
def move_point(lab, pick):
    """Only one who saw that a point is excluded can mean to bring it back."""
    work, point = lab.model.work, pick(points_in_sight(lab))
    lab.last_point = point
    target, was_excluded = pick(work.counted_samples()), ("point", point) in work.left_out
    stays, name = target == work.points[point].sample, work.samples[target]
    page = Page(anyone(lab, pick), f"/orders/measurements/{point}/move/")
    opened_at = lab.steps_taken
    yield
    if must_go_through(lab, opened_at, page.send(sample=name, position=lab.fresh("At"))):
        if not stays:
            lab.model.work.points[point].sample = target
        if was_excluded:
            lab.model.work.left_out.pop(("point", point), None)


@step(lambda lab: lab.model.state == "open" and lab.model.newest_limit != lab.model.work.limit, 3)
def move_to_current_version(lab, pick):
    page, limit = Page(anyone(lab, pick), f"{lab.url}versions/"), lab.model.newest_limit
    opened_at = lab.steps_taken
    yield
    if must_go_through(lab, opened_at, page.send(reason="Новая версия")):
        lab.model.work.limit = limit


# Around the order.


@step()
def revise_specification(lab, pick):
    limit = pick([limit for limit in LIMITS if limit != lab.model.newest_limit])
    yield
    limits = [{"characteristic": "dE76", "upper": limit}]
    limits += [{"characteristic": lab.gloss.key, "lower": LEAST_GLOSS}]
    change = {"limits": limits, "reason": "Изменение"}
    if lab.manager.tries("post", f"/specifications/{lab.specification.pk}/versions", change):
        lab.model.newest_limit = limit


@step()
def revise_budget(lab, pick):
    yield
    lab.model.expanded = pick([value for value in EXPANDED if value != lab.model.expanded])
    office.new_budget(lab.manager.user, lab.instrument, lab.model.expanded)


@step(lambda lab: lab.model.state in ("open", "submitted") and not lab.failed_check)
def fail_a_check(lab, pick):
    yield
    if not lab.failed_check:
        lab.run_jobs()
        bench = Bench(lab.instrument, lab.manager.user, lab.technician.user)
        lab.failed_check = bench, bench.failed()


@step(lambda lab: lab.failed_check, weight=6)
def void_the_check(lab, pick):
    yield
    if lab.failed_check:
        (bench, check), lab.failed_check = lab.failed_check, None
        bench.void(check)


@step(lambda lab: lab.model.state == "submitted" or lab.is_holding)
def switch_holding(lab, pick):
    yield
    lab.is_holding = not lab.is_holding
    office.hold(lab.is_holding)


# Signing and issue.


def _signed(lab, person, name):
    """Gives what the signer saw, if the signature was taken."""
    page, seen = Page(person, f"{lab.url}review/", f"{lab.url}{name}/"), lab.model.document()
    opened_at, is_offered = lab.steps_taken, page.shown.context["sign_at"]
    page.fields = {"seen": page.shown.context["digest"]}
    yield
    was_accepted = page.send(password=PASSWORD)
    if is_offered:
        must_go_through(lab, opened_at, was_accepted)
    if was_accepted:
        assert not lab.failed_check
        assert seen == lab.model.document(), "The signer did not see this."
    return seen if was_accepted else None


@step(in_state("open"), weight=6)
def submit(lab, pick):
    if seen := (yield from _signed(lab, pick([lab.technician, lab.colleague]), "submit")):
        lab.model.state, lab.model.submitted = "submitted", seen


@step(in_state("submitted"), weight=5)
def approve(lab, pick):
    if seen := (yield from _signed(lab, lab.manager, "approve")):
        key = max(item["id"] for item in lab.manager.api.items("/protocols", order_id=lab.order))
        lab.model.protocols.append(Protocol(key, lab.model.document(), [lab.model.submitted, seen]))
        lab.model.state = "approved"


def _with_reason(lab, url, **typed):
    """A manager's step that is never refused on a fresh page. Gives the reason, if it was taken."""
    page, opened_at, reason = Page(lab.manager, url), lab.steps_taken, lab.fresh("Why")
    yield
    return reason if must_go_through(lab, opened_at, page.send(reason=reason, **typed)) else None


@step(in_state("submitted"))
def send_back(lab, pick):
    if (yield from _with_reason(lab, f"{lab.url}return/")):
        lab.model.state = "open"


@step(in_state("submitted"), weight=3)
def rework(lab, pick):
    """A whole round, so that a page which waits meets a signed order again."""
    yield
    if lab.model.state == "submitted":
        at_once(send_back, lab, pick)
        changes = [item.take for item in possible(lab) if item.take in RIVALS[submit]]
        for take in (pick(changes), submit):
            at_once(take, lab, pick)


@step(lambda lab: lab.model.in_state("held") and not lab.is_holding, weight=4)
def release(lab, pick):
    (protocol,) = lab.model.in_state("held")
    page = Page(lab.manager, f"/protocols/{protocol.key}/", f"/protocols/{protocol.key}/release/")
    yield
    if page.send():
        assert protocol.state == "held"
        lab.model.issue(protocol)


@step(lambda lab: lab.model.state in ("issued", "withdrawn"), weight=6)
@step(lambda lab: lab.model.state == "open" and lab.model.reason, weight=2)
def amend(lab, pick):
    if lab.model.is_closed:
        yield
        if lab.model.is_closed:
            assert not Page(lab.manager, f"{lab.url}amend/").send(reason="Заново")
    elif reason := (yield from _with_reason(lab, f"{lab.url}amend/")):
        assert not lab.model.is_closed
        lab.model.amend(reason)


@step(lambda lab: lab.model.reason, weight=2)
def drop_amendment(lab, pick):
    if reason := (yield from _with_reason(lab, f"{lab.url}abandon/")):
        lab.model.drop(reason)
        lab.arriving.clear()


@step(lambda lab: lab.model.in_state("pending", "held", "issued"))
def withdraw(lab, pick):
    protocol = pick(lab.model.in_state("pending", "held", "issued"))
    typed = pick([{}, {"end_access": "on"}])
    if (yield from _with_reason(lab, f"/protocols/{protocol.key}/withdraw/", **typed)):
        lab.model.withdraw(protocol)
        if typed:
            lab.model.close()
            lab.arriving.clear()


@step(lambda lab: lab.model.is_closed, weight=6)
@step(in_state("issued", "approved"))
def reissue(lab, pick):
    (right,) = lab.contacts.keys() - {lab.model.customer}
    if (yield from _with_reason(lab, f"{lab.url}reissue/", customer=right)):
        lab.model.close()
        lab.arriving.clear()
        lab.model.customer, lab.model.state, lab.model.is_closed = right, "open", False


# Chance alone would seldom put these between a page's opening and its sending.
RIVALS = {
    describe: [describe, drop_amendment],
    move_point: [exclude_point, rename_sample, merge_samples, drop_amendment],
    move_to_current_version: [revise_specification],
    submit: [measure_and_exclude, amend, describe, revise_budget, type_gloss],
    type_gloss: [type_gloss, merge_samples, drop_amendment],
    approve: [rework, revise_budget, withdraw],
    amend: [withdraw, amend],
    release: [withdraw, drop_amendment],
}
