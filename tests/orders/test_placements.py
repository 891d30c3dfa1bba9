import pytest
from django.core.exceptions import ValidationError

from labsite.audit.models import Event
from labsite.jobs.running import run_due
from labsite.orders.intake import placements, samples
from labsite.orders.intake.sheet import Sheet
from labsite.orders.models import Measurement, Sample
from reports.permanent import PermanentRecordError
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import verdicts


def layout(order):
    run_due()
    counted = Measurement.objects.counted_in(order)
    return {m.name: (m.sample and m.sample.number, m.position) for m in counted}


def keys(order, *names):
    return list(order.measurements.filter(name__in=names).values_list("pk", flat=True))


@pytest.fixture
def panels(order, technician):
    names = ("Панель 1 т1", "Панель 1 т2", "Панель 2 т1", "Панел 2 т1")
    making.measure(order, technician, table(dict.fromkeys(names, GREY_50) | {names[1]: GREY_60}))
    return order


def test_a_typo_is_merged_and_its_number_is_never_given_again(panels, technician):
    chosen = panels.samples.filter(number__in=(2, 3)).values_list("pk", flat=True)
    placements.merge(panels, list(chosen), by=technician, reason="Опечатка")
    assert layout(panels)["Панел 2 т1"] == (2, "2")
    assert set(verdicts(panels)) == {"Панель 1", "Панель 2"}
    assert samples.register(panels, [Sample(name="Новая")], by=technician)[0].number == 4


def test_a_moved_point_changes_both_verdicts_and_is_in_the_trail(panels, technician):
    moved = keys(panels, "Панель 1 т2")
    placements.place(panels, moved, sample="Светлая", by=technician, reason="Не та панель")
    assert layout(panels)["Панель 1 т2"] == (4, "2")
    assert (verdicts(panels)["Панель 1"], verdicts(panels)["Светлая"]) == ("pass", "fail")
    event = Event.objects.about(panels).get(reason="Не та панель")
    assert event.changes == {"sample": ["Панель 1", "Светлая"]}


def test_a_split_makes_a_sample_of_each_position(panels, technician):
    placements.split(panels, panels.samples.get(number=1).pk, by=technician, reason="Две панели")
    assert layout(panels)["Панель 1 т2"] == (4, "1")
    assert verdicts(panels)["Панель 1 т2"] == "fail"


def test_a_point_becomes_the_reference_and_goes_back(panels, technician):
    moved, done = keys(panels, "Панель 1 т2"), {"by": technician, "reason": "Эталон"}
    placements.place(panels, moved, as_reference=True, **done)
    assert layout(panels)["Панель 1 т2"] == (None, "2")
    assert set(verdicts(panels).values()) == {"fail"}
    placements.place(panels, moved, sample="Панель 1", **done)
    assert layout(panels)["Панель 1 т2"] == (1, "2")
    assert verdicts(panels)["Панель 2"] == "pass"


def test_an_excluded_point_can_count_again(panels, technician):
    point = panels.measurements.get(name="Панель 2 т1")
    placements.exclude_measurement(point, by=technician, reason="Пыль")
    assert point.name not in layout(panels)
    placements.place(panels, [point.pk], by=technician, reason="Исключена по ошибке")
    assert layout(panels)[point.name] == (2, "1")


def test_a_move_needs_a_reason_an_open_order_and_its_own_measurements(panels, technician, customer):
    moved, other = keys(panels, "Панель 1 т2"), making.make_order(technician, customer)
    stranger = samples.register(other, [Sample(name="Панель 2")], by=technician)[0]
    before = layout(panels)
    for order, sample, reason in ((panels, "x", " "), (other, "x", "y"), (panels, stranger, "y")):
        with pytest.raises(ValidationError):
            placements.place(order, moved, sample=sample, by=technician, reason=reason)
    making.submit(panels, technician)
    with pytest.raises(ValidationError):
        placements.place(panels, moved, sample="x", by=technician, reason="y")
    assert layout(panels) == before


def test_what_the_instrument_gave_never_changes(panels):
    with pytest.raises(PermanentRecordError):
        panels.measurements.update(values=b"")


def test_two_samples_of_one_name_are_not_registered(order, technician):
    with pytest.raises(ValidationError, match="Дверь"):
        samples.register(order, [Sample(name="Дверь"), Sample(name=" Дверь")], by=technician)
    assert not order.samples.exists()


def test_a_label_follows_its_sample_through_two_merges(order, technician):
    making.measure(order, technician, table({"А": 0.2, "Б": 0.201, "В": 0.202}))
    first, second, third = order.samples.order_by("number")
    placements.merge(order, [first.pk], into=second, by=technician, reason="Одна пластина")
    placements.merge(order, [second.pk], into=third, by=technician, reason="Одна пластина")
    making.previewed(order, technician, table({first.code: 0.203}), name="ещё.csv")
    assert [line.place.sample for line in Sheet.of(order).lines] == ["В"]
