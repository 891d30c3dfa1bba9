"""The laboratory's details, and its rules of testing and of issue."""

from base64 import b64encode
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts import laboratory
from labsite.accounts.access import Request, allow
from labsite.accounts.forms import DetailsForm, MethodsForm, SeenForm, SmallFileField
from labsite.accounts.models import Laboratory, Role
from labsite.audit.changes import LABELS
from labsite.ui.blanks import blank_field
from labsite.ui.forms import RecordForm, refusals_shown_on
from labsite.ui.merging import Merging
from labsite.ui.pages import posted
from labsite.ui.pictures import as_logo
from reports import files
from reports.models import IssueSettings, TrustedCertificate
from reports.numbering import format_number


class LaboratoryForm(DetailsForm):
    new_logo = SmallFileField(
        label=_("logo"),
        required=False,
        megabytes=5,
        help_text=_("A PNG or JPEG picture for the head of a protocol."),
        widget=forms.FileInput({"accept": ".png,.jpg,.jpeg,.webp,.gif,.bmp"}),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)

    class Meta(DetailsForm.Meta):
        fields = [*DetailsForm.Meta.fields, "idle_minutes", "allow_self_approval"]

    def clean_new_logo(self) -> bytes | None:
        upload = self.cleaned_data["new_logo"]
        return as_logo(upload.read()) if upload else None


class IssueForm(SeenForm):
    number_pattern = forms.CharField(
        label=LABELS["number_pattern"],
        help_text=_(
            "{year} or {yy} is the year, and {nnnn} the serial number, which restarts each year."
        ),
    )
    timestamp_url = forms.CharField(
        label=LABELS["timestamp_url"],
        required=False,
        help_text=_(
            "The address of an RFC 3161 server, which is tried when you save. Left empty, "
            "the seal carries this server's own time."
        ),
    )
    require_gost_signature = forms.BooleanField(
        label=LABELS["require_gost_signature"],
        required=False,
        help_text=_(
            "A sealed protocol then reaches the customer only once a manager uploads "
            "a signature for it."
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["protocol_form"] = blank_field(self.initial["protocol_form"])


class TestingForm(Merging, MethodsForm):
    field_order = ["methods"]

    class Meta(RecordForm.Meta):
        model = Laboratory
        fields = ["overdue_check_weight", "missing_calibration_weight", "records_receipt"]


def _logo(name: str) -> str:
    try:
        return b64encode(files.load(name)).decode() if name else ""
    except OSError:
        # The page on which a lost logo is replaced must open.
        return ""


@allow(Role.ADMINISTRATOR)
def details(request: Request) -> HttpResponse:
    form = LaboratoryForm(posted(request), request.FILES or None, instance=Laboratory.load())
    if not request.laboratory.logo:
        del form.fields["remove_logo"]
    if form.is_valid():
        with refusals_shown_on(form):
            given = form.cleaned_data
            logo = given["new_logo"] or (b"" if given.get("remove_logo") else None)
            laboratory.save_details(form.instance, by=request.user, logo=logo)
            messages.success(request, _("Saved."))
            return redirect("accounts:settings")
    context = {"form": form, "logo": _logo(request.laboratory.logo)}
    return render(request, "accounts/settings.html", context)


@allow(Role.MANAGER, Role.ADMINISTRATOR)
def testing_rules(request: Request) -> HttpResponse:
    form = TestingForm(posted(request), instance=Laboratory.load())
    if form.is_valid():
        with refusals_shown_on(form):
            laboratory.save_testing_rules(form.instance, by=request.user)
            messages.success(request, _("Saved."))
            return redirect("accounts:testing_rules")
    return render(request, "accounts/testing_rules.html", {"form": form})


@allow(Role.ADMINISTRATOR)
def issue_rules(request: Request) -> HttpResponse:
    rules = IssueSettings.load()
    initial = {name: getattr(rules, name) for name in laboratory.ISSUE_RULES}
    form = IssueForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            laboratory.save_issue_rules(by=request.user, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("accounts:issue_rules")
    trusts_nobody = not TrustedCertificate.objects.filter(active=True).exists()
    context = {
        "form": form,
        "example": format_number(rules.number_pattern, clock.today().year, 17),
        "cannot_issue": rules.require_gost_signature and trusts_nobody,
    }
    return render(request, "accounts/issue_rules.html", context)
