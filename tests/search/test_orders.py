"""People work an order in any way, with old pages and late workers, and nothing false comes of it.

steps.py has what they do, model.py what should follow, and invariants.py what always holds.
`--hypothesis-profile long` searches afresh, and further.
"""

from types import SimpleNamespace

import pytest
from django.db import transaction
from hypothesis import Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from colorimetry.methods import Limit
from labsite.accounts.models import Role
from reports import keys
from tests.conftest import make_user
from tests.equipment.making import make_instrument
from tests.orders import making, office
from tests.orders.conftest import quick_pdf  # noqa: F401
from tests.search import steps
from tests.search.invariants import INVARIANTS
from tests.search.laboratory import EXPANDED, GLOSS_EXPANDED, LEAST_GLOSS, LIMIT, Laboratory, Person

pytestmark = pytest.mark.slow

# A run starts somewhere along this way, so that short runs reach its end too.
WAY = [steps.submit, steps.approve, steps.amend, steps.submit]
# Hypothesis's own draws favour the first of a list, and would seldom reach the other steps.
RANDOM = st.randoms(use_true_random=True)


@pytest.fixture
def cast(technician, manager, contact, outsider, customer, other_customer):
    keys.ensure_key("Лаборатория")
    instrument = make_instrument(manager)
    office.new_budget(manager, instrument, EXPANDED)
    gloss = making.make_characteristic(manager, uncertainty=GLOSS_EXPANDED)
    limits = [Limit("dE76", upper=LIMIT), Limit(gloss.key, lower=LEAST_GLOSS)]
    rules = {"decision_rule": "guard_band", "limits": limits}
    return SimpleNamespace(
        gloss=gloss,
        technician=Person(technician),
        colleague=Person(make_user("colleague", Role.TECHNICIAN)),
        manager=Person(manager),
        contacts={customer.pk: Person(contact), other_customer.pk: Person(outsider)},
        instrument=instrument,
        specification=making.make_specification(manager, None, **rules),
    )


class Orders(RuleBasedStateMachine):
    def __init__(self, cast):
        super().__init__()
        self.run = transaction.atomic()
        self.run.__enter__()
        self.lab, self.open_pages = Laboratory(cast), []

    def teardown(self):
        transaction.set_rollback(True)
        self.run.__exit__(None, None, None)

    def check(self):
        self.lab.steps_taken += 1
        for invariant in INVARIANTS:
            invariant(self.lab)

    def open_page(self, among=()):
        possible = steps.possible(self.lab)
        named = [step for step in dict.fromkeys(possible) if step.take in among]
        chosen = self.pick(named or possible)
        note(f"# opens: {chosen}")
        page = chosen.take(self.lab, self.pick)
        next(page)
        return chosen, page

    def send(self, opened, *, may_be_late=True):
        note(f"# sends: {opened[0]}")
        next(opened[1], None)
        if not may_be_late or self.pick([True, True, False]):
            self.lab.run_jobs()
        self.check()

    def pick(self, options):
        return self.random.choice(options)

    @initialize(random=RANDOM)
    def start(self, random):
        self.random = random
        for take in (steps.measure, *WAY[: random.randint(0, len(WAY))]):
            note(f"# starts with: {take.__name__}")
            steps.at_once(take, self.lab, self.pick)

    @rule(random=RANDOM)
    def take_a_step(self, random):
        self.random = random
        self.send(self.open_page())

    @rule(random=RANDOM)
    def send_an_overtaken_page(self, random):
        self.random = random
        opened = self.open_page(steps.RIVALS)
        self.send(self.open_page(steps.RIVALS.get(opened[0].take, ())), may_be_late=False)
        self.send(opened)

    @rule(random=RANDOM)
    def leave_a_page_open_or_send_one(self, random):
        self.random = random
        if self.open_pages and self.pick([True, False]):
            self.send(self.open_pages.pop(0))
        else:
            self.open_pages.append(self.open_page())
            self.lab.steps_taken += 1

    @precondition(lambda self: self.lab.waiting_jobs())
    @rule(random=RANDOM)
    def run_one_job(self, random):
        self.random = random
        job = self.pick(self.lab.waiting_jobs())
        note(f"# runs: {job.work}")
        self.lab.run_job(job, and_again=self.pick([True, False]))
        self.check()


@pytest.mark.usefixtures("quick_pdf")
def test_no_way_of_working_an_order_breaks_an_invariant(cast):
    runs, length = (6, 6) if settings().derandomize else (60, 20)
    # A run is short enough to read as it is, and shrinking it would take many minutes.
    search = settings(max_examples=runs, stateful_step_count=length, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Orders(cast), settings=search)
