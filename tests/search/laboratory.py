"""One order in a laboratory, as its people and their programs reach it. All of it is invented."""

from itertools import count

from django.contrib import messages

from labsite.jobs.models import Job
from labsite.jobs.running import execute, run_due
from labsite.jobs.work import REGISTRY
from tests.api.calling import Caller
from tests.conftest import browser_of
from tests.orders import making, office
from tests.orders.pages import fields_of
from tests.search.model import Model, Point, Work

LIMIT, EXPANDED = 1.0, 0.1
LEAST_GLOSS, GLOSS_EXPANDED, USUAL_GLOSS = 80.0, 2.0, 90.0
PLAN = {"geometry": "d/8", "specular": "included"}


def reflectance(lightness):
    """Of a flat spectrum with this L*, by formula (8) of ГОСТ Р 71216."""
    return round(((lightness + 16) / 116) ** 3, 7)


class Person:
    def __init__(self, user):
        self.user, self.browser, self.api = user, browser_of(user), Caller(user)

    def tries(self, method, path, body):
        """Whether the API accepted it."""
        status = self.api.request(method, path, body).status_code
        assert status in (200, 201, 409, 422)
        return status < 400


class Page:
    """It is opened now, and may be sent after others have taken their steps."""

    def __init__(self, person, url, to=None):
        self.browser, self.url = person.browser, to or url
        self.shown = self.browser.get(url)
        self.fields = fields_of(self.shown)

    def send(self, **typed):
        """Whether the site accepted it."""
        answer = self.browser.post(self.url, self.fields | typed)
        assert answer.status_code in (200, 302)
        levels = {message.level for message in messages.get_messages(answer.wsgi_request)}
        self.browser.cookies.pop("messages", None)
        return answer.status_code == 302 and messages.ERROR not in levels


class Laboratory:
    """`cast` has the people, the instrument and the specification, which every run shares."""

    def __init__(self, cast):
        vars(self).update(vars(cast))
        customer = next(iter(self.contacts))
        self.model = Model(customer, Work(LIMIT), EXPANDED, LIMIT)
        described = {"product": "Эмаль серая", "preparation": "Распыление", "method": making.PAINT}
        described |= {"temperature": 23.0, "humidity": 50.0, "customer_id": customer}
        order = self.technician.api.post(
            "/orders", described | {"specification_id": self.specification.pk}, status=201
        )
        self.order, self.url = order["id"], f"/orders/{order['id']}/"
        self.serials, self.steps_taken = count(1), 0
        # Confirmed files whose readings do not count yet: key → (sample, lightness, tester).
        self.arriving = {}
        # Every exclusion so far: its reason → what it left out.
        self.exclusions = {}
        self.is_holding, self.failed_check, self.last_point = False, None, None
        office.hold(False)

    def fresh(self, word):
        """A text that no other step has used."""
        return f"{word}-{next(self.serials)}x"

    def likely(self, points):
        """Mostly the one that someone has just opened."""
        return [self.last_point] * 3 * (self.last_point in points) + points

    def leave_out(self, kind, key, reason):
        self.model.work.left_out[kind, key] = reason
        self.exclusions[reason] = kind, key

    def waiting_jobs(self):
        return list(Job.objects.order_by("pk"))

    def run_job(self, job, *, and_again):
        if and_again:
            REGISTRY[job.work].request(job.subject)
        execute(job.pk)
        self._catch_up()

    def run_jobs(self):
        run_due()
        self._catch_up()
        run_due()
        assert not self.arriving
        assert not self.model.in_state("pending")

    def _catch_up(self):
        """The model learns which work has ended, and the keys that it gave to new records."""
        api, model = self.technician.api, self.model
        for upload in list(self.arriving):
            state = api.get(f"/uploads/{upload}")["state"]
            if state == "ready":
                # A change of the order's conditions sends a confirmed file back to the sheet.
                api.post(f"/uploads/{upload}/discard")
                del self.arriving[upload]
            elif state == "done":
                name, lightness, tester = self.arriving.pop(upload)
                samples = api.items("/samples", order_id=self.order)
                (sample,) = [item["id"] for item in samples if item["name"] == name]
                model.work.samples[sample] = name
                for point in api.items(f"/samples/{sample}/measurements"):
                    model.work.points[point["id"]] = Point(sample, lightness, tester)
                # Each new panel has its gloss typed at once, so that the order can be signed.
                value = {"characteristic": self.gloss.key, "readings": [USUAL_GLOSS]}
                api.post(f"/samples/{sample}/values", value, status=201)
                model.work.gloss[sample] = [(USUAL_GLOSS, self.technician.user.full_name)]
        for protocol in model.in_state("pending"):
            if api.get(f"/protocols/{protocol.key}")["state"] != "pending":
                protocol.state = "held"
                if not self.is_holding:
                    model.issue(protocol)
