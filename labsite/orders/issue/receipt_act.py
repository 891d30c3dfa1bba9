"""The act of receipt: what the customer handed over, for both sides to sign."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite.accreditation.papers import paper, signature
from labsite.orders.models import Order
from reports.document import Block, Cell, Document, Facts, Table
from reports.formatting import day, joined

# It is typeset while a person waits.
MOST_SAMPLES = 1000


def act_of_receipt(order: Order) -> Document:
    title = _("Act of receipt of samples No. %(number)s") % {"number": order.number}
    return paper(title, day(order.received_on), _blocks(order))


def _label(field: str) -> str:
    return capfirst(str(getattr(Order, field).field.verbose_name))


def _blocks(order: Order) -> Iterator[Block]:
    samples, customer, receiver = _samples(order), order.customer, order.received_by
    sampler = _("by the customer") if order.sampled_by_customer else _("by the laboratory")
    tax_number = customer.tax_number and f"{_('taxpayer number')} {customer.tax_number}"
    facts = [
        (_label("customer"), joined([customer.name, tax_number, customer.address], ", ")),
        (_label("applied_on"), day(order.applied_on)),
        *((_label(name), getattr(order, name) or "—") for name in ("basis", "product", "maker")),
        (_("Samples were taken"), joined([sampler, order.sampling])),
        (_label("received_on"), day(order.received_on)),
        (_("Number of samples"), str(len(samples.rows))),
        (_label("storage"), order.storage or "—"),
    ]
    if order.disposal:
        fate = [order.get_disposal_display(), day(order.disposed_on), order.disposal_note]
        facts.append((_label("disposal"), joined(fate, ", ")))
    yield from (Facts(facts), samples)
    yield signature(_("Handed over, for the customer:"))
    role = joined([_("Received, for the laboratory:"), receiver.position if receiver else ""], " ")
    yield signature(role, receiver.full_name if receiver else "")


def _samples(order: Order) -> Table:
    """One that was left out of the order may be another customer's, so it is not named."""
    received = order.samples.filter(is_excluded=False).order_by("number")
    samples = list(received[: MOST_SAMPLES + 1])
    if not samples:
        raise ValidationError(_("Register the samples first: the act lists them."))
    if len(samples) > MOST_SAMPLES:
        text = _("An act holds up to %(count)s samples. Export the journal of samples instead.")
        raise ValidationError(text % {"count": MOST_SAMPLES})
    head = [Cell(_("Sample code"), "medium")]
    head += [Cell(capfirst(h)) for h in (_("sample"), _("marking"), _("batch"), _("condition"))]
    rows = [
        [
            sample.code,
            sample.name,
            sample.marking,
            sample.batch or order.batch,
            sample.condition or order.condition,
        ]
        for sample in samples
    ]
    cells = [[Cell(text or "—") for text in row] for row in rows]
    return Table("", head, cells, continued=_("Continued"))
