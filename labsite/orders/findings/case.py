"""An order as its rules look at it. Each part is read once, and only if a rule asks."""

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.functional import cached_property

from labsite.orders.findings.finding import MOST_NAMED
from labsite.orders.findings.testers import Work, work_in
from labsite.orders.models import Calculation, Order, Sample
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.results.stored import summary_of
from labsite.orders.results.summary import Group, Summary


class Case:
    def __init__(self, order: Order, circumstances: Circumstances | None = None) -> None:
        self.order, self.url = order, order.get_absolute_url()
        self.circumstances = circumstances or Circumstances(order)

    def field_url(self, name: str) -> str:
        return f"{reverse('orders:edit', args=[self.order.pk])}#id_{name}"

    @property
    def samples(self) -> QuerySet[Sample]:
        return self.order.samples.filter(is_excluded=False)

    @cached_property
    def _rows(self) -> list[tuple[int, str, int | None, int | None]]:
        fields = ("pk", "name", "specification", "origin")
        return list(self.samples.order_by("number").values_list(*fields))

    @cached_property
    def origins(self) -> list[int]:
        """The keys of the batches of a log that its samples are copies of."""
        return [origin for _pk, _name, _version, origin in self._rows if origin]

    @cached_property
    def listed(self) -> list[tuple[int, str, int | None]]:
        """Each sample's key and name, and its specification's key."""
        return [row[:3] for row in self._rows]

    @cached_property
    def names(self) -> dict[int, str]:
        return {pk: name for pk, name, _version in self.listed}

    @cached_property
    def calculation(self) -> Calculation:
        return Calculation.objects.get(order=self.order)

    @cached_property
    def summary(self) -> Summary:
        return summary_of(self.order, self.calculation)

    @cached_property
    def work(self) -> set[Work]:
        return work_in(self.order, has_values=self.circumstances.has_values)

    def named(self, group: Group) -> str:
        names = [self.names.get(int(key), "") for key in group["keys"][:MOST_NAMED]]
        more = f"… ({group['count']})" if group["count"] > MOST_NAMED else ""
        return ", ".join(filter(None, names)) + more

    def url_of(self, group: Group) -> str:
        return reverse("orders:sample", args=[group["keys"][0]])
