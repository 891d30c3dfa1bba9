"""Making a specification, a copy of one, or a new version."""

from dataclasses import replace
from typing import Any, cast

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from colorimetry import methods
from colorimetry.methods import Method
from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.specifications import library
from labsite.specifications.editor import RulesEditor
from labsite.specifications.forms import OF_A_REFERENCE, DescriptionForm, active_customers
from labsite.specifications.models import Specification, Version
from labsite.specifications.reference_editor import ReferenceEditor
from labsite.specifications.views.library import visible
from labsite.ui.methods import offered_methods
from labsite.ui.pages import onward, posted, with_query
from labsite.ui.words import spell


def chosen_method(request: Request, offered: list[Method]) -> Method:
    return {method.id: method for method in offered}.get(request.GET.get("method", ""), offered[0])


def _described(request: Request) -> QueryDict | None:
    """What was posted, less the day and the instrument of a reference that is being cleared."""
    if "clear" not in request.POST:
        return posted(request)
    data = request.POST.copy()
    for name in library.UNMEASURED:
        data.pop(name, None)
    return data


class Draft:
    """The whole form. `revised` is the specification that gets a new version, if any."""

    def __init__(
        self, request: Request, method: Method, start: Version | None, revised: Specification | None
    ) -> None:
        self.method, self.revised, self.by = method, revised, request.user
        initial: dict[str, Any] = {name: request.GET.get(name) for name in ("customer", "name")}
        if start:
            initial = {name: getattr(start, name) for name in library.DESCRIPTION}
            initial["customer"] = request.GET.get("customer") or start.specification.customer_id
            if start.reference_measured_with_id:
                initial["reference_instrument"] = ""
            initial["revision"] = revised and revised.revision
        without = {"customer"} if revised else {"reason", "revision"}
        self.description = DescriptionForm(
            _described(request),
            initial=initial,
            without=without if method.uses_reference else without | OF_A_REFERENCE,
            saving="save" in request.POST,
        )
        if start and (customer := self.description.fields.get("customer")):
            # Else the copy of an inactive customer's one would become everyone's.
            cast("Any", customer).offer(active_customers, start.specification.customer_id)
        self.rules = RulesEditor(posted(request), method, start.rules if start else None)
        self.reference = (
            ReferenceEditor(request, self.rules, start) if method.uses_reference else None
        )

    def _rules(self) -> methods.Specification:
        if self.reference is None:
            return self.rules.rules(None)
        rules = self.rules.rules(self.reference.reading, self.reference.in_order)
        return replace(
            rules,
            reference_points=self.reference.averaged,
            other_reference=self.reference.other,
            other_reference_points=self.reference.other_points,
        )

    def proposals(self) -> list[str]:
        if not self.rules.is_valid():
            return []
        rules, method = self._rules(), self.rules.method
        return [] if method.problems(rules) else list(map(spell, method.proposals(rules)))

    def save(self) -> Specification | None:
        ready = [self.description.is_valid(), self.rules.is_valid()]
        if not all([*ready, self.reference is None or self.reference.is_ready()]):
            return None
        try:
            return self._save(dict(self.description.cleaned_data))
        except ValidationError as error:
            self._show(error)
            return None

    @transaction.atomic
    def _save(self, given: dict[str, Any]) -> Specification:
        given["rules"] = self._rules()
        if self.reference:
            given |= self.reference.description(given)
        if self.revised:
            self.revised.revision = given.pop("revision")
            return library.revise_specification(self.revised, by=self.by, **given)
        return library.create_specification(by=self.by, method=self.method.id, **given)

    def _show(self, error: ValidationError) -> None:
        by_key = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for key, texts in by_key.items():
            for text in texts:
                if key == "reference" and self.reference:
                    self.reference.errors.append(text)
                elif not self.rules.show(key, text):
                    field = key if key in self.description.fields else None
                    self.description.add_error(field, text)


def _edit(request: Request, draft: Draft, **context: Any) -> HttpResponse:
    context["back"] = onward(request, context.get("origin") or reverse("specifications:list"))
    customer: Any = draft.description.fields.get("customer")
    if customer:
        customer.make_label = _("New customer")
        customer.make_url = with_query(
            reverse("accounts:new_customer"), next=request.get_full_path()
        )
    saving = "save" in request.POST
    if saving and (saved := draft.save()):
        messages.success(request, _("The specification is saved: %s.") % saved)
        return redirect(onward(request, saved, specification=saved.current_id))
    context |= {
        "draft": draft,
        "method": draft.method,
        "description": draft.description,
        "rules": draft.rules,
        "reference": draft.reference,
        "refused": saving,
    }
    return render(request, "specifications/edit.html", context)


@allow(Role.MANAGER)
def create(request: Request) -> HttpResponse:
    offered = offered_methods()
    draft = Draft(request, chosen_method(request, offered), None, None)
    return _edit(request, draft, title=_("New specification"), offered=offered)


@allow(Role.MANAGER)
def copy(request: Request, pk: int, number: int) -> HttpResponse:
    versions = Version.objects.visible_to(request.user)
    start = get_object_or_404(versions, specification_id=pk, number=number)
    draft = Draft(request, start.specification.standard, start, None)
    return _edit(request, draft, title=_("A copy of the specification"), origin=start)


@allow(Role.MANAGER)
def revise(request: Request, pk: int) -> HttpResponse:
    specification = get_object_or_404(visible(request), pk=pk)
    draft = Draft(request, specification.standard, specification.current, specification)
    title = _("New version of the specification")
    return _edit(request, draft, title=title, origin=specification.current)
