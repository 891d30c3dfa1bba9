"""Comparing two files, or rating a lamp, with no order. Nothing is stored."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from colorimetry import formats, methods
from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import Refusal
from labsite.accounts.access import Request, allow
from labsite.accounts.forms import SmallFileField
from labsite.accounts.models import TESTERS
from labsite.orders.intake.rules import CHOICES
from labsite.orders.results import tables
from labsite.specifications.references import with_conditions
from labsite.ui.forms import refusals_shown_on
from labsite.ui.methods import OptionsForm
from labsite.ui.pages import posted
from labsite.ui.templatetags.ui import term
from labsite.ui.words import language, spell
from reports.results import render_sample

# The files are read within the request.
MOST_MEGABYTES, MOST_READINGS = 5, 500


def _answer(label: Any, kind: str) -> forms.Field:
    def choices() -> list[tuple[str, Any]]:
        offered = [(value, term(value, kind)) for value in CHOICES[kind]]
        return [("", _("as the file suggests")), *offered]

    return forms.ChoiceField(label=label, choices=choices, required=False)


class FilesForm(forms.Form):
    reference = SmallFileField(
        megabytes=MOST_MEGABYTES, label=_("The reference's file"), required=False
    )
    samples = SmallFileField(megabytes=MOST_MEGABYTES, label=_("The samples' file"))
    quantity = _answer(_("The file holds"), "quantity")
    scale = _answer(_("Its values are"), "scale")

    def read(self, field: str, expected: Mapping[str, Any]) -> ParsedFile:
        file = self.cleaned_data[field]
        answers = {kind: self.cleaned_data[kind] or None for kind in CHOICES}
        try:
            parsed = formats.read(
                file.read(), name=file.name, expected=expected["quantity"], **answers
            )
        except Refusal as refusal:
            raise ValidationError(f"{file.name}: {spell(refusal.message)}") from refusal
        if len(parsed.readings) > MOST_READINGS:
            text = _("%(name)s has more than %(most)s readings. Upload it to an order.")
            raise ValidationError(text % {"name": file.name, "most": MOST_READINGS})
        if "illuminant" not in expected:
            return parsed
        return replace(parsed, readings=[with_conditions(r, expected) for r in parsed.readings])


def _chosen(request: Request, name: str, count: int) -> int:
    places = {str(index): index for index in range(count)}
    return places.get(request.POST.get(name, ""), 0)


def _compare(
    request: Request, method: methods.Method, form: FilesForm, conditions: Mapping[str, Any]
) -> dict[str, Any]:
    expected = method.expects(conditions)
    given = [name for name in ("reference", "samples") if form.cleaned_data.get(name)]
    parsed = {name: form.read(name, expected) for name in given}
    readings = parsed["samples"].readings
    standards = [item for item in readings if item.is_standard and method.uses_reference]
    # A file's own standard would conform to itself, unless it is all that there is to look at.
    compared = [item for item in readings if item not in standards] or readings
    own = standards if len(compared) < len(readings) else []
    references = parsed["reference"].readings if "reference" in parsed else own
    reference_index = _chosen(request, "against", len(references))
    reference = references[reference_index] if references else None
    rules = methods.Specification(conditions, reference, method.default_limits if reference else ())
    if problems := method.problems(rules):
        raise ValidationError([spell(message) for _key, message in problems])
    samples = [
        methods.Sample(str(index), reading.name, [methods.Point(str(index), "1", reading)], "only")
        for index, reading in enumerate(compared)
    ]
    job = methods.Job(method.id, samples, {"only": rules})
    results = methods.evaluate(job)["samples"]
    columns, shown = tables.columns_for(method, results), _chosen(request, "show", len(samples))
    return {
        "files": [(form.cleaned_data[name].name, file) for name, file in parsed.items()],
        "light": expected
        if any(not item.has_spectrum for file in parsed.values() for item in file.readings)
        else {},
        "references": references,
        "reference_index": reference_index,
        "columns": columns,
        "rows": [
            (sample, tables.line_of(method, columns, result))
            for sample, result in zip(samples, results, strict=True)
        ],
        "shown": samples[shown],
        "results": render_sample(job, results[shown], language(), links={}),
    }


@allow(*TESTERS)
def quick_check(request: Request) -> HttpResponse:
    usual = next(iter(methods.METHODS.values()))
    method = methods.METHODS.get(request.GET.get("method", ""), usual)
    form = FilesForm(posted(request), request.FILES if request.method == "POST" else None)
    if not method.uses_reference:
        del form.fields["reference"]
    conditions = OptionsForm(method.conditions, posted(request), prefix="conditions")
    context = {"form": form, "conditions": conditions, "method": method}
    if all([form.is_valid(), conditions.is_valid()]):
        with refusals_shown_on(form):
            context |= _compare(request, method, form, conditions.cleaned_data)
    # The results come alone, so that the page keeps the chosen files for the next question.
    page = "quick_results" if "HX-Request" in request.headers else "quick_check"
    return render(request, f"orders/{page}.html", context | {"methods": methods.METHODS.values()})
