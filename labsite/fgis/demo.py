"""Invented ids and numbers for the demo. None of them is the register's."""

from datetime import timedelta

from labsite import clock
from labsite.accounts.models import User
from labsite.equipment.models import Instrument
from labsite.fgis import due, ids, steps
from labsite.fgis.models import Reporting

FIRST_ID, FIRST_NUMBER = 900_001, 9_000_000
LEFT_WAITING = timedelta(days=7)


def furnish(manager: User) -> None:
    """Turns reporting on, and gives an id to each person and instrument that has none."""
    reporting = Reporting.load()
    reporting.is_on = reporting.applied_on_receipt = True
    steps.save_settings(reporting, by=manager)
    known = ids.stored()
    instruments = (ids.of_instrument(vars(item)) for item in Instrument.objects.all())
    places = [p for p in dict.fromkeys([*ids.of_laboratory(), *instruments]) if p not in known]
    invented = {place: str(n) for n, place in enumerate(places, FIRST_ID + len(known))}
    steps.save_ids(invented, by=manager)


def report_old(manager: User) -> None:
    """Enters as reported all but the last week's protocols, and but the newest three."""
    for protocol in list(due.waiting(manager, Reporting.load()).order_by("-issued_on", "-pk")[3:]):
        if protocol.issued_on < clock.today() - LEFT_WAITING:
            steps.enter_number(protocol, str(FIRST_NUMBER + protocol.pk), by=manager)
            if protocol.state != protocol.State.ISSUED:
                steps.confirm_correction(protocol, by=manager)
