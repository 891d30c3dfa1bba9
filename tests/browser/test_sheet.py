"""From many files to verdicts, and the mistakes that the sheet catches on the way."""

from dataclasses import replace

import pytest

from colorimetry.formats import read, write_cgats
from colorimetry.methods import Limit
from labsite.accounts.models import Customer
from labsite.equipment.models import Instrument
from labsite.orders.intake import samples
from labsite.orders.models import Order, Sample
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.system import steps
from tests.system.desk import desk, run
from tests.system.server import environment, serving

pytestmark = [pytest.mark.browser, pytest.mark.slow]

# By formula (8), flat transmittances of 0.745 and 0.781 differ by 1.67 in L*.
PRODUCTS = {1: 0.745, 2: 0.760, 3: 0.781}


def open_orders():
    steps.open_laboratory()
    paint, manager, customer = steps.open_order(), steps.user("manager"), Customer.objects.get()
    other = make_instrument(manager)
    Instrument.objects.filter(pk=other.pk).update(maker="Datacolor", model="SF600")
    rules = {"reference": None, "limits": [Limit("lot_dE", upper=1.2)]}
    glass = making.make_specification(manager, customer, "Стекло", "gost-32278", **rules)
    order = making.make_order(steps.user("technician"), customer, glass, product="Стекло")
    labelled = making.make_order(
        steps.user("technician"), customer, Order.objects.get(pk=paint).specification.specification
    )
    samples.register(labelled, [Sample(name=name) for name in "123"], by=manager)
    return {
        "labelled": labelled.pk,
        "paint": paint,
        "glass": order.pk,
        "datacolor": other.pk,
        "usual": other.pk - 1,
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("laboratory")


@pytest.fixture(scope="module")
def server(folder):
    with serving(folder) as running:
        yield running


@pytest.fixture(scope="module")
def made(server, folder):
    with desk(environment(folder)) as inside:
        return inside.submit(run, open_orders).result()


def test_nine_files_reach_the_verdict_with_no_name_typed(visit, made, tmp_path):
    for product, level in PRODUCTS.items():
        for specimen in (1, 2, 3):
            file = tmp_path / f"Изделие{product}_обр{specimen} - RawData.csv"
            file.write_bytes(making.table({"T%": 100 * level + (specimen - 2) / 100}))
    technician = visit("technician")
    technician.page.goto(f"/orders/{made['glass']}/")
    technician.fill(instrument=str(made["usual"]))
    technician.drop(*sorted(tmp_path.iterdir(), reverse=True))
    technician.audit()
    assert technician.page.evaluate("document.documentElement.scrollHeight") < 2 * 768
    technician.confirm()
    technician.sees("Изделие1", "Изделие3", "1,67", "не соответствует")


def test_a_wrong_instrument_and_a_files_standard_are_put_right(visit, made, tmp_path):
    levels = {"Эталон": making.GREY_60, "Панель 1": making.GREY_60, "Панель 2": making.GREY_50}
    readings = read(making.table(levels), name="a.csv", expected="reflectance").readings
    file = tmp_path / "panels.txt"
    file.write_bytes(write_cgats([replace(item, instrument="SF600") for item in readings]))
    technician = visit("technician")
    technician.page.goto(f"/orders/{made['paint']}/")
    technician.fill(instrument=str(made["usual"]))
    technician.drop(file)
    technician.sees("В файле указан прибор «SF600»", "образец сравнения из файла")
    with technician.page.expect_navigation():
        technician.fill(instrument=str(made["datacolor"]))
    technician.click("Сравнивать с ним")
    assert "В файле указан прибор" not in technician.main.inner_text()
    assert technician.confirm() == ["соответствует", "не соответствует"]


def test_codes_against_the_instruments_numbers_are_asked_about(visit, made, tmp_path):
    inner = {1: {"2": making.GREY_60}, 2: {"3": making.GREY_50}, 3: {"1": 0.1843}}
    for number, levels in inner.items():
        (tmp_path / f"K{made['labelled']}-0{number}.csv").write_bytes(making.table(levels))
    technician = visit("technician")
    technician.page.goto(f"/orders/{made['labelled']}/")
    technician.fill(instrument=str(made["usual"]))
    technician.drop(*tmp_path.iterdir())
    technician.audit()
    technician.click("Подтвердить и рассчитать")
    technician.sees("сначала ответьте на вопрос")
    technician.click("Это «1»")
    technician.click("Принять все")
    assert technician.confirm() == ["не соответствует", "соответствует", "соответствует"]
    technician.click(f"K{made['labelled']}-01.csv")
    technician.click("Исправить")
    technician.fill(reason="Не тот прибор")
    technician.main.locator("button.primary").click()
    technician.sees("Исправляется файл")
    assert technician.confirm() == ["не соответствует", "соответствует", "соответствует"]
