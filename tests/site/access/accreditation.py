from datetime import date

from colorimetry.methods import METHODS
from labsite.accreditation.models import Authorisation, Validation
from reports import files

TABLE = """
MA   GET        /settings/authorisations/
M    GET POST   /settings/authorisations/new/
M    GET POST   /settings/authorisations/{authorisation}/end/
MA   GET        /settings/scope/
MA   GET POST   /settings/scope/gost-r-71216/
MA   GET        /settings/validations/
M    POST       /settings/validations/new/
MA   GET        /settings/validations/{validation}/
MA   GET        /settings/validations/{validation}/pdf/
TMA  GET        /journals/
TMA  GET        /journals/protocols/
TM   GET POST   /orders/{order}/receipt/
TMA  GET        /orders/{order}/receipt/act.pdf
"""


def records(world):
    """Everyone is authorised for everything, so that the other areas can still sign."""
    for person in (world["technician"], world["manager"]):
        for method in METHODS:
            last = Authorisation.objects.create(
                person=person, method=method, may_approve=person.is_manager, valid_from=date.min
            )
    made = {"made_by": world["manager"], "passed": 1, "count": 1, "file": files.store(b"report")}
    validation = Validation.objects.create(sections={"ru": [], "en": []}, **made)
    return {"authorisation": last, "validation": validation}
