"""What the site's forms share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _

from colorimetry.messages import Refusal
from labsite.ui import widgets
from labsite.ui.fields import DayField, NumberField, PressureField
from labsite.ui.words import language, spell
from reports.errors import ReportError


class Renderer(TemplatesSetting):
    form_template_name = "ui/form.html"
    field_template_name = "ui/field.html"

    def render(self, template_name: str, context: dict[str, Any], request: Any = None) -> str:
        if draw := widgets.DRAWN.get(template_name):
            return draw(context["widget"])
        return super().render(template_name, context, request)


def _form_field(field: models.Field, **kwargs: Any) -> forms.Field | None:
    if isinstance(field, models.FloatField):
        kwargs["form_class"] = PressureField if field.name == "pressure" else NumberField
    elif type(field) is models.DateField:
        kwargs["form_class"] = DayField
    elif isinstance(field, models.TextField):
        kwargs.setdefault("widget", forms.Textarea({"rows": 2}))
        kwargs["max_length"] = 5000
    made = field.formfield(**kwargs)
    if made:
        # It would be a hidden twin of each field with a callable default.
        made.show_hidden_initial = False
    return made


class RecordForm(forms.ModelForm):
    """Carries the revision that the person saw, for `trail.save`. Inherit its Meta too."""

    revision = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0)

    class Meta:
        formfield_callback = _form_field

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["revision"] = self.instance.revision

    def clean_revision(self) -> int:
        self.instance.revision = self.cleaned_data["revision"] or 0
        return self.instance.revision


class PeriodForm(forms.Form):
    """For filters with `since` and `until`, which each form labels and places itself."""

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and since > until:
            self.add_error("until", _("The period ends before it starts."))


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 2}))


@contextmanager
def worded_refusals() -> Iterator[None]:
    """Turn a refusal of the lower layers into a ValidationError in the active language."""
    try:
        yield
    except Refusal as refusal:
        raise ValidationError(spell(refusal.message)) from refusal
    except ReportError as error:
        raise ValidationError(error.text(language())) from error


@contextmanager
def refusals_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Put a step's refusal on its form. The code after the block then runs."""
    try:
        with worded_refusals():
            yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, texts in by_field.items():
            for text in texts:
                form.add_error(name if name in form.fields else None, text)
