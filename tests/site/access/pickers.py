from functools import partial
from types import SimpleNamespace

from labsite.accounts.models import Customer
from labsite.ui.pickers import token_of

TABLE = """
TMA  GET        /pick/?among={offer}
"""


def records(world):
    return {"offer": SimpleNamespace(pk=token_of(partial(Customer.objects.all)))}
