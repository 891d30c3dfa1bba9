"""What became of protocols, told from those alone that the customer has been given."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from labsite.accounts.models import User
from reports.models import Protocol

_TOLD = ("order_id", "number", "issued_on", "state", "product", "batches", "replacement_reason")


@dataclass(frozen=True)
class Place:
    """A protocol among those of its order."""

    protocol: Protocol
    earlier: Protocol | None
    later: Protocol | None
    in_force: Protocol | None


def protocols_by_order(order_ids: Iterable[int], user: User) -> dict[int, list[Protocol]]:
    """The oldest first. Each of an order's protocols replaces the one before it."""
    found = defaultdict(list)
    given = Protocol.objects.visible_to(user).filter(order_id__in=order_ids)
    for protocol in given.only(*_TOLD).order_by("pk"):
        found[protocol.order_id].append(protocol)
    return found


def places_of(protocols: Iterable[Protocol], user: User) -> list[Place]:
    protocols = list(protocols)
    by_order = protocols_by_order({protocol.order_id for protocol in protocols}, user)

    def place(protocol: Protocol) -> Place:
        others = by_order[protocol.order_id]
        earlier = next((item for item in reversed(others) if item.pk < protocol.pk), None)
        later = next((item for item in others if item.pk > protocol.pk), None)
        in_force = next((item for item in others if item.state == Protocol.State.ISSUED), None)
        return Place(protocol, earlier, later, in_force)

    return [place(protocol) for protocol in protocols]
