"""Each finding that bars signing leads to a page whose step clears it."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import labsite
from colorimetry.formats import read, write_cgats
from colorimetry.methods import Limit
from labsite import clock
from labsite.accounts.models import Customer, Laboratory
from labsite.accreditation.authorisations import authorise
from labsite.equipment.daily.ambient import record_ambient, save_room
from labsite.equipment.models import Ambient, EquipmentKind, Instrument, Room
from labsite.equipment.records import register, service
from labsite.jobs.models import Job
from labsite.jobs.running import run_due
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import blocking
from labsite.orders.findings.of_order import to_print
from labsite.orders.intake import placements, samples, values
from labsite.orders.issue import signing
from labsite.orders.models import Calculation, Order, Sample
from labsite.orders.models.value import Entry
from labsite.orders.results.ambient import day_url
from labsite.orders.results.calculating import recalculate
from labsite.specifications.characteristics import save_characteristic
from reports.models import IssueSettings, Protocol
from tests.accounts.pages import upload
from tests.conftest import browser_of, make_user
from tests.dashboard.work import days_ago, greys
from tests.equipment.making import make_instrument
from tests.equipment.steps import Bench, ago, repeats
from tests.orders import making
from tests.orders.pages import confirm, drop, send
from tests.orders.test_findings import changed
from tests.orders.test_outdated import new_budget

pytestmark = pytest.mark.slow

CASES = {}


def clears(code):
    """A case makes its finding, and yields. It is sent the finding's address, and mends it."""
    return lambda case: CASES.setdefault(case.__name__, (code, case))[1]


class Lab:
    """A sound order, measured two days ago, and a manager at the site."""

    def __init__(self, manager, technician, customer, specification):
        self.manager, self.browser = manager, browser_of(manager)
        self.technician = technician
        self.instrument = make_instrument(manager)
        self.bench = Bench(self.instrument, manager, technician)
        with days_ago(2):
            self.order = making.make_order(technician, customer, specification)
            self.file = making.measure(self.order, technician, greys({"П": 50}))

    def blocking(self):
        return blocking(signing.review(Order.objects.get(pk=self.order.pk), self.manager)[0])

    def change(self, **fields):
        changed(self.order, self.manager, **fields)

    def send(self, url, **typed):
        return send(self.browser, url, **typed)

    def fill(self, url, value, **others):
        """The field that the address points at."""
        self.send(url, **{url.partition("#id_")[2]: value}, **others)

    def link(self, url, pattern):
        """An address that the page offers."""
        return re.search(rf'="([^"]*{pattern}[^"]*)"', self.browser.get(url).text)[1]

    def measure(self, name="П"):
        drop(self.browser, self.order, {"again.csv": greys({name: 50.1})})
        confirm(self.browser, self.order)
        # The order's own conditions are those of an earlier day.
        self.send(day_url(self.order, clock.today()), temperature="23", humidity="50")

    def upload_check(self, url):
        self.send(url, material=self.bench.tile.pk, files=upload(repeats(50).data, "tile.csv"))

    def weigh(self, **weights):
        Laboratory.objects.update(**weights)

    def thermometer(self):
        device = make_instrument(self.manager, "thermohygrometer")
        room = save_room(room=Room(name="12"), by=self.manager)
        record = Ambient(room=room, day=ago(2), temperature=22.0, humidity=40.0)
        record_ambient(ambient=record, devices=[device], by=self.manager)
        self.change(room=room)
        return device

    def verify(self, url):
        dates = {"valid_from": f"{ago(9):%d.%m.%Y}", "valid_until": f"{ago(-9):%d.%m.%Y}"}
        self.send(self.link(url, "verifications/new/"), number="С-2", body="ЦСМ", **dates)


@clears("files_waiting")
def unconfirmed(lab):
    making.previewed(lab.order, lab.manager, greys({"П": 50.2}))
    lab.send((yield), action="confirm")
    lab.send(f"/orders/{lab.order.pk}/ambient/", temperature="21", humidity="40")


@clears("not_calculated")
def failed_calculation(lab):
    recalculate(lab.order)
    Job.objects.all().delete()
    Calculation.objects.update(failed=True)
    url = yield
    lab.send(url, to=lab.link(url, "/calculate/"))


@clears("older_core")
def upgraded(lab):
    Calculation.objects.update(core="0.9", inputs="0" * 64)
    lab.browser.get((yield))
    run_due()


@clears("older_core")
def upgraded_under_a_signature(lab):
    making.submit(lab.order, lab.technician)
    Calculation.objects.update(core="0.9", inputs="0" * 64)
    lab.send((yield), reason="Новые правила")


@clears("out_of_date")
def budget_under_a_signature(lab):
    making.submit(lab.order, lab.technician)
    new_budget(lab.order, lab.manager, days_ahead=-2)
    run_due()
    lab.send((yield), reason="Новый бюджет")


@clears("own_work")
def signed_by_the_approver(lab):
    making.submit(lab.order, lab.manager)
    lab.send((yield), reason="Подпишет техник")


@clears("changed_since_signed")
def renamed_under_a_signature(lab):
    making.submit(lab.order, lab.technician)
    Instrument.objects.update(model="СФ-2")
    lab.send((yield), reason="Прибор переименован")


@clears("numbers_held")
def restored_from_a_backup(lab):
    making.submit(lab.order, lab.technician)
    IssueSettings.objects.update_or_create(pk=1, defaults={"numbers_unconfirmed": True})
    yield
    # No signer may take this step, so the finding names the administrator in place of a link.
    office = browser_of(make_user("administrator", "administrator"))
    send(office, "/settings/last-number/", serial="0")


@clears("wrong_customer")
def issued_to_another(lab):
    making.submit(lab.order, lab.technician)
    protocol = making.approve(lab.order, lab.manager)
    Protocol.objects.filter(pk=protocol.pk).update(state="withdrawn", access_ended=True)
    Job.objects.all().delete()
    Order.objects.update(state="in_work")
    right = Customer.objects.create(name="АО «Тот самый»", address="ул. Третья, 3")
    rules = making.make_specification(lab.manager, right)
    lab.send((yield), customer=right.pk, specification=rules.current.pk, reason="Не тот заказчик")


@clears("no_samples")
def nothing_left(lab):
    samples.exclude_samples(lab.order, {lab.order.samples.get().pk}, by=lab.manager, reason="Скол")
    run_due()
    lab.link((yield), "/upload/")
    lab.measure("Новая")


@clears("unmeasured")
def registered(lab):
    samples.register(lab.order, [Sample(name="Запасная")], by=lab.manager)
    run_due()
    lab.link((yield), "/upload/")
    with days_ago(2):
        making.measure(lab.order, lab.manager, greys({"Запасная": 50.1}))


@clears("value_missing")
def gloss_not_typed(lab):
    gloss, sample = making.make_characteristic(lab.manager), lab.order.samples.get()
    limits = [Limit(gloss.key, lower=80.0)]
    rules = making.make_specification(lab.manager, None, limits=limits, reference=None)
    samples.assign_specification(lab.order, [sample.pk], rules.current, by=lab.manager, reason="ТУ")
    run_due()
    url = yield
    typed = {f"value-{sample.pk}-{gloss.pk}": "85", f"column-{gloss.pk}-day": f"{ago(2):%d.%m.%Y}"}
    lab.send(url, to=lab.link(url, "/cells/"), **typed)


@clears("value_without_equipment")
def gloss_meter_needed_later(lab):
    gloss, sample = making.make_characteristic(lab.manager), lab.order.samples.get()
    values.enter_one(sample, gloss, Entry((85,)), by=lab.manager, day=ago(2))
    kind = register.save_kind(kind=EquipmentKind(name="Блескомер"), by=lab.manager)
    gloss.equipment_kind = kind
    save_characteristic(characteristic=gloss, by=lab.manager)
    Instrument.objects.update(own_kind=kind)
    run_due()
    url = yield
    chosen = {"instrument": Instrument.objects.get().pk, "day": f"{ago(2):%d.%m.%Y}", "again": "on"}
    typed = {f"column-{gloss.pk}-{name}": value for name, value in chosen.items()}
    lab.send(url, to=lab.link(url, "/cells/"), **typed, **{"values-reason": "Не указан прибор"})


def _authorise(lab, person, since=9, **terms):
    terms |= {"person": person, "methods": [making.PAINT], "valid_from": ago(since)}
    authorise(by=lab.manager, **terms)


@clears("tester_unauthorised")
def worker_not_entered(lab):
    _authorise(lab, lab.manager)
    lab.send((yield), valid_from=f"{ago(9):%d.%m.%Y}")


@clears("submitter_unauthorised")
def submitter_not_entered(lab):
    _authorise(lab, lab.technician)
    lab.send((yield))


@clears("approver_unauthorised")
def approver_not_entered(lab):
    _authorise(lab, lab.technician)
    making.submit(lab.order, lab.technician)
    lab.send((yield))


@clears("blank_preparation")
def unprepared(lab):
    lab.change(preparation="")
    lab.fill((yield), "Налив")


@clears("blank_sampling")
def sampled(lab):
    lab.change(sampled_by_customer=False)
    lab.fill((yield), "Акт № 5")


@clears("before_receipt")
def received_later(lab):
    lab.change(received_on=clock.today())
    lab.fill((yield), f"{ago(2):%d.%m.%Y}")


@clears("ambient_missing")
def no_humidity(lab):
    lab.change(humidity=None)
    lab.fill((yield), "45")


@clears("ambient_missing")
def room_unrecorded(lab):
    lab.change(room=save_room(room=Room(name="12"), by=lab.manager), temperature=None)
    lab.send((yield), temperature="21", humidity="40")


@clears("ambient_not_daily")
def second_day(lab):
    making.measure(lab.order, lab.technician, greys({"Вторая": 50.1}))
    lab.send((yield), temperature="21", humidity="40")


@clears("instrument_unfit")
def unverified(lab):
    lab.instrument.verifications.update(annulment_reason="Ошибка")
    lab.verify((yield))


@clears("instrument_unfit")
def out_of_service(lab):
    service.take_out(instrument=lab.instrument, first_day=ago(2), reason="Лампа", by=lab.manager)
    lab.bench.give_back()
    lab.send((yield), reason="Прибор был неисправен")
    lab.measure()


@clears("instrument_unfit")
def failed_a_check_since(lab):
    lab.bench.failed()
    outage = lab.link((yield), "/outages/")
    lab.send(lab.link(outage, "/accept/"), reason="Плитка была грязной")


@clears("geometry")
def geometry_not_listed(lab):
    [reading] = read(greys({"Д": 50.1}), name="a.csv", expected="reflectance").readings
    with days_ago(2):
        data = write_cgats([replace(reading, geometry="d/8")])
        making.measure(lab.order, lab.manager, data, name="a.txt")
    Instrument.objects.update(geometries=["45/0"])
    lab.send(lab.link((yield), f"/equipment/{lab.instrument.pk}/edit/"), geometries=["d/8"])


@clears("check_overdue")
def overdue_on_an_earlier_day(lab):
    lab.weigh(overdue_check_weight="blocks")
    Instrument.objects.update(repeatability_days=7)
    lab.bench.passed()
    lab.send((yield), reason="Проверка была просрочена")
    lab.measure()


@clears("check_overdue")
def overdue_today(lab):
    placements.exclude_upload(lab.file, by=lab.manager, reason="Заново")
    lab.measure()
    lab.weigh(overdue_check_weight="blocks")
    Instrument.objects.update(repeatability_days=7)
    lab.upload_check((yield))


@clears("calibration_missing")
def uncalibrated(lab):
    lab.weigh(missing_calibration_weight="blocks")
    lab.send((yield))


@clears("auxiliary_unfit")
def thermometer_unverified(lab):
    lab.thermometer().verifications.update(annulment_reason="Ошибка")
    lab.verify((yield))


@clears("auxiliary_unfit")
def thermometer_broken(lab):
    service.take_out(instrument=lab.thermometer(), first_day=ago(5), reason="Упал", by=lab.manager)
    lab.send((yield), devices=make_instrument(lab.manager, "weather_meter").pk, reason="Не тот")


def _as_reference(lab, lightnesses):
    with days_ago(2):
        points = making.measure(lab.order, lab.manager, greys(lightnesses)).measurements
    keys = list(points.values_list("pk", flat=True))
    placements.place(lab.order, keys, by=lab.manager, reason="Эталон", as_reference=True)
    emptied = set(lab.order.samples.filter(name="Э").values_list("pk", flat=True))
    samples.exclude_samples(lab.order, emptied, by=lab.manager, reason="Это эталон")
    run_due()


@clears("reference_unnamed")
def own_reference(lab):
    _as_reference(lab, {"Э": 50.2})
    lab.fill((yield), "Эталон заказчика")


@clears("reference_unusable")
def reference_too_uneven(lab):
    lab.change(specification=None, reference_name="Эталон")
    _as_reference(lab, {"Э т1": 50.0, "Э т2": 51.0})
    lab.change(conditions={"scatter": 0.1})
    points = lab.link((yield), r"/points/(?=\")")
    lab.send(lab.link(points, "/exclude/"), reason="Пятно")


@pytest.fixture
def lab(manager, technician, customer, specification):
    return Lab(manager, technician, customer, specification)


@pytest.mark.parametrize("name", CASES)
def test_a_blocking_finding_leads_to_the_step_that_clears_it(lab, name):
    code, case = CASES[name]
    assert lab.blocking() == []
    steps = case(lab)
    next(steps)
    [finding] = lab.blocking()
    assert finding.code == code
    with pytest.raises(StopIteration):
        steps.send(finding.url)
    assert lab.blocking() == []


def test_every_code_that_can_block_has_its_case():
    root = Path(labsite.__file__).parent
    rules = [path for path in root.glob("orders/findings/of_*.py") if path.stem != "of_sheet"]
    others = ("equipment/daily/lapses.py", "orders/issue/signing.py")
    source = "".join(path.read_text() for path in (*rules, *(root / name for name in others)))
    made = re.findall(r'(?:Finding|Lapse)\(\s*"(\w+)",\s*([\w.]+)', source)
    codes = {code for code, weight in made if weight not in ("WARNS", "DEVIATION")}
    # It is printed or it warns, as the product has a specification of its own or has none.
    assert codes - {code for code, _case in CASES.values()} == {"other_product"}


def test_an_overdue_check_of_an_earlier_day_says_to_measure_again(lab):
    Instrument.objects.update(repeatability_days=7)
    lab.weigh(overdue_check_weight="blocks")
    assert "измерьте заново" in lab.blocking()[0].text
    lab.weigh(overdue_check_weight="deviation")
    assert ["измерьте" in text for text in to_print(Case(lab.order))] == [False]
