"""Reading the library, and retiring from it."""

from itertools import pairwise

from django import forms
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, Customer, Role
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.specifications import wording
from labsite.specifications.library import set_retired
from labsite.specifications.models import Specification, Version
from labsite.specifications.sources import stated_answers
from labsite.ui.forms import ReasonForm, refusals_shown_on
from labsite.ui.lists import paged
from labsite.ui.methods import method_choices, stated_options
from labsite.ui.pages import download, form_page, posted
from labsite.ui.search import search
from labsite.ui.words import spell
from reports import files

_SORTS = {
    "name": "search_text",
    "customer": "customer__search_text",
    "method": "method",
    "changed": "current__created_at",
}


class Scope(forms.Form):
    customer = forms.ModelChoiceField(
        Customer.objects.all(), label=_("customer"), required=False, empty_label="—"
    )
    method = forms.ChoiceField(
        label=_("method"), required=False, choices=lambda: [("", "—"), *method_choices()]
    )

    def narrow(self, rows: QuerySet) -> QuerySet:
        """A customer's specifications come with those that serve everyone."""
        if not self.is_valid():
            return rows.none()
        if customer := self.cleaned_data["customer"]:
            rows = rows.filter(Q(customer=customer) | Q(customer=None))
        method = self.cleaned_data["method"]
        return rows.filter(method=method) if method else rows


class Filters(Scope):
    field_order = ["q"]

    q = forms.CharField(label=_("Product, reference or document"), required=False)
    retired = forms.BooleanField(label=_("With the retired"), required=False)


def visible(request: Request) -> QuerySet:
    return Specification.objects.visible_to(request.user).select_related("customer", "current")


@allow(*STAFF)
def library(request: Request) -> HttpResponse:
    filters = Filters(request.GET)
    rows = search(filters.narrow(visible(request)), request.GET.get("q", ""))
    if not filters.cleaned_data.get("retired"):
        rows = rows.filter(is_retired=False)
    rows = rows.prefetch_related("current__characteristics")
    context = {"listing": paged(request, rows, _SORTS, "name"), "filters": filters}
    return render(request, "specifications/list.html", context)


@allow(*STAFF)
def detail(request: Request, pk: int, number: int | None = None) -> HttpResponse:
    specification = get_object_or_404(visible(request), pk=pk)
    method = specification.standard
    versions = list(
        specification.versions.select_related("created_by")
        .annotate(sample_count=Count("samples"))
        .order_by("-number")
    )
    shown = next((one for one in versions if number in (None, one.number)), None)
    if shown is None:
        raise Http404
    changes = [wording.differences(old, new, method) for new, old in pairwise(versions)]
    method = shown.judged_by(method)
    rules, is_current = shown.rules, shown.pk == specification.current_id
    usual = [
        option
        for option in method.conditions
        if not option.advanced
        or wording.is_set(option, rules.conditions)
        or option.group == "scatter"
    ]
    exposure = [option for option in method.conditions if option.group == "exposure"]
    if rules.grades or any(option in usual for option in exposure):
        usual += [option for option in exposure if option not in usual]
    others = [option for option in method.conditions if option not in usual and not option.group]
    context = {
        "specification": specification,
        "method": method,
        "version": shown,
        "is_current": is_current,
        "versions": list(zip(versions, [*changes, []], strict=True)),
        "expected": method.expects(rules.conditions),
        "conditions": stated_options(usual, rules.conditions),
        "other_conditions": stated_options(others, rules.conditions),
        "reference_facts": [pair for pair in wording.reference_facts(shown).items() if pair[1]],
        "lacks_geometry": method.uses_geometry and rules.reference and not rules.reference.geometry,
        "grades": wording.stated_grades(rules.grades),
        "answers": stated_answers(shown.reference_origin.get("answers", {})),
        "warning_level": wording.warning_level(rules.warning_level),
        "proposals": [spell(text) for text in method.proposals(rules)] if is_current else [],
    }
    return render(request, "specifications/detail.html", context)


@allow(*STAFF)
def reference_file(request: Request, pk: int, number: int) -> HttpResponse:
    versions = Version.objects.visible_to(request.user).exclude(reference_file="")
    version = get_object_or_404(versions, specification_id=pk, number=number)
    name = version.reference_origin.get("file", "reference")
    response = download(files.load(version.reference_file), name)
    changes = {"file": [None, name]}
    trail.log(Action.DOWNLOADED, version.specification, by=request.user, changes=changes)
    return response


class RetirementForm(ReasonForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)


@allow(Role.MANAGER)
def retire(request: Request, pk: int) -> HttpResponse:
    """Or bring back one that is retired. The revision keeps a repeat from undoing the step."""
    specification = get_object_or_404(visible(request), pk=pk)
    retiring = not specification.is_retired
    form = RetirementForm(posted(request), initial={"revision": specification.revision})
    if form.is_valid():
        with refusals_shown_on(form):
            specification.revision = form.cleaned_data["revision"]
            set_retired(
                specification, retiring, by=request.user, reason=form.cleaned_data["reason"]
            )
            return redirect(specification)
    step = _("Retire it") if retiring else _("Bring it back")
    return form_page(
        request,
        form,
        title=f"{step}: {specification}",
        back=specification.get_absolute_url(),
        intro=_(
            "A retired specification is not offered for new samples. Samples that have it keep it."
        ),
        submit=step,
        danger=retiring,
    )
