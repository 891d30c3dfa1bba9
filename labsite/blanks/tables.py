"""The list of blanks."""

from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from labsite.ui.columns import Column, TemplateColumn
from labsite.ui.table import Table
from reports.blanks.stored import Listed


def _editor(item: Listed) -> str:
    return reverse("blanks:copy" if item.is_shipped else "blanks:edit", args=[item.key])


class BlankTable(Table):
    """Its context has the `usual` blank's key, and the `customers` of each by its key."""

    name = Column(_("blank of the protocol"), "blank__name", link=_editor)
    code = Column(_("code of the form"), "blank__code")
    version = Column(_("version"), "blank__version", css="num")
    serves = Column(_("Serves"))
    steps = TemplateColumn(_("Actions"), "blanks/steps.html", css="fit", hides_label=True)

    label = _("Blanks of protocols")

    def render_serves(self, record: Listed) -> SafeString:
        own = ((one.get_absolute_url(), one) for one in self.context["customers"][record.key])
        customers = format_html_join(", ", '<a href="{}">{}</a>', own)
        if record.key != self.context["usual"]:
            return customers
        return format_html('<span class="tag info">{}</span> {}', _("the usual one"), customers)

    def row_class(self, record: Listed) -> str:
        return "retired" if record.is_retired else ""
