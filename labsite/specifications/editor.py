"""The rules in the one form that serves every standard. They are shown again after every POST."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from django.forms import BoundField
from django.http import QueryDict

from colorimetry import methods
from colorimetry.methods.job import Grade
from colorimetry.readings import Reading
from labsite.specifications.forms import DecisionForm, GradeForm, LimitForm
from labsite.specifications.models import Characteristic, Version, knowing
from labsite.specifications.wording import is_set
from labsite.ui.methods import OptionsForm

MOST_LIMITS = 200
LEAST_ROWS = 3
MOST_GRADES = 20
LEAST_GRADE_ROWS = 6


def latest_scale() -> Sequence[Grade]:
    """The laboratory's scale of grades, as the version that last stated one has it."""
    version = Version.objects.filter(content__has_key="grades").order_by("-pk").first()
    return version.rules.grades if version else ()


class ScaleEditor:
    """The grades of a change of colour, with always a row to spare."""

    def __init__(self, data: QueryDict | None, start: Sequence[Grade]) -> None:
        self.errors: list[str] = []
        if data is None or "take_scale" in data:
            given = [*map(asdict, start if data is None else latest_scale())]
            given += [{}] * (self._size(len(given)) - len(given))
            self.rows = [GradeForm(prefix=f"grade{n}", initial=row) for n, row in enumerate(given)]
        else:
            used = [n + 1 for n in range(MOST_GRADES) if data.get(f"grade{n}-name")]
            used += [n + 1 for n in range(MOST_GRADES) if data.get(f"grade{n}-upper")]
            size = self._size(max(used, default=0))
            self.rows = [GradeForm(data, prefix=f"grade{n}") for n in range(size)]

    @staticmethod
    def _size(used: int) -> int:
        return min(MOST_GRADES, max(LEAST_GRADE_ROWS, used + 1))

    @property
    def is_used(self) -> bool:
        return any(field.value() for row in self.rows for field in row)

    @property
    def can_be_taken(self) -> bool:
        return not self.is_used and bool(latest_scale())

    def grades(self) -> tuple[Grade, ...]:
        return tuple(grade for row in self.rows if (grade := row.grade()))


@dataclass(frozen=True)
class Fold:
    """Conditions that are out of the way until one of them is set."""

    fields: list[BoundField]
    is_used: bool


class RulesEditor:
    """The conditions, the limits and the decision rule."""

    def __init__(
        self, data: QueryDict | None, method: methods.Method, start: methods.Specification | None
    ) -> None:
        start = start or methods.Specification(limits=method.default_limits)
        level = start.warning_level and round(start.warning_level * 100, 9)
        decision = {"decision_rule": start.decision_rule, "warning_percent": level}
        limited = Characteristic.objects.with_keys(one.characteristic for one in start.limits)
        self.method = knowing(method, Characteristic.objects.offered() | limited)
        self.shows_modes = "both_modes" in data if data else any(one.mode for one in start.limits)
        self.options = OptionsForm(method.conditions, data, initial=dict(start.conditions))
        self.decision = DecisionForm(data, initial=decision)
        self.limit_errors: list[str] = []
        is_staged = any(item.staged for item in method.characteristics)
        self.scale = ScaleEditor(data, start.grades) if is_staged else None
        if data is None:
            spare: list[dict[str, Any]] = [{}] * max(1, LEAST_ROWS - len(start.limits))
            rows = [*map(asdict, start.limits), *spare]
            self.limits = [self._row(index, initial=row) for index, row in enumerate(rows)]
        else:
            self.limits = self._posted_rows(data)

    def _row(self, index: int, **kwargs: Any) -> LimitForm:
        return LimitForm(self.method, prefix=f"limit{index}", **kwargs)

    def _posted_rows(self, data: QueryDict) -> list[LimitForm]:
        places = [n for n in range(MOST_LIMITS) if f"limit{n}-characteristic" in data]
        kept = [n for n in places if f"limit{n}" != data.get("remove")]
        spare = max(places, default=-1) + 1
        if spare < MOST_LIMITS and ("add" in data or not kept):
            kept.append(spare)
        return [self._row(index, data=data) for index in kept]

    def is_valid(self) -> bool:
        grades = self.scale.rows if self.scale else []
        return all(form.is_valid() for form in (self.options, self.decision, *self.limits, *grades))

    def folds(self) -> dict[str, Fold]:
        """The advanced conditions, by their group."""
        given, groups = self.conditions(), defaultdict(list)
        for option in self.method.conditions:
            if option.advanced:
                groups[option.group or "other"].append(option)
        return {
            group: Fold(
                [self.options[option.name] for option in options],
                any(is_set(option, given) for option in options),
            )
            for group, options in groups.items()
        }

    def conditions(self) -> dict[str, Any]:
        """What is given so far; a condition that is mistyped has its default."""
        self.options.is_valid()
        given = self.options.cleaned_data if self.options.is_bound else self.options.initial
        return self.method.complete(given)

    def expected(self) -> dict[str, Any]:
        return self.method.expects(self.conditions())

    def rules(self, reference: Reading | None, in_order: bool = False) -> methods.Specification:
        percent = self.decision.cleaned_data["warning_percent"]
        return methods.Specification(
            conditions=self.conditions(),
            reference=reference,
            limits=[limit for row in self.limits if (limit := row.limit())],
            decision_rule=self.decision.cleaned_data["decision_rule"],
            warning_level=percent and round(percent / 100, 11),
            reference_in_order=in_order,
            grades=self.scale.grades() if self.scale else (),
        )

    def show(self, key: str, text: str) -> bool:
        """Put a problem where it belongs, if that is here."""
        if key == "limits":
            self.limit_errors.append(text)
        elif key == "grades" and self.scale:
            self.scale.errors.append(text)
        elif key in self.options.fields:
            self.options.add_error(key, text)
        else:
            return False
        return True
