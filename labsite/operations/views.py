"""What people must decide after a failure, a test of the mail, and the watcher's file."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.environment import PACKAGE
from labsite.jobs import mail, stopped
from labsite.jobs.models import Stoppage
from labsite.jobs.work import REGISTRY, Refused, TryLater
from labsite.operations import numbers
from labsite.ui.columns import Column, DateColumn, TemplateColumn
from labsite.ui.pages import download, form_page, posted
from labsite.ui.table import Table
from reports.errors import ReportError
from reports.models import IssueSettings, Protocol


@require_safe
def watcher(request: Request) -> HttpResponse:
    """Give anyone the watcher's file: it holds no secret, and the instrument needs no login."""
    return download((PACKAGE / "api/watch.py").read_bytes(), "colorlab-watch.py")


class StoppedTable(Table):
    what = Column(gettext_lazy("Which work"), link=lambda item: item.url)
    since = DateColumn(gettext_lazy("Stopped since"), with_time=True)
    text = Column(gettext_lazy("What happened"))
    steps = TemplateColumn(gettext_lazy("What to do"), "operations/settle.html", css="fit")

    label, empty_icon = gettext_lazy("Work that has stopped"), "circle-check"

    class Meta:
        empty_text = gettext_lazy("Nothing has stopped.")


@allow(Role.MANAGER, Role.ADMINISTRATOR)
@require_safe
def stopped_work(request: Request) -> HttpResponse:
    found = stopped.listed(with_dismissed="all" in request.GET)
    keys = [item.stoppage for item in found if item.stoppage]
    return render(request, "operations/stopped.html", {"table": StoppedTable(found), "keys": keys})


@allow(Role.MANAGER, Role.ADMINISTRATOR)
@require_POST
def settle_stopped(request: Request) -> HttpResponse:
    """Retry or dismiss stopped work. A stoppage that is gone has been settled already."""
    known = Stoppage.objects.filter(work__in=REGISTRY)
    for stoppage in known.standing().filter(pk__in=_keys(request, "again")):
        stopped.retry(stoppage, by=request.user)
    for stoppage in known.filter(pk__in=_keys(request, "dismiss")):
        stopped.dismiss(stoppage, by=request.user)
    return redirect("operations:stopped")


def _keys(request: Request, name: str) -> list[int]:
    return [int(key) for key in request.POST.getlist(name) if key.isdecimal() and len(key) < 16]


class TestLetterForm(forms.Form):
    address = forms.EmailField(label=gettext_lazy("Send it to"))


@allow(Role.ADMINISTRATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def mail_settings(request: Request) -> HttpResponse:
    """Show the settings, and send a test letter with no worker, so that its answer is shown."""
    form = TestLetterForm(posted(request), initial={"address": request.user.email})
    if settings.EMAIL_HOST and form.is_valid():
        address = form.cleaned_data["address"]
        try:
            text = _("ColorLab at %s can send mail.") % settings.SITE_URL
            mail.send(_("A test letter from ColorLab"), text, address)
        except (Refused, TryLater) as error:
            form.add_error(None, _("The letter was not sent. Cause: %s") % error)
        else:
            messages.success(request, _("The mail server has taken a letter to %s.") % address)
            return redirect("operations:mail")
    server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}, {settings.SMTP_SECURITY}"
    context = {"server": settings.EMAIL_HOST and server, "sender": settings.DEFAULT_FROM_EMAIL}
    return render(request, "operations/mail.html", context | {"form": form})


class LastNumberForm(forms.Form):
    serial = forms.IntegerField(
        label=gettext_lazy("Serial of the last protocol that was issued this year"),
        help_text=gettext_lazy("The count alone, with no year or prefix; 0 if there was none."),
        min_value=0,
        max_value=numbers.LARGEST_SERIAL,
    )
    order = forms.IntegerField(
        label=gettext_lazy("Number of the last order that was opened"),
        required=False,
        min_value=1,
        max_value=numbers.LARGEST_ORDER,
    )

    def __init__(self, data: QueryDict | None) -> None:
        super().__init__(data)
        self.fields["order"].help_text = (
            _(
                "Only if you know it for certain: 16 for the label K16-01. "
                "Otherwise the next order is number %s."
            )
            % numbers.next_order()
        )

    def clean(self) -> None:
        serial = self.cleaned_data.get("serial", 0)
        if doubt := numbers.doubt_about(serial):
            # Named by the serial, so that the tick does not vouch for another one.
            name = f"sure_of_{serial}"
            self.fields[name] = forms.BooleanField(
                label=_("Yes, the last serial is %s") % serial, required=False
            )
            if not self[name].data:
                self.add_error("serial", doubt)


@allow(Role.ADMINISTRATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def last_number(request: Request) -> HttpResponse:
    # It starts empty: the register's own figure is the very one that is in doubt.
    form = LastNumberForm(posted(request))
    if form.is_valid():
        try:
            given = form.cleaned_data
            numbers.confirm(given["serial"], by=request.user, order=given["order"])
        except ValidationError as error:
            form.add_error(None, error)
        except ReportError as error:
            form.add_error("serial", error.text(get_language()))
        else:
            messages.success(request, _("The numbering is confirmed. Orders can be approved."))
            return redirect("home")
    year, serial = numbers.last_known()
    latest = Protocol.objects.filter(year=year, serial=serial).values_list("number", flat=True)
    intro = _("In the register, the last serial of %(year)s is %(serial)s.") % {
        "year": year,
        "serial": f"{serial} (№\xa0{latest[0]})" if latest else serial,
    }
    if IssueSettings.load().numbers_unconfirmed:
        intro += " " + _(
            "The records were restored from a backup, and protocols may have been issued after it "
            "was made. Look up the last one in your letters or journal. No order can be approved "
            "until then."
        )
        intro += " " + numbers.what_is_undone()
    title = _("The last protocol number")
    return form_page(request, form, title=title, back="/", intro=intro, submit=_("Confirm"))
