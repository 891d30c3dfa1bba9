"""The demo's laboratory, customers and people. All of them are invented."""

from dataclasses import dataclass
from datetime import timedelta

from labsite import clock
from labsite.accounts import people, setup
from labsite.accounts.customers import save_customer
from labsite.accounts.laboratory import save_details
from labsite.accounts.models import Customer, Laboratory, Role, User
from labsite.equipment import demo as equipment
from labsite.equipment.models import Instrument
from labsite.operations.demo.logo import logo
from labsite.ui.pictures import as_logo

LOGINS = ("technician", "manager", "administrator", "customer", "customer2")
FOUNDED = timedelta(days=360)
_IN_ENGLISH = {
    "technician": ("D. Laborantova", "test engineer"),
    "technician2": ("D. Probnikov", "technician"),
    "manager": ("D. Rukovodov", "head of the laboratory"),
}


@dataclass(frozen=True)
class Cast:
    technician: User
    second_technician: User
    manager: User
    paint_makers: list[Customer]
    glass_works: Customer
    instruments: dict[str, Instrument]

    @property
    def paint_works(self) -> Customer:
        return self.paint_makers[0]


def cast() -> Cast:
    """The demo's people, known by the order in which they were made: a visitor can rename them."""
    _administrator, technician, second, manager = User.objects.order_by("pk")[:4]
    paint, glass, *others = Customer.objects.order_by("pk")[:4]
    return Cast(technician, second, manager, [paint, *others], glass, equipment.furnished())


def _found_laboratory(password: str) -> User:
    administrator = User(username="administrator", full_name="Администратор (демо)")
    laboratory = Laboratory(
        name="Испытательная лаборатория «Спектр» (демо)",
        organisation="ООО «Вымышленный испытательный центр»",
        address="000000, г. Примерск, ул. Цветная, д. 1",
        phone="+7 000 000-00-00",
        email="lab@example.invalid",
        accreditation="RA.RU.00ДЕМО",
    )
    setup.set_up(administrator=administrator, password=password, laboratory=laboratory)
    save_details(laboratory, by=administrator, logo=as_logo(logo()))
    return administrator


def gather(password: str) -> None:
    with clock.moved_to(clock.now() - FOUNDED):
        administrator = _found_laboratory(password)

        def customer(name: str, street: str, tax_number: str) -> Customer:
            address = f"000000, г. Примерск, {street}"
            return save_customer(
                Customer(name=name, address=address, tax_number=tax_number), by=administrator
            )

        def person(login: str, role: Role, name: str, position: str, *customers: Customer) -> User:
            user = User(username=login, role=role, full_name=name, position=position)
            user.full_name_en, user.position_en = _IN_ENGLISH.get(login, ("", ""))
            people.invite(user, by=administrator, customers=customers)
            return user

        paint = customer("ООО «Вымышленные эмали»", "Заводской пр., д. 12", "0000000018")
        glass = customer("АО «Условный завод стекла и света»", "ул. Стекольная, д. 3", "0000000025")
        customer("ООО «Небывалый металлопрокат»", "Прокатная ул., д. 7", "0000000032")
        customer("ООО «Придуманные фасады»", "ул. Строителей, д. 21", "0000000040")
        technician = person(
            "technician", Role.TECHNICIAN, "Лаборантова Д. Д.", "инженер-испытатель"
        )
        person("technician2", Role.TECHNICIAN, "Пробников Д. Д.", "лаборант")
        manager = person("manager", Role.MANAGER, "Руководов Д. Д.", "руководитель лаборатории")
        person("customer", Role.CUSTOMER, "Заказчикова Д. Д.", "начальник ОТК", paint)
        person("customer2", Role.CUSTOMER, "Клиентов Д. Д.", "технолог", glass)
    # Hashed once: each hash takes a noticeable part of the start-up.
    User.objects.filter(username__in=LOGINS).update(password=administrator.password)
    equipment.furnish(manager, technician)
