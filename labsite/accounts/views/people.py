"""The administrator's pages for staff and customers' contacts."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import TOTPDevice

from labsite.accounts import attempts, links, people, second_factor
from labsite.accounts.access import Request, allow
from labsite.accounts.forms import IdentityForm
from labsite.accounts.models import STAFF, Customer, Role, User
from labsite.accounts.tables import PeopleFilters, PeopleTable
from labsite.accounts.tasks import mail_password_link
from labsite.jobs import stopped
from labsite.ui.forms import ReasonForm, refusals_shown_on
from labsite.ui.pages import form_page, posted, refusals_flashed
from labsite.ui.pickers import ManyPicker, offered
from reports.models import IssueSettings

_MOST_STOPPED = 5


class StaffForm(IdentityForm):
    role = forms.ChoiceField(
        label=_("role"),
        choices=[(role.value, role.label) for role in STAFF],
        widget=forms.RadioSelect,
        help_text=_(
            "A technician measures and submits. A manager also keeps specifications "
            "and approves. An administrator keeps people and settings."
        ),
    )

    class Meta(IdentityForm.Meta):
        fields = [*IdentityForm.Meta.fields, "full_name_en", "position_en", "role"]
        help_texts = {
            "position": _("Protocols print it beside the signature."),
            "position_en": _("For protocols in English and Chinese."),
        }


@offered
def customers_for_contact(own: list[int]) -> QuerySet[Customer]:
    """The active ones, and those that the contact has."""
    return Customer.objects.filter(Q(is_active=True) | Q(pk__in=own))


class ContactForm(IdentityForm):
    customers = ManyPicker(Customer.objects.none, label=_("Sees the protocols of"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.role = Role.CUSTOMER
        own = list(self.instance.customers.values_list("pk", flat=True)) if self.instance.pk else []
        self.initial.setdefault("customers", own)
        field: Any = self.fields["customers"]
        field.offer(customers_for_contact, own)
        field.required = not self.instance.pk
        if not field.queryset.exists():
            field.help_text = _("There are no customers yet. Add one first, under Customers.")


def _person(request: Request, pk: int) -> User:
    return get_object_or_404(User.objects.visible_to(request.user), pk=pk)


def _show_link(request: Request, person: User, link: str, *, mailed: bool) -> None:
    request.session["password_link"] = [person.pk, link]
    if mailed:
        text = _("The link is being mailed to %(address)s.")
        messages.success(request, text % {"address": person.email})


@allow(Role.ADMINISTRATOR)
def everyone(request: Request) -> HttpResponse:
    rows = User.objects.visible_to(request.user)
    devices = TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True)
    rows = rows.annotate(has_codes=Exists(devices)).prefetch_related("customers")
    filters = PeopleFilters(request.GET, rows, request=request)
    context = {
        "table": PeopleTable(filters, request, context={"locked": attempts.locked_logins()}),
        "filters": filters,
        "numbers_unconfirmed": IssueSettings.load().numbers_unconfirmed,
        "stopped": stopped.listed()[:_MOST_STOPPED],
    }
    return render(request, "accounts/people.html", context)


@allow(Role.ADMINISTRATOR)
def invite(request: Request, contact: bool = False) -> HttpResponse:
    form: IdentityForm
    if contact:
        form = ContactForm(posted(request), initial={"customers": request.GET.getlist("customer")})
        title = _("Invite a customer's contact")
    else:
        form = StaffForm(posted(request), initial={"role": Role.TECHNICIAN})
        title = _("Invite a member of staff")
    if form.is_valid():
        with refusals_shown_on(form):
            person, customers = form.instance, form.cleaned_data.get("customers", ())
            link = people.invite(person, by=request.user, customers=customers)
            _show_link(request, person, link, mailed=links.can_mail(person))
            return redirect("accounts:person", person.pk)
    back = reverse("accounts:people")
    return form_page(request, form, title=title, back=back, submit=_("Invite"))


@allow(Role.ADMINISTRATOR)
def person_page(request: Request, pk: int) -> HttpResponse:
    person, edited = _person(request, pk), _person(request, pk)
    form = (StaffForm if person.is_lab_staff else ContactForm)(posted(request), instance=edited)
    if form.is_valid():
        with refusals_shown_on(form):
            customers = form.cleaned_data.get("customers", ())
            people.change_person(edited, by=request.user, customers=customers)
            messages.success(request, _("Saved."))
            stepped_down = edited == request.user and not edited.is_administrator
            return redirect("home") if stepped_down else redirect("accounts:person", pk)
    owner, link = request.session.pop("password_link", (None, ""))
    context = {
        "person": person,
        "form": form,
        "link": link if owner == pk else "",
        "link_days": links.LIFETIME_DAYS,
        "can_mail": links.can_mail(person),
        "letter": mail_password_link.state(pk),
        "has_codes": second_factor.is_on(person),
        "locked": attempts.locked_logins(),
    }
    return render(request, "accounts/person.html", context)


@allow(Role.ADMINISTRATOR)
@require_POST
def access(request: Request, pk: int) -> HttpResponse:
    person, by = _person(request, pk), request.user
    with refusals_flashed(request):
        match step := request.POST.get("step"):
            case "show_link" | "mail_link":
                mail = step == "mail_link" and links.can_mail(person)
                _show_link(
                    request, person, people.offer_link(person, by=by, mail=mail), mailed=mail
                )
            case "unlock":
                people.unlock(person, by=by)
            case "reset_codes":
                second_factor.switch_off(person, by=by)
            case "activate":
                people.set_active(person, True, by=by)
    return redirect("accounts:person", pk)


@allow(Role.ADMINISTRATOR)
def deactivate(request: Request, pk: int) -> HttpResponse:
    person, form = _person(request, pk), ReasonForm(posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            people.set_active(person, False, by=request.user, **form.cleaned_data)
            return redirect("accounts:person", pk)
    submit = _("Forbid logging in")
    managers = User.objects.filter(role=Role.MANAGER, is_active=True)
    return form_page(
        request,
        form,
        template="accounts/deactivate.html",
        person=person,
        is_last_manager=list(managers[:2]) == [person],
        title=f"{submit}: {person}",
        back=reverse("accounts:person", args=[pk]),
        intro=_(
            "The person's sessions and password links end at once. Their records and "
            "signatures stay."
        ),
        submit=submit,
        danger=True,
    )
