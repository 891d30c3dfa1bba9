"""A step acts on what the person saw."""

import re
from dataclasses import replace

import pytest
from django.urls import get_resolver, reverse

from colorimetry.methods import Limit
from labsite.jobs.running import run_due
from labsite.orders.intake import attachments, editing, placements, samples, uploading
from labsite.orders.models import Order, Sample
from labsite.specifications.library import revise_specification
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import fields_of, send, text_of, verdicts

pytestmark = pytest.mark.slow

# These make another order, or calculate what is stored.
CHANGE_NO_ORDER = re.compile(r"/orders/(new/|\d+/(repeat|calculate)/)?")


class Tab:
    """A page that was opened, and is sent later."""

    def __init__(self, browser, url, to=None):
        self.browser, self.url, self.fields = browser, to or url, fields_of(browser.get(url))

    def send(self, **typed):
        page = self.browser.post(self.url, self.fields | typed)
        run_due()
        if page.status_code == 302:
            return self.browser.get(page.url)
        self.fields = fields_of(page)
        return page


@pytest.fixture
def panels(order, technician):
    levels = {"П1 т1": GREY_50, "П1 т2": GREY_60, "П2 т1": GREY_50, "П3 т1": GREY_50}
    making.measure(order, technician, table(levels))
    return order


@pytest.fixture
def point(panels):
    return panels.measurements.get(name="П1 т2")


@pytest.fixture
def moving(browser, point):
    return Tab(browser, f"{point.get_absolute_url()}move/")


def place_of(point):
    point.refresh_from_db()
    return str(point), point.exclusion_reason


def names(order):
    return sorted(order.samples.filter(is_excluded=False).values_list("name", flat=True))


def rename(old, new, by):
    sample = Sample.objects.get(name=old)
    sample.name = new
    samples.edit_sample(sample, by=by)


def merge(order, gone, kept, by):
    gone, kept = (order.samples.get(name=name) for name in (gone, kept))
    placements.merge(order, [gone.pk], into=kept, by=by, reason="Одна панель")


def test_an_old_move_does_not_revive_an_excluded_point(panels, point, moving, manager):
    placements.exclude_measurement(point, by=manager, reason="Царапина")
    page = moving.send(position="5")
    assert "Царапина" in text_of(page)
    assert (place_of(point), verdicts(panels)["П1"]) == (("П1 / 2", "Царапина"), "pass")
    moving.send()
    assert place_of(point) == ("П1 / 5", "")


def test_a_mistake_in_an_old_form_does_not_hide_the_change(point, moving, manager):
    placements.exclude_measurement(point, by=manager, reason="Царапина")
    assert "Царапина" in text_of(moving.send(reason=""))


def test_a_move_and_a_rename_both_stand(panels, point, moving, manager):
    rename("П1", "Дверь", manager)
    moving.send(position="5")
    assert (place_of(point)[0], names(panels)) == ("Дверь / 5", ["Дверь", "П2", "П3"])


def test_an_old_move_does_not_undo_a_merge(panels, point, moving, manager):
    merge(panels, "П1", "П2", manager)
    before = place_of(point)
    moving.send(position="5")
    assert place_of(point) == before
    moving.send()
    assert (place_of(point)[0], names(panels)) == ("П2 / 5", ["П2", "П3"])


@pytest.mark.parametrize("is_merged", [False, True])
def test_a_move_to_a_name_that_is_gone_is_refused(panels, point, moving, manager, is_merged):
    merge(panels, "П2", "П3", manager) if is_merged else rename("П2", "П4", manager)
    page = moving.send(sample="П2")
    assert f"«П2» — теперь «{'П3' if is_merged else 'П4'}»" in text_of(page)
    assert ("П2" in names(panels), place_of(point)[0]) == (False, "П1 / 2")
    assert moving.fields["sample"] == "П2"


def test_a_move_stands_beside_changes_to_other_samples(panels, point, moving, manager):
    rename("П3", "П4", manager)
    moving.send(sample="П2")
    assert place_of(point)[0] == "П2 / 2"


def test_only_the_version_that_was_shown_is_applied(browser, measured, manager, specification):
    def revise(upper):
        rules = replace(specification.current.rules, limits=[Limit("dE76", upper=upper)])
        revise_specification(specification, by=manager, reason="Изменение", rules=rules)
        specification.refresh_from_db()

    revise(2)
    tab = Tab(browser, f"/orders/{measured.pk}/versions/")
    revise(12)
    assert str(specification.current) in text_of(tab.send(reason="Письмо"))
    assert (Order.objects.get().specification.number, tab.fields["reason"]) == (1, "Письмо")
    tab.send()
    assert Order.objects.get().specification.number == 3


@pytest.mark.parametrize("in_table", [False, True])
def test_no_marking_is_saved_to_a_sample_that_was_merged_away(browser, panels, manager, in_table):
    sample, url = panels.samples.get(name="П2"), panels.get_absolute_url()
    tab, field = Tab(browser, f"{sample.get_absolute_url()}edit/"), "marking"
    if in_table:
        tab, field = Tab(browser, url, f"{url}cells/"), f"marking-{sample.pk}"
    merge(panels, "П2", "П3", manager)
    page = tab.send(**{field: "М-17"})
    assert "«П2» объединён с «П3»" in text_of(page)
    assert "М-17" in page.text
    assert not Sample.objects.exclude(marking="").exists()


def test_a_ticked_sample_that_gained_a_point_is_not_excluded(browser, panels, point, manager):
    url, second = panels.get_absolute_url(), panels.samples.get(name="П2")
    tab = Tab(browser, url, f"{url}samples/")
    placements.place(panels, [point.pk], sample=second, by=manager, reason="Не та панель")
    page = tab.send(chosen=second.pk, exclude="", reason="Чужая")
    assert (names(panels), fields_of(page)["reason"]) == (["П1", "П2", "П3"], "Чужая")
    tab.send(chosen=panels.samples.get(name="П3").pk, exclude="", reason="Чужая", once="")
    assert names(panels) == ["П1", "П2"]


def test_an_order_that_was_measured_meanwhile_is_not_cancelled(browser, order, manager):
    tab = Tab(browser, f"/orders/{order.pk}/cancel/")
    making.measure(order, manager)
    tab.send(reason="Пустой")
    assert Order.objects.get().is_open


def test_a_program_needs_no_revision(browser, point):
    browser.post(f"{point.get_absolute_url()}move/", {"sample": "П2", "reason": "Не та"})
    assert place_of(point)[0] == "П2 / 2"


def test_a_corrected_customer_takes_nothing_from_the_former(
    browser, technician, customer, other_customer
):
    earlier = making.make_order(technician, customer, basis="Договор 7", maker="Завод")
    copied = editing.repeat_order(earlier, by=technician)
    typed = making.make_order(technician, customer, basis="Заявка 9", maker=customer.name)
    for order in (copied, typed):
        send(browser, f"/orders/{order.pk}/customer/", customer=other_customer.pk, reason="Ошибка")
    moved = Order.objects.filter(customer=other_customer).order_by("pk")
    assert list(moved.values_list("basis", "maker")) == [("", ""), ("Заявка 9", "")]


def pages_of(records):
    """Every address of the orders' pages that takes one key, or none."""
    routes = get_resolver().namespace_dict["orders"][1].reverse_dict
    for name in (name for name in routes if isinstance(name, str)):
        path, keys = routes[name][0][0]
        if not keys:
            yield reverse(f"orders:{name}")
        elif keys == ["pk"] and path.startswith("orders/"):
            for record in records[path.partition("/%")[0]]:
                yield f"{reverse(f'orders:{name}', args=[record.pk])}?sample={records['sample']}"


def test_every_form_that_changes_an_order_carries_a_revision(issued, technician, manager, customer):
    opened, signed = (making.make_order(technician, customer) for _ in range(2))
    done = making.measure(opened, technician)
    making.measure(signed, technician)
    making.submit(signed, technician)
    waiting = making.make_order(technician, customer)
    uploading.receive(b"in the inbox", "a.csv", by=technician)
    records = {
        "orders": [opened, signed, issued, waiting],
        "orders/files": [done, making.previewed(waiting, technician, table({"x": GREY_50}))],
        "orders/samples": opened.samples.all()[:1],
        "orders/measurements": opened.measurements.all()[:1],
        "orders/attachments": [attachments.attach(opened, b"scan", "a.pdf", by=technician)],
        "sample": opened.samples.first().pk,
    }
    browser, carried = browser_of(manager), {}
    for url in pages_of(records):
        page = browser.get(url)
        html = page.text if page.get("Content-Type", "").startswith("text/html") else ""
        for tag, body in re.findall(r'<form([^>]*method="post"[^>]*)>(.*?)</form>', html, re.S):
            action = (re.findall(r'\saction="([^"]+)"', tag) or [url])[0].partition("?")[0]
            if action.startswith("/orders/") and not CHANGE_NO_ORDER.fullmatch(action):
                has = re.search(r'name="[\w-]*seen"\s+value="[^"]', body)
                carried[url, re.sub(r"\d+", "N", action)] = bool(has)
    assert [form for form, has in carried.items() if not has] == []
    assert len({action for _url, action in carried}) >= 24
