"""Reading the library, and retiring from it."""

from itertools import pairwise

from django import forms
from django.db.models import Count, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, Role
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.specifications import wording
from labsite.specifications.filters import LibraryFilters
from labsite.specifications.library import set_retired
from labsite.specifications.models import Specification, Version
from labsite.specifications.sources import stated_answers
from labsite.specifications.tables import LimitTable, SpecificationTable, VersionTable
from labsite.ui.forms import ReasonForm, refusals_shown_on
from labsite.ui.methods import stated_options
from labsite.ui.pages import download, form_page, posted
from labsite.ui.words import spell
from reports import files


def visible(request: Request) -> QuerySet:
    return Specification.objects.visible_to(request.user).select_related("customer", "current")


@allow(*STAFF)
def library(request: Request) -> HttpResponse:
    rows = visible(request).prefetch_related("current__characteristics")
    filters = LibraryFilters(request.GET, rows, request=request)
    context = {"table": SpecificationTable(filters, request), "filters": filters}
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
        "versions": VersionTable(
            [
                {"version": one, "changes": changed, "is_shown": one == shown}
                for one, changed in zip(versions, [*changes, []], strict=True)
            ]
        ),
        "limits": LimitTable(wording.stated_limits(shown, method)),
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
