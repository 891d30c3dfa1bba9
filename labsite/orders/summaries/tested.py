"""What a protocol tested. One with no colour reading does not rest on its order's standard."""

from typing import Any, NamedTuple, Self

from django.db.models import F, QuerySet

from colorimetry.methods import OwnCharacteristic
from labsite.orders.summaries.naming import method_name
from labsite.specifications.models import Characteristic
from reports.models import Protocol


def with_tests(protocols: QuerySet[Protocol, Any]) -> QuerySet[Protocol, Any]:
    """Adds what `Tested` needs. A snapshot is large, so it is read only if it can matter."""
    if not Characteristic.objects.exists():
        return protocols
    return protocols.annotate(
        own_tests=F("snapshot__job__characteristics"), first_file=F("snapshot__uploads__0")
    )


class Tested(NamedTuple):
    """With the laboratory's characteristics as the protocol has them."""

    colour_method: str
    own: list[OwnCharacteristic]

    @classmethod
    def of(cls, listed: Any) -> Self:
        """From a protocol, or a row, of `with_tests`."""
        own = [OwnCharacteristic(**item) for item in getattr(listed, "own_tests", None) or ()]
        return cls(listed.method if not own or listed.first_file else "", own)

    @classmethod
    def read(cls, protocol: Protocol) -> Self:
        return cls.of(with_tests(Protocol.objects.filter(pk=protocol.pk).only("method")).get())

    def methods(self) -> str:
        standard = self.colour_method and method_name(self.colour_method)
        named = dict.fromkeys([standard, *(item.test_method for item in self.own)])
        return "; ".join(filter(None, named))
