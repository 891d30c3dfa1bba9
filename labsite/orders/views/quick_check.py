"""Comparing a file with another or with a specification, or rating a lamp, with no order.

Nothing is stored.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from colorimetry import formats, methods
from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import Refusal
from colorimetry.methods.results import SampleResult
from colorimetry.readings import Reading
from labsite.accounts.access import Request, allow
from labsite.accounts.forms import SmallFileField
from labsite.accounts.models import TESTERS
from labsite.orders.intake import names
from labsite.orders.intake.rules import CHOICES
from labsite.orders.results import tables
from labsite.orders.summaries.naming import is_own
from labsite.specifications.models import Specification, Version
from labsite.specifications.references import with_conditions
from labsite.ui.columns import Column, NumberColumn, SwatchColumn, TemplateColumn
from labsite.ui.forms import refusals_shown_on
from labsite.ui.methods import OptionsForm, offered_methods
from labsite.ui.pages import posted
from labsite.ui.pickers import Picker
from labsite.ui.table import Table
from labsite.ui.templatetags.ui import number, term
from labsite.ui.words import language, spell
from reports.results import render_sample
from reports.results.direction import direction_of

# The files are read within the request.
MOST_MEGABYTES, MOST_READINGS = 5, 500


def _answer(label: Any, kind: str) -> forms.Field:
    def choices() -> list[tuple[str, Any]]:
        offered = [(value, term(value, kind)) for value in CHOICES[kind]]
        return [("", _("as the file suggests")), *offered]

    return forms.ChoiceField(label=label, choices=choices, required=False)


class FilesForm(forms.Form):
    specification = Picker(Specification.objects.none, label=_("specification"), required=False)
    reference = SmallFileField(
        megabytes=MOST_MEGABYTES, label=_("The reference's file"), required=False
    )
    samples = SmallFileField(megabytes=MOST_MEGABYTES, label=_("The samples' file"))
    quantity = _answer(_("The file holds"), "quantity")
    scale = _answer(_("Its values are"), "scale")

    def __init__(self, method: methods.Method, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        picker: Any = self.fields["specification"]
        picker.offer(Specification.objects.filter, method=method.id, is_retired=False)
        if not method.uses_reference:
            del self.fields["reference"]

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


def _rules(
    method: methods.Method,
    version: Version | None,
    conditions: Mapping[str, Any],
    reference: Reading | None,
) -> methods.Specification:
    """A stored specification's limits on colour, or else the standard's own."""
    if version is None:
        limits = method.default_limits if reference else ()
        return methods.Specification(conditions, reference, limits)
    of_colour = [limit for limit in version.rules.limits if not is_own(limit.characteristic)]
    rules = replace(version.rules, limits=of_colour)
    if reference is None:
        return rules
    bare: dict[str, Any] = {"reference_points": (), "other_reference_points": ()}
    return replace(rules, reference=reference, other_reference=None, **bare)


def _samples(readings: Sequence[Reading], *, joins_modes: bool) -> list[methods.Sample]:
    """One for each reading, or for the two specular modes of one shot."""
    twins = names.twins((item.name, item.specular) for item in readings) if joins_modes else {}
    shots = [
        [index, twins[index]] if index in twins else [index]
        for index in range(len(readings))
        if twins.get(index, index) >= index
    ]
    return [
        methods.Sample(
            str(place),
            names.without_mode(readings[shot[0]].name) if shot[1:] else readings[shot[0]].name,
            [methods.Point(str(index), "1", readings[index]) for index in shot],
            "only",
        )
        for place, shot in enumerate(shots)
    ]


def _compare(
    request: Request, method: methods.Method, form: FilesForm, conditions: Mapping[str, Any]
) -> dict[str, Any]:
    stored = form.cleaned_data["specification"]
    version: Version | None = stored.current if stored else None
    expected = method.expects(version.rules.conditions if version else conditions)
    given = [name for name in ("reference", "samples") if form.cleaned_data.get(name)]
    parsed = {name: form.read(name, expected) for name in given}
    readings = parsed["samples"].readings
    standards = [item for item in readings if item.is_standard and method.uses_reference]
    # A file's own standard would conform to itself, unless it is all that there is to look at.
    compared = [item for item in readings if item not in standards] or readings
    has_stored = bool(version and version.rules.reference)
    own = standards if len(compared) < len(readings) and not has_stored else []
    references = parsed["reference"].readings if "reference" in parsed else own
    reference_index = _chosen(request, "against", len(references))
    reference = references[reference_index] if references else None
    rules = _rules(method, version, conditions, reference)
    if problems := method.problems(rules):
        raise ValidationError([spell(message) for _key, message in problems])
    samples = _samples(compared, joins_modes=version is not None)
    job = methods.Job(method.id, samples, {"only": rules})
    results = methods.evaluate(job)["samples"]
    shown = _chosen(request, "show", len(samples))
    has_bare = any(not item.has_spectrum for file in parsed.values() for item in file.readings)
    return {
        "files": [(form.cleaned_data[name].name, file) for name, file in parsed.items()],
        "light": expected if has_bare else {},
        "version": version,
        "is_replaced": has_stored and reference is not None,
        "unchecked": list(version.characteristics.all()) if version else [],
        "references": references,
        "reference_index": reference_index,
        "listed": _table(method, samples, results, samples[shown]),
        "shown": samples[shown],
        "results": render_sample(job, results[shown], language(), links={}),
    }


def _table(
    method: methods.Method,
    samples: Sequence[methods.Sample],
    results: Sequence[SampleResult],
    shown: methods.Sample,
) -> Table:
    figures = tables.columns_for(method, results)
    rows = [
        {"sample": sample, "result": result, "line": tables.line_of(method, figures, result)}
        for sample, result in zip(samples, results, strict=True)
    ]

    def choice(row: Any) -> str:
        sample = row["sample"]
        markup = '<label><input type="radio" id="show-{0}" name="show" value="{0}"{1}> {2}</label>'
        return format_html(markup, sample.key, " checked" if sample is shown else "", sample.name)

    def figure(index: int, row: Any) -> str:
        cell = row["line"].cells[index]
        text = number(cell.value, cell.decimals)
        return format_html('<b class="is-fail">{}</b>', text) if cell.is_beyond else text

    columns: dict[str, Column] = {
        "swatch": SwatchColumn(
            value=lambda row: (row["result"]["reference_swatch"], row["result"]["swatch"])
        ),
        "sample": Column(_("sample"), show=choice),
        **{
            item.key: NumberColumn(item.symbol, show=partial(figure, index))
            for index, item in enumerate(figures)
        },
        "direction": Column(
            _("How it differs"), lambda row: direction_of(row["result"], language())
        ),
        "verdict": TemplateColumn(_("Verdict"), "orders/quick_verdict.html"),
    }
    if not method.uses_reference:
        del columns["direction"]
    return Table(rows, columns=columns, page_size=None, attrs={"id": "results"})


@allow(*TESTERS)
def quick_check(request: Request) -> HttpResponse:
    offered = offered_methods()
    method = methods.METHODS.get(request.GET.get("method", ""), offered[0])
    files = request.FILES if request.method == "POST" else None
    initial = {"specification": request.GET.get("specification")}
    form = FilesForm(method, posted(request), files, initial=initial)
    conditions = OptionsForm(method.conditions, posted(request), prefix="conditions")
    context = {"form": form, "conditions": conditions, "method": method, "methods": offered}
    if all([form.is_valid(), conditions.is_valid()]):
        with refusals_shown_on(form):
            context |= _compare(request, method, form, conditions.cleaned_data)
    # The results come alone, so that the page keeps the chosen files for the next question.
    page = "quick_results" if "HX-Request" in request.headers else "quick_check"
    return render(request, f"orders/{page}.html", context)
