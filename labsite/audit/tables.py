"""The trail as a list, and its filters."""

from collections.abc import Iterable
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Action, Event, key_of
from labsite.audit.reading import kinds, line_of
from labsite.ui.columns import Column, DateColumn, TemplateColumn
from labsite.ui.filters import ChoiceFilter, FilterSet, SearchFilter, SinceFilter, UntilFilter
from labsite.ui.table import Table


class Filters(FilterSet):
    q = SearchFilter()
    person = django_filters.ModelChoiceFilter(
        label=_("Who"), queryset=User.objects.all(), empty_label=_("all"), method="by_person"
    )
    action = ChoiceFilter(
        label=_("Action"), choices=lambda: sorted(Action.choices, key=lambda pair: str(pair[1]))
    )
    kind = ChoiceFilter(label=_("Kind of record"), choices=kinds, method="by_kind")
    since = SinceFilter("at", of_moments=True)
    until = UntilFilter("at", of_moments=True)

    def by_person(self, events: QuerySet, name: str, person: User) -> QuerySet:
        # A failed login has no actor, but is about the person.
        return events.filter(Q(actor=person) | Q(record=key_of(person), actor=None))

    def by_kind(self, events: QuerySet, name: str, kind: str) -> QuerySet:
        return events.filter(record__startswith=f"{kind}:")


class EventTable(Table):
    """With a `key` in its context, that record goes unnamed: the page is about it."""

    label, empty_icon = _("Events"), "history"
    # The trail grows for ever, and counting it all would be most of its page's time.
    counted_ahead = 5_000

    at = DateColumn(_("When"), "event__at", with_time=True, order_by="at")
    who = Column(_("Who"), order_by="actor_name", css="nowrap")
    action = Column(_("Action"), css="")
    particulars = TemplateColumn(_("Particulars"), "audit/particulars.html")

    class Meta:
        empty_text = _("No such events are recorded.")

    def prepare(self, records: list[Event]) -> Iterable[Any]:
        return map(line_of, records)
