"""Specifications. A row finds its own by the customer, the method and the product's name."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from colorimetry import methods
from colorimetry.methods.job import Grade
from labsite.accounts.models import Customer, Role
from labsite.imports.cells import (
    Cells,
    Faults,
    Texts,
    cells_of,
    differing,
    plain,
    text_of,
    values_of,
)
from labsite.imports.columns import Column, columns_for
from labsite.imports.kinds.base import Kind, Plan, fields_of, require_cells
from labsite.imports.kinds.customers import INN, PARTY, Directory
from labsite.imports.kinds.limits import LimitCells, limit_columns
from labsite.imports.kinds.references import (
    LAB,
    edited_reference,
    is_same_colour,
    other_values,
    reference_fields,
    reference_values,
    with_other_mode,
)
from labsite.specifications import library
from labsite.specifications.forms import DecisionForm, DescriptionForm, GradeForm
from labsite.specifications.models import Characteristic, Specification, knowing
from labsite.specifications.wording import is_set
from labsite.ui.methods import OptionsForm, method_choices
from labsite.ui.search import name_key
from labsite.ui.words import spell

EVERYONE = "all"
_FOR_EVERYONE = {
    plain(text)
    for text in ("для всех заказчиков", "для всех", "все", "общая", "for all customers", EVERYONE)
}
_OF_A_REFERENCE = "(?:эталона?|reference|std)?"
_ALSO = {
    "customer": f"(?:наименование)?{PARTY}|client",
    "tax_number": INN,
    "method": "метод(?:ика)?(?:испытани[йя]|измерени[йя])?",
    "name": "(?:наименование|название)(?:продук[а-я]*|материала|цвета)?|продукт|материал|name",
    "document": "нд|ту|нтд|документ|нднапродукцию|document",
    "reference_name": "(?:код|шифр|n|номер)?(?:эталона?|образ(?:ец|ца)сравнения)|ral|"
    "(?:код|шифр)цвета|reference|standard",
    "reference_measured_on": "датаизмерения.*",
    "reference_instrument": "прибор|instrument",
    "L": f"{_OF_A_REFERENCE}l{_OF_A_REFERENCE}",
    "a": f"{_OF_A_REFERENCE}[aа]{_OF_A_REFERENCE}",
    "b": f"{_OF_A_REFERENCE}[bв]{_OF_A_REFERENCE}",
    "spectrum": r"спектр|spectrum|\d+nm",
    "condition.illuminant": "источник(?:света)?|осветитель",
    "condition.observer": "наблюдатель|observer",
    "condition.mode": "режим|scisce|specular|mode",
    "condition.geometry": "геометрия|geometry",
}
_DEFAULTED = ("illuminant", "observer", "mode", "geometry")


class GradesField(forms.CharField):
    """Such as "1: 2; 2: 4; 3". The last may be open."""

    def clean(self, value: Any) -> tuple[Grade, ...]:
        grades = []
        for part in super().clean(value).split(";"):
            name, upper = part.rsplit(":", 1) if ":" in part else (part, "")
            form = GradeForm({"name": name, "upper": upper})
            if not form.is_valid() or not (grade := form.grade()):
                raise ValidationError(_("Write the grades with their bounds, as 1: 2; 2: 4; 3."))
            grades.append(grade)
        return tuple(grades)


def _grades_text(rules: methods.Specification) -> str:
    return "; ".join(f"{one.name}: {text_of(one.upper)}".removesuffix(": ") for one in rules.grades)


class Specifications(Kind):
    title = gettext_lazy("Import of specifications")
    intro = gettext_lazy(
        "A row for each product, with its customer, reference and limits. Import the customers "
        "first."
    )
    roles = (Role.MANAGER,)
    list_url = "specifications:list"
    needs = (("name",), ("customer", "tax_number"), ("method",))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.naming: dict[str, forms.Field] = {
            "customer": forms.CharField(label=_("customer")),
            "tax_number": forms.CharField(label=_("taxpayer number")),
            "method": forms.ChoiceField(
                label=_("method"), choices=method_choices(methods.METHODS.values())
            ),
        }
        self.description = fields_of(DescriptionForm(without={"customer"}, saving=True))
        self.reference = reference_fields()
        self.decision: dict[str, forms.Field] = {
            **DecisionForm().fields,
            "grades": GradesField(label=_("Scale of grades")),
            "reference_in_order": forms.BooleanField(
                label=_("the reference is measured in each order"), required=False
            ),
        }
        self.own = list(Characteristic.objects.visible_to(self.by))
        self.methods = {key: knowing(one, self.own) for key, one in methods.METHODS.items()}
        self.limits = {key: LimitCells(method) for key, method in self.methods.items()}
        self.conditions = {
            key: {f"condition.{n}": f for n, f in OptionsForm(method.conditions).fields.items()}
            for key, method in methods.METHODS.items()
        }

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.by)

    @cached_property
    def stored(self) -> dict[tuple[int | None, str, str], list[Specification]]:
        """Specifications by customer, method and name. An earlier release may have left twins."""
        rows = Specification.objects.visible_to(self.by).order_by("search_text", "pk")
        found = defaultdict(list)
        for one in rows.select_related("customer", "current__reference_measured_with"):
            found[one.customer_id, one.method, name_key(one.name)].append(one)
        return found

    @cached_property
    def every_condition(self) -> dict[str, forms.Field]:
        found: dict[str, forms.Field] = {}
        for fields in self.conditions.values():
            found |= {key: field for key, field in fields.items() if key not in found}
        return found

    def describe_columns(self) -> dict[str, Column]:
        product, reference, conditions = _("Product"), _("Reference"), _("Conditions")
        columns = (
            columns_for({**self.naming, **self.description}, _ALSO, product)
            | columns_for(self.reference, _ALSO, reference)
            | columns_for(self.every_condition | self.decision, _ALSO, conditions)
        )
        usual = {*self.naming, *LAB, "name", "document", "reference_name", "decision_rule"}
        usual |= {f"condition.{name}" for name in _DEFAULTED}
        return {
            key: replace(column, is_rare=key not in usual) for key, column in columns.items()
        } | limit_columns(self.own)

    def default_choices(self) -> dict[str, list[tuple[str, str]]]:
        active = [(str(pk), one.name) for pk, one in self.directory.by_pk.items() if one.is_active]
        fields: dict[str, Any] = {"method": forms.ChoiceField(choices=method_choices())}
        fields |= {f"condition.{n}": self.every_condition[f"condition.{n}"] for n in _DEFAULTED}
        fields["scale"] = self.reference["scale"]
        return {"customer": [(EVERYONE, _("for all customers")), *active]} | {
            key: [(value, str(label)) for value, label in field.choices if value]
            for key, field in fields.items()
        }

    def _cells(
        self,
        customer: Customer | None,
        method: methods.Method,
        description: Mapping[str, Any],
        rules: methods.Specification,
    ) -> Cells:
        conditions, level = method.complete(rules.conditions), rules.warning_level
        values = {
            "customer": customer or _("for all customers"),
            "tax_number": customer and customer.tax_number,
            "method": method.id,
            **description,
            **reference_values(rules.reference, method.expects(conditions)),
            **other_values(rules.other_reference),
            **{
                f"condition.{option.name}": conditions[option.name]
                for option in method.conditions
                if is_set(option, conditions) or (option.kind != "flag" and not option.advanced)
            },
            "decision_rule": rules.decision_rule,
            "warning_percent": level and round(level * 100, 9),
            "grades": _grades_text(rules),
        }
        if rules.reference_in_order:
            values["reference_in_order"] = True
        if description.get("reference_measured_with"):
            # It only repeats that instrument's name.
            values["reference_instrument"] = ""
        fields = {**self.naming, **self.description, **self.reference}
        return (
            cells_of(fields, values)
            | self.limits[method.id].cells(rules.limits)
            | cells_of(self.conditions[method.id] | self.decision, values)
        )

    def _described(self, stored: Specification) -> dict[str, Any]:
        return {name: getattr(stored.current, name) for name in library.DESCRIPTION}

    def _stored_cells(self, stored: Specification) -> Cells:
        assert stored.current
        described = self._described(stored)
        return self._cells(stored.customer, stored.standard, described, stored.current.rules)

    def exported(self) -> Iterator[Cells]:
        every = (one for twins in self.stored.values() for one in twins)
        return (self._stored_cells(one) for one in every if not one.is_retired)

    def _customer(self, row: Texts) -> Customer | None:
        """The row's customer, or None for all. An empty cell may be a merged one, so is not all."""
        name, number = row.get("customer", ""), row.get("tax_number", "")
        if name or number:
            is_shared = plain(name) in _FOR_EVERYONE and not number
            return None if is_shared else self.directory.named(name, number)
        if not (default := self.defaults.get("customer")):
            raise ValidationError(_("Name the customer, or write “for all customers”."))
        return None if default == EVERYONE else self.directory.by_pk[int(default)]

    def _identity(self, row: Texts) -> tuple[Customer | None, methods.Method]:
        faults, given = Faults(), {**self.defaults, **row}
        require_cells(given, "name", "method")
        with faults.of("customer"):
            customer = self._customer(row)
        method = values_of({"method": self.naming["method"]}, given, faults)
        faults.check()
        return customer, self.methods[method["method"]]

    def _rules(
        self, method: methods.Method, start: methods.Specification, edits: Texts, notes: list[str]
    ) -> methods.Specification:
        """The rules as the row leaves them, but for the reference."""
        faults, own = Faults(), self.conditions[method.id]
        for key in edits.keys() & self.every_condition.keys() - own.keys():
            faults[key] = [_("The row's method has no such condition.")]
        given = {key.partition(".")[2]: one for key, one in values_of(own, edits, faults).items()}
        decision = values_of(self.decision, edits, faults)
        if percent := decision.pop("warning_percent", None):
            decision["warning_level"] = round(percent / 100, 11)
        limits = self.limits[method.id].edited(start.limits, edits, faults, notes)
        faults.check()
        conditions = method.complete({**start.conditions, **given})
        return replace(start, conditions=conditions, limits=limits, **decision)

    def _find(self, alike: list[Specification], row: Texts) -> Specification | None:
        live = [one for one in alike if not one.is_retired]
        if len(live) > 1:
            live = [one for one in live if not differing(row, self._stored_cells(one))][:1] or live
        if len(live) > 1:
            raise ValidationError({"name": _("Several specifications have this name. Rename one.")})
        return live[0] if live else None

    def plan(self, row: Texts) -> Plan:
        customer, method = self._identity(row)
        key = (customer.pk if customer else None, method.id, name_key(row["name"]))
        own = self.conditions[method.id]
        row = {name: text for name, text in self.defaults.items() if name in own} | dict(row)
        alike = self.stored.get(key, [])
        stored = self._find(alike, row)
        if stored is None:
            return self._new(row, customer, method, key, was_retired=bool(alike))
        assert stored.current
        notes: list[str] = []
        before, start = self._stored_cells(stored), stored.current.rules
        edits = differing(row, before)
        description, rules = self._content(method, start, row, edits, notes)
        reason = description.pop("reason", _("Import of %(file)s") % {"file": self.file_name})
        if "reference_instrument" in description:
            description.setdefault("reference_measured_with", None)
        description = self._described(stored) | description
        if not is_same_colour(start.reference, rules.reference, method.expects(rules.conditions)):
            # A new reference inherits only what its row repeats.
            description |= {
                name: one for name, one in library.UNMEASURED.items() if name not in row
            }
            description |= {"reference_file": "", "reference_origin": {}}
        after = self._cells(customer, method, description, rules)
        revise = partial(library.revise_specification, stored, by=self.by, reason=reason)
        step = partial(revise, rules=rules, **description)
        return Plan(stored.name, before, after, step, [stored], [stored.pk], notes)

    def _new(
        self,
        row: Texts,
        customer: Customer | None,
        method: methods.Method,
        key: Any,
        was_retired: bool,
    ) -> Plan:
        if customer and not customer.is_active:
            raise ValidationError({"customer": _("This customer is inactive.")})
        notes = [_("A retired specification has this name.")] * was_retired
        description, rules = self._content(method, methods.Specification(), row, row, notes)
        description.pop("reason", None)
        if not (rules.limits or rules.reference or rules.reference_in_order or rules.grades):
            raise ValidationError(_("The row has neither a reference nor a limit."))
        if not rules.limits:
            notes.append(_("It has no limits, so its samples will get no verdict."))
        create = partial(library.create_specification, by=self.by, customer=customer)
        step = partial(create, method=method.id, rules=rules, **description)
        after = self._cells(customer, method, description, rules)
        return Plan(row["name"], {}, after, step, [customer], [key], notes)

    def _content(
        self,
        method: methods.Method,
        start: methods.Specification,
        row: Texts,
        edits: Texts,
        notes: list[str],
    ) -> tuple[dict[str, Any], methods.Specification]:
        """The fields of the description that the row changes, and the rules that it leaves."""
        faults = Faults()
        description = values_of(self.description, edits, faults)
        if "reference_measured_with" in row and "reference_instrument" in row:
            text = _("An instrument of the laboratory is chosen. Clear one of the two.")
            faults["reference_instrument"] = [text]
        faults.check()
        rules = self._rules(method, start, edits, notes)
        if edits.keys() & self.reference.keys():
            given = {**self.defaults, **row}
            reference = edited_reference(
                start.reference, self.reference, given, method, rules.conditions, notes
            )
            rules = replace(rules, reference=reference)
            rules = with_other_mode(rules, start, self.reference, given, edits, method)
        if edits and not method.problems(rules):
            notes += map(spell, method.proposals(rules))
        return description, rules
