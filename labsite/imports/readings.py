"""Specifications from an instrument's file: a reading each, with the same customer and limits."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from colorimetry.methods import Specification
from labsite.accounts.access import Request, allow
from labsite.accounts.models import Customer, Role
from labsite.imports.columns import LEFT_OUT, Guesser
from labsite.imports.kinds.references import LAB
from labsite.imports.kinds.specifications import Specifications
from labsite.imports.sheets import columns_of, read_sheets
from labsite.specifications import library
from labsite.specifications.editor import RulesEditor
from labsite.specifications.forms import DescriptionForm
from labsite.specifications.reference_editor import Row, filled_in, rows_of
from labsite.specifications.sources import Source
from labsite.specifications.views.editing import chosen_method
from labsite.ui.forms import refusals_shown_on
from labsite.ui.methods import offered_methods
from labsite.ui.pages import posted
from labsite.ui.search import name_key
from labsite.ui.words import spell
from reports import files

_NAMES_IN_A_NOTICE = 10


def _suits(row: Row, rules: RulesEditor) -> bool:
    problems = rules.method.problems(Specification(rules.conditions(), row.reading))
    return all(key != "reference" for key, _message in problems)


def _rules(row: Row, rules: RulesEditor) -> Specification:
    """With the row's reference, in both specular modes where the file has both."""
    points = [row.twin] if row.twin else []
    return replace(
        rules.rules(row.reading), other_reference=row.twin, other_reference_points=points
    )


def _rows(request: Request, source: Source, rules: RulesEditor) -> list[Row]:
    rows = rows_of(source, rules, request.POST.getlist("reading"))
    if source.is_new:
        coloured = [row for row in rows if row.colour.lab is not None]
        # Where none suits, all are ticked: the conditions may be about to change.
        for row in [row for row in coloured if _suits(row, rules)] or coloured:
            row.chosen = True
    else:
        for row in rows:
            row.name = request.POST.get(f"name{row.index}", row.name).strip()
    return rows


def _check(rows: list[Row], rules: RulesEditor, customer: Customer | None) -> bool:
    """Put each problem on its row, or once on the form if it is the same for all."""
    name_field = forms.CharField(max_length=300)
    given: set[str] = set()
    problems = [rules.method.problems(_rules(row, rules)) for row in rows]
    shared = [
        one for one in problems[0] if one[0] != "reference" and all(one in p for p in problems)
    ]
    for row, own in zip(rows, problems, strict=True):
        texts = [spell(problem[1]) for problem in own if problem not in shared]
        try:
            name = name_field.clean(row.name)
            if name_key(name) in given or library.is_name_taken(name, customer, rules.method.id):
                texts.append(library.name_taken())
        except ValidationError as error:
            texts += error.messages
        given.add(name_key(row.name))
        row.error = " ".join(texts)
    for key, message in shared:
        rules.show(key, spell(message))
    return not shared and not any(row.error for row in rows)


@transaction.atomic
def _import(
    request: Request, rows: list[Row], source: Source, rules: RulesEditor, shared: dict[str, Any]
) -> bool:
    """All of the rows, or none."""
    if not _check(rows, rules, shared["customer"]):
        return False
    for row in rows:
        library.create_specification(
            by=request.user,
            method=rules.method.id,
            name=row.name,
            reference_name=row.reading.name[:300],
            rules=_rules(row, rules),
            **shared | source.description([row.reading], shared),
        )
    return True


def _report(request: Request, rows: list[Row], rules: RulesEditor) -> None:
    messages.success(request, _("Specifications made: %(count)s.") % {"count": len(rows)})
    advised = defaultdict(list)
    for row in rows:
        for proposal in rules.method.proposals(_rules(row, rules)):
            advised[spell(proposal)].append(row.name)
    for text, names in advised.items():
        more = "…" if len(names) > _NAMES_IN_A_NOTICE else ""
        messages.warning(request, f"{'; '.join(names[:_NAMES_IN_A_NOTICE])}{more}: {text}")


def _other_columns(request: Request, source: Source) -> list[str]:
    """Of a table with a reading a row, the headings over anything but names and colours."""
    try:
        sheets = read_sheets(files.load(source.stored)) if source.readings else []
    except ValidationError:
        # An instrument's own format, which has no columns.
        return []
    guesser = Guesser(Specifications(request.user).columns)
    names = {reading.name for reading in source.readings}
    headings = []
    for sheet in sheets:
        columns = columns_of(sheet, guesser.header_of(sheet)[1])
        keys = guesser.keys_of([column.heading for column in columns])
        headings += [
            column.heading
            for column, key in zip(columns, keys, strict=True)
            if any(keys)
            and key not in (*LAB, "spectrum", LEFT_OUT)
            and column.heading not in names
            and not names >= set(column.cells.values())
        ]
    return list(dict.fromkeys(filter(None, headings)))


@allow(Role.MANAGER)
def import_file(request: Request) -> HttpResponse:
    offered = [method for method in offered_methods() if method.uses_reference]
    if not offered:
        messages.info(request, _("None of the laboratory's methods has a reference."))
        return redirect("imports:upload", "specifications")
    method, saving = chosen_method(request, offered), "save" in request.POST
    description = DescriptionForm(
        posted(request),
        initial={"customer": request.GET.get("customer")},
        without={"name", "reference_name", "reference_marking", "reason", "revision"},
        saving=saving,
    )
    rules = RulesEditor(posted(request), method, None)
    source = Source(request, rules.expected()["quantity"])
    rows = _rows(request, source, rules)
    chosen = [row for row in rows if row.chosen]
    if saving and description.is_valid() and rules.is_valid() and not source.errors:
        shared = description.cleaned_data
        if not chosen:
            source.errors.append(_("Upload a file, and tick the readings to import."))
        elif not source.is_confirmed:
            source.errors.append(_("Check how the file was read, then save again."))
        else:
            with refusals_shown_on(description):
                if _import(request, chosen, source, rules, shared):
                    _report(request, chosen, rules)
                    customer = shared["customer"].pk if shared["customer"] else ""
                    query = urlencode({"customer": customer, "method": method.id})
                    return redirect(f"{reverse('specifications:list')}?{query}")
    context = {
        "title": _("Import of references"),
        "offered": offered,
        "method": method,
        "description": description,
        "rules": rules,
        "source": source,
        "filled_in": filled_in(source, rules),
        "other_columns": _other_columns(request, source),
        "rows": rows,
        "refused": saving,
        "back": reverse("specifications:list"),
    }
    return render(request, "imports/readings.html", context)
