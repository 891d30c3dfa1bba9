"""A sphere's two specular modes are one position, and a file's own column is a value."""

import pytest

from colorimetry.methods import Limit
from labsite.jobs.running import run_due
from labsite.orders.findings.of_order import of_order
from labsite.orders.intake import placements, uploading, values
from labsite.orders.intake.proposals import Entry, File, Register, positions_for, propose
from labsite.orders.models import Order, value
from labsite.orders.results.exports import results_table
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60
from tests.orders.pages import confirm, drop, verdicts

pytestmark = pytest.mark.slow

SCI, SCE = "included", "excluded"


def sphere_file(*rows):
    """Each row is a name, a mode, a gloss and a flat level."""
    nm = range(380, 785, 5)
    lines = [["Name", "Specular", "Geometry", "Gloss 60", *nm]]
    lines += [[name, mode, "d/8", gloss, *[level] * len(nm)] for name, mode, gloss, level in rows]
    return "\n".join(",".join(map(str, line)) for line in lines).encode()


def shot(name, gloss="", sci=GREY_60, sce=GREY_50):
    return (name, "SCI", gloss, sci), (name, "SCE", gloss, sce)


@pytest.mark.parametrize(
    ("entries", "places"),
    [
        ([("А", SCI), ("А", SCE), ("Б", SCE), ("Б", SCI)], ["А 1", "А 1", "Б 1", "Б 1"]),
        ([("А", SCI), ("А", SCI), ("А", SCE), ("А", SCE)], ["А 1", "А 2", "А 1", "А 2"]),
        ([("А т2 SCI", SCI), ("А т2 (SCE)", SCE)], ["А 2", "А 2"]),
        ([("А", SCI), ("А", SCE, {"sample": "В"})], ["В 1", "В 1"]),
        ([("А", SCI, {"sample": "Б"}), ("А", SCE, {"sample": "В"})], ["Б 1", "В 1"]),
    ],
)
def test_the_halves_of_a_shot_go_to_one_position(entries, places):
    listed = [Entry(name, *choice, specular=mode) for name, mode, *choice in entries]
    (found,) = propose([File("a.csv", listed)], Register())
    positions = positions_for(found, {})
    assert [f"{item.sample} {at}" for item, at in zip(found, positions, strict=True)] == places
    assert not any(item.question for item in found)


def test_each_mode_is_held_to_its_own_reference(manager, technician, customer, browser):
    limits = [Limit("dE76", upper=1.0), Limit("dE76", upper=1.0, mode=SCE)]
    rules = {"limits": limits, "reference": None, "reference_in_order": True}
    specification = making.make_specification(manager, customer, **rules)
    order = making.make_order(technician, customer, specification)
    data = sphere_file(*shot("Эталон"), *shot("А"), *shot("Б", sce=GREY_60))
    sheet = drop(browser, order, {"a.csv": data}).context["sheet"]
    assert not any(line.row["refusal"] or line.place.question for line in sheet.lines)
    page = confirm(browser, order, **{f"{sheet.lines[0].key}-is_reference": "on"})
    assert verdicts(order) == {"А": "pass", "Б": "fail"}
    assert set(order.measurements.values_list("position", flat=True)) == {"1"}
    assert order.measurements.of_reference().count() == 2
    table = page.context["table"]
    cells = dict(zip(dict(table.headings).values(), table.rows[1].line.cells, strict=True))
    assert cells["ΔE*ab (SCI)"].value == pytest.approx(0, abs=0.01)
    assert cells["ΔE*ab (SCE)"].value == pytest.approx(10, abs=0.01)
    assert [name for name, cell in cells.items() if cell.is_beyond] == ["ΔE*ab (SCE)"]
    assert browser.get(order.get_absolute_url(), {"sort": "dE76@excluded"}).status_code == 200
    header, rows = results_table(Order.objects.get(pk=order.pk))
    assert [rows[1][header.index(f"L* ({mode})")] for mode in ("SCI", "SCE")] == [60, 60]


def test_the_other_mode_may_come_in_a_file_of_its_own(manager, technician, customer, browser):
    limits = [Limit("L", lower=55.0), Limit("L", upper=55.0, mode=SCE)]
    specification = making.make_specification(manager, customer, limits=limits, reference=None)
    order = making.make_order(technician, customer, specification)
    for name, row in zip("abc", (*shot("А"), shot("А", sce=0.1)[1]), strict=True):
        drop(browser, order, {f"{name}.csv": sphere_file(row)})
        confirm(browser, order)
    placed = order.measurements.order_by("pk").values_list("sample__name", "position")
    assert list(placed) == [("А", "1"), ("А", "1"), ("А (c)", "1")]
    assert verdicts(order)["А"] == "pass"


def test_a_mode_that_no_limit_names_is_kept_and_never_averaged(order, browser):
    page = drop(browser, order, {"a.csv": sphere_file(*shot("А", sci=GREY_50, sce=0.02))})
    assert not {"far_from_reference", "averaged_by_guess", "readings_refused"} & {
        item.code for item in page.context["findings"]
    }
    confirm(browser, order)
    assert (verdicts(order), order.measurements.count()) == ({"А": "pass"}, 2)


def test_a_files_column_is_assigned_once_and_follows_its_rows(
    manager, technician, customer, browser
):
    gloss = making.make_characteristic(manager)
    limits = [Limit("dE76", upper=1.0), Limit(gloss.key, lower=80.0)]
    specification = making.make_specification(manager, customer, limits=limits)
    first, second = (making.make_order(technician, customer, specification) for _ in range(2))

    def file(**glosses):
        rows = (row for name, value in glosses.items() for row in shot(name, value, GREY_50))
        return {"a.csv": sphere_file(*rows)}

    def held(order):
        run_due()
        return sorted((one.sample.name, *one.readings) for one in order.typed_values.counted())

    drop(browser, first, file(A=85.5, B=70, C="---"))
    confirm(browser, first, **{f"all-column_{gloss.key}": "Gloss 60"})
    assert held(first) == [("A", 85.5), ("B", 70)]
    assert verdicts(first) == {"A": "pass", "B": "fail", "C": "unjudged"}

    drop(browser, second, file(D=90, E=60))
    confirm(browser, second)
    assert held(second) == [("D", 90), ("E", 60)]
    points = list(second.measurements.filter(sample__name="E").values_list("pk", flat=True))
    placements.place(second, points, by=technician, reason="Не та", sample="F")
    assert held(second) == [("D", 90), ("F", 60)]
    uploading.correct(second.uploads.get(), by=technician, reason="Не тот день")
    run_due()
    confirm(browser, second)
    assert held(second) == [("D", 90), ("F", 60)]
    placements.exclude_upload(second.uploads.latest("pk"), by=technician, reason="Чужой")
    assert held(second) == []


@pytest.fixture
def glossy(manager, technician, customer, browser):
    """Confirms a file of these (name, gloss) shots, with its column as gloss of at least 80."""
    gloss = making.make_characteristic(manager, summary="worst")
    limits = [Limit("dE76", upper=1.0), Limit(gloss.key, lower=80.0)]
    specification = making.make_specification(manager, customer, limits=limits)
    order = making.make_order(technician, customer, specification)

    def measure(*shots):
        rows = (row for name, value in shots for row in shot(name, value, GREY_50))
        drop(browser, order, {"a.csv": sphere_file(*rows)})
        confirm(browser, order, **{f"all-column_{gloss.key}": "Gloss 60"})
        run_due()
        return Order.objects.get(pk=order.pk), gloss

    return measure


@pytest.mark.parametrize("cell", ["<10", "60*", "Over"])
def test_a_cell_that_is_no_plain_number_leaves_no_result_until_one_is_typed(
    glossy, technician, cell
):
    order, gloss = glossy(("А", 90), ("А", cell), ("Б", 91))
    assert verdicts(order) == {"А": "unjudged", "Б": "pass"}
    assert "value_missing" in {item.code for item in of_order(order)}
    sample, entry = order.samples.get(name="А"), value.Entry((90, 10))
    values.enter_one(sample, gloss, entry, by=technician, reason="Ниже шкалы")
    run_due()
    assert verdicts(order) == {"А": "fail", "Б": "pass"}


def test_signers_are_told_of_a_value_that_left_with_its_reading(glossy, technician):
    order, _gloss = glossy(("А", 90), ("А", 60))
    point = order.typed_values.order_by("pk").last().measurement
    placements.exclude_measurement(point, by=technician, reason="Пыль")
    (told,) = [item.text for item in of_order(order) if item.code == "values_left_out"]
    assert told.endswith("А / Блеск 60°, GU: 60.")
