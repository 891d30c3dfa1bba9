"""Finds orders, protocols and samples by what a person types, pastes or scans."""

import re
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q, QuerySet

from labsite.accounts.models import Customer, User
from labsite.orders.models import Order, Sample
from labsite.orders.models.sample import read_code
from labsite.ui.search import fold, keys_found, matching, search
from reports.models import Protocol

SHOWN = 20
# As a number is printed or spoken of: «Протокол испытаний № 2026-0010 от 13.12.2026».
_PRINTED = re.compile(
    r"(?:(?P<protocol>протокол(?:\s+испытаний)?|protocol|test\s+report)\b"
    r"|(?P<order>заказ|order)\b|(?:партия|batch)\b)?"
    r"\s*(?:№|#|no\.|no\s|n\s)?\s*(?P<words>.*?)"
    r"(?:\s+(?:от|of|dated)\s+\d\d\.\d\d\.\d{4}(?:\s*г\.?)?)?",
    re.IGNORECASE,
)
_DASHES = str.maketrans("‐‑‒–—−", "------")


@dataclass
class Found:
    """Each list has the newest `SHOWN`, and one more if there are more."""

    words: str = ""
    orders: list[Order] = field(default_factory=list)
    protocols: list[Protocol] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    # Those whose own number or label was given. They come first in their lists.
    named: list[Any] = field(default_factory=list)

    @property
    def only(self) -> Any:
        """The one record that is meant, or None. A batch may be spelt like another's number."""
        hits = [*self.orders, *self.protocols, *self.samples]
        if len(self.named) == 1:
            batches: list[Any] = [*self.orders, *self.samples]
            batches = [hit for hit in batches if hit not in self.named]
            return None if any(map(self._is_its_batch, batches)) else self.named[0]
        return hits[0] if len(hits) == 1 else None

    def _is_its_batch(self, hit: Order | Sample) -> bool:
        return fold(self.words) in (fold(hit.batch), fold(getattr(hit, "marking", "")))


def _named_first(found: Found, named: QuerySet, rest: QuerySet) -> list[Any]:
    """The records whose own number was given, which `found` notes; then the newest others."""
    exact = list(named[:SHOWN])
    found.named += exact
    others = [record for record in rest.order_by("-pk")[: SHOWN + 1] if record not in exact]
    return [*exact, *others][: SHOWN + 1]


def _orders(user: User, words: str, spellings: set[str]) -> tuple[QuerySet, QuerySet]:
    """The orders that have this number, and those that have these words."""
    orders = Order.objects.visible_to(user).select_related("customer")
    fits = matching(words)
    if user.is_lab_staff:
        fits |= Q(customer__in=keys_found(Customer.objects.all(), words, "pk"))
    else:
        # An issued order is known by its protocol's words, and not by an amendment's draft.
        orders = orders.filter(issued_at=None)
    # The words are indexed, and the number is not.
    return search(orders, words.translate(_DASHES)).filter(number__in=spellings), orders.filter(
        fits
    )


def find(user: User, query: str) -> Found:
    printed = _PRINTED.fullmatch(" ".join(query.split()).strip('«»"“” '))
    if not printed or not fold(words := printed["words"]).strip():
        return Found()
    found, plain = Found(words), words.translate(_DASHES)
    spellings = {words, plain, plain.upper()}
    if not printed["protocol"]:
        found.orders = _named_first(found, *_orders(user, words, spellings))
    # A customer has only the protocol of an issued order.
    if not (printed["order"] and user.is_lab_staff):
        protocols = Protocol.objects.visible_to(user)
        found.protocols = _named_first(
            found, protocols.filter(number__in=spellings), search(protocols, words)
        )
    if not (printed["protocol"] or printed["order"]):
        samples = Sample.objects.visible_to(user).select_related("order__customer")
        code = read_code(plain)
        labelled = samples.filter(order=code[0], number=code[1]) if code else samples.none()
        found.samples = _named_first(found, labelled, search(samples, words))
    return found
