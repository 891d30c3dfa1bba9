from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accreditation.models import Authorisation, Validation
from labsite.ui.columns import Column, DateColumn
from labsite.ui.filters import FilterSet, FlagFilter, SearchFilter
from labsite.ui.icons import icon
from labsite.ui.table import Table
from reports.formatting import day, joined


def _not_over(rows: QuerySet) -> QuerySet:
    return rows.exclude(Q(valid_until__lt=clock.today()) | Q(ended_on__lte=clock.today()))


class AuthorisationFilters(FilterSet):
    q = SearchFilter("person__search_text", hint=_("surname and initials"))
    current = FlagFilter(_not_over, label=_("without ended and expired ones"))


def _state(item: Authorisation) -> tuple[str, str]:
    """Its tone and its words."""
    today = clock.today()
    if item.ended_on:
        words = _("ended from %(day)s") % {"day": day(item.ended_on)}
        return "warn" if item.covers(today) else "", words
    if item.covers(today):
        return "ok", str(_("in force now"))
    if today < item.valid_from:
        return "info", str(_("not begun"))
    return "error", str(_("term is over"))


def _rights(item: Authorisation) -> str:
    rights = (
        str(_("making tests")) * item.may_test,
        str(_("approval of protocols")) * item.may_approve,
    )
    return joined(rights, ", ")


def _end_button(item: Authorisation) -> str:
    url = reverse("accreditation:end_authorisation", args=[item.pk])
    return format_html('<a class="button small quiet" href="{}">{}</a>', url, _("End it"))


class AuthorisationTable(Table):
    label, empty_icon = _("Authorisations"), "shield-check"

    person = Column(_("employee"), "person__full_name", order_by=True)
    method = Column(_("method"), "method_name", under=_rights)
    rights = Column(_("Rights"), _rights, visible=False)
    valid_from = DateColumn(_("authorised from"), order_by=True)
    valid_until = DateColumn(_("authorised until"), order_by=True)
    basis = Column(_("order or certificate"))
    state = Column(
        _("state"),
        lambda item: _state(item)[1],
        show=lambda item: format_html('<span class="tag {}">{}</span>', *_state(item)),
        under="end_reason",
    )
    end_reason = Column(_("reason for ending"), visible=False)
    end = Column(
        _("End it"),
        show=lambda item: _end_button(item) if item.covers(item.valid_from) else "",
        css="fit",
        hides_label=True,
        exclude_from_export=True,
    )

    class Meta:
        order_by = "person"
        empty_text = _(
            "No authorisations are entered, so anyone may test, and any manager approve."
        )


def _outcome(item: Validation) -> str:
    tone, shape = ("pass", "circle-check") if item.has_passed else ("fail", "square-x")
    markup = '<span class="verdict {}">{}{} / {}</span>'
    return format_html(markup, tone, icon(shape), item.passed, item.count)


class ValidationTable(Table):
    label, empty_icon = _("validation of the software"), "shield-check"

    made_at = DateColumn(_("date"), with_time=True, link=True)
    version = Column(_("Program"), lambda item: f"ColorLab {item.version}", under="build")
    core = Column(_("Version of the calculations"))
    made_by = Column(_("employee"))
    outcome = Column(_("Values that agree"), show=_outcome)

    class Meta:
        empty_text = _(
            "No reports yet. The program calculates reference cases, and keeps a dated report."
        )
