"""The versions of an instrument's uncertainty budget, and which is in force on a day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from math import isfinite

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from colorimetry.uncertainty import budget as model
from labsite.accounts.access import require
from labsite.accounts.models import Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.inputs import stated
from labsite.equipment.models import Budget, Instrument, InstrumentKind, Level
from labsite.ui.words import spell

Values = Mapping[str, float]


class InForce:
    """The budgets of some instruments, fetched at once."""

    def __init__(self, instruments: Iterable[Instrument]) -> None:
        self._undated = {instrument.pk: instrument.uncertainty for instrument in instruments}
        self._versions: dict[int, list[Budget]] = defaultdict(list)
        for version in Budget.objects.filter(instrument__in=self._undated).order_by("-number"):
            self._versions[version.instrument_id].append(version)

    def version(self, instrument_id: int, day: date) -> Budget | None:
        return next((v for v in self._versions[instrument_id] if v.valid_from <= day), None)

    def errors(self, instrument_id: int, day: date) -> model.Budget | None:
        version = self.version(instrument_id, day)
        return version.errors if version else None

    def typed(self, instrument_id: int, day: date) -> dict[str, float]:
        """Expanded uncertainties by characteristic. Beside `errors`, only for bare coordinates."""
        version = self.version(instrument_id, day)
        return dict(version.typed if version else self._undated[instrument_id])


def subject_of(instrument: Instrument) -> str:
    return "lamp" if instrument.measures_lamps else "object"


def levels_for(instrument: Instrument) -> list[Level]:
    """The levels of budget that it may have. A colorimeter has no spectrum, and so no terms."""
    if not instrument.measures_colour:
        return []
    return [Level.TYPED] if instrument.kind == InstrumentKind.COLORIMETER else list(Level)


def terms_at(instrument: Instrument, level: str) -> tuple[model.Term, ...]:
    if level == Level.TYPED:
        return ()
    return model.terms_for(subject_of(instrument), limits_only=level == Level.LIMITS)


def fits(version: Budget, instrument: Instrument) -> bool:
    allowed = {term.name for term in terms_at(instrument, version.level)}
    return version.level in levels_for(instrument) and version.terms.keys() <= allowed


def _problems(version: Budget) -> Iterator[tuple[str, str]]:
    """A version's faults, keyed by a term, "typed" or "extra", or one of those with "_source"."""
    instrument = version.instrument
    if not fits(version, instrument) or (version.extra and version.level == Level.TYPED):
        yield "", _("An instrument of this kind has no such terms at this level.")
        return
    if version.level != Level.TYPED:
        for name, message in model.problems(version.terms, subject_of(instrument)):
            yield name, spell(message)
    groups = {"typed": version.typed, "extra": version.extra}
    for name, values in groups.items():
        is_sound = all(isfinite(value) and value > 0 for value in values.values())
        if not is_sound or values.keys() - instrument.characteristics.keys():
            yield name, _("Give positive numbers, for figures that this instrument measures.")
    for name in [*version.terms, *filter(groups.get, groups)]:
        if not version.sources.get(name):
            yield f"{name}_source", _("Say where this was found.")


def _changes(latest: Budget | None, version: Budget) -> dict[str, list[object]]:
    names = ("level", "valid_from", "terms", "typed", "extra", "sources")
    pairs = {name: [getattr(latest, name, None), getattr(version, name)] for name in names}
    return {
        name: [value.isoformat() if isinstance(value, date) else value for value in pair]
        for name, pair in pairs.items()
        if (pair[0] or None) != (pair[1] or None)
    }


@transaction.atomic
def add_budget(
    *,
    instrument: Instrument,
    by: User,
    level: str,
    valid_from: date,
    terms: Values | None = None,
    typed: Values | None = None,
    extra: Values | None = None,
    sources: Mapping[str, str] | None = None,
    reason: str = "",
    after: int | None = None,
) -> Budget:
    """Add the next version. `after` is the latest number that the person saw, 0 for none."""
    require(by, Role.MANAGER)
    instrument = instrument.lock()
    latest = instrument.budgets.first()
    number = latest.number if latest else 0
    if after not in (None, number):
        raise trail.conflict()
    version = Budget(
        instrument=instrument,
        number=number + 1,
        valid_from=valid_from,
        level=level,
        terms={name: value for name, value in (terms or {}).items() if value},
        typed=dict(typed or {}),
        extra=dict(extra or {}),
        reason=stated(reason) if latest else reason,
        created_by=by,
    )
    given = version.terms | {"typed": version.typed, "extra": version.extra}
    version.sources = {
        name: text.strip() for name, text in (sources or {}).items() if given.get(name)
    }
    errors = defaultdict(list)
    for key, text in _problems(version):
        errors[key or "__all__"].append(text)
    if errors:
        raise ValidationError(errors)
    changes = _changes(latest, version)
    if not changes:
        raise ValidationError(_("Nothing has changed, so no new version was made."))
    version.save()
    if latest is None and instrument.uncertainty:
        changes["typed"] = [instrument.uncertainty, version.typed]
    told = {name: pair for name, pair in changes.items() if name != "sources"}
    trail.log(Action.CREATED, version, by=by, parent=instrument, changes=told, reason=reason)
    return version
