"""Reading a check's files in a worker, judging them, and acting on a failure."""

from dataclasses import replace
from typing import TypedDict

from django.db import transaction

from colorimetry import formats
from colorimetry.checks.gloss_trap import judge_gloss_trap
from colorimetry.checks.linearity import judge_linearity
from colorimetry.checks.photometric import in_one_mode
from colorimetry.checks.repeatability import judge_repeatability
from colorimetry.checks.result import Result
from colorimetry.checks.wavelength import judge_wavelengths
from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import Message, MessageJSON, Refusal, say
from colorimetry.readings import Reading
from labsite import clock
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.models import Check, CheckFile, CheckKind, CheckState, Outage
from reports.files import load

MOST_READINGS = 200
# So many limits away, a wrong file is likelier than a fault. The check fails all the same.
FAR_OFF = 10


class Source(TypedDict):
    """How one file was read. `Check.sources` follows the order of the check's files."""

    format: MessageJSON
    readings: int
    assumptions: list[MessageJSON]
    notes: list[MessageJSON]


def _source(parsed: ParsedFile) -> Source:
    return {
        "format": parsed.format.to_json(),
        "readings": len(parsed.readings),
        "assumptions": [item.message.to_json() for item in parsed.assumptions],
        "notes": [note.to_json() for note in parsed.notes],
    }


def _read(item: CheckFile, check: Check) -> ParsedFile:
    try:
        return formats.read(
            load(item.file),
            name=item.name,
            quantity=check.quantity or None,
            scale=check.scale or None,
            expected=check.material.quantity,
        )
    except Refusal as refusal:
        raise Refusal(say("check.in_file", name=item.name, cause=refusal.message)) from refusal


def _readings(check: Check, sources: list[Source]) -> list[Reading]:
    """Read the files. `sources` fills meanwhile, to be shown even if a later one is refused."""
    files, scales, readings = list(check.files.all()), set(), []
    for item in files:
        parsed = _read(item, check)
        sources.append(_source(parsed))
        readings += parsed.readings
        scales |= {taken.value for taken in parsed.assumptions if taken.kind == "scale"}
        if len(readings) > MOST_READINGS:
            raise Refusal(say("check.too_many", most=MOST_READINGS))
        Check.objects.filter(pk=check.pk).update(progress=90 * len(sources) // len(files))
    if len(scales) > 1:
        raise Refusal(say("check.different_scales"))
    return readings


def _baseline(check: Check) -> Check | None:
    if check.kind != CheckKind.REPEATABILITY or check.restart_reason:
        return None
    return Check.objects.baselines().on_chart_of(check).before(check).first()


def _result(check: Check, readings: list[Reading], baseline: Check | None) -> Result:
    material, instrument = check.material, check.instrument
    match check.kind:
        case CheckKind.LINEARITY:
            return judge_linearity(readings, material.certified, instrument.kind)
        case CheckKind.WAVELENGTH:
            tolerance = instrument.wavelength_tolerance
            return judge_wavelengths(readings, material.lines, tolerance, material.quantity)
        case CheckKind.GLOSS_TRAP:
            return judge_gloss_trap(readings)
        case _:
            known = Result.from_json(baseline.result).mean if baseline else None
            return judge_repeatability(readings, material.quantity, known)


def _warnings(check: Check, readings: list[Reading], result: Result) -> list[Message]:
    days = {clock.day_of(reading.measured_at) for reading in readings if reading.measured_at}
    warnings = []
    if other := days - {check.made_on}:
        stated, recorded = f"{min(other):%d.%m.%Y}", f"{check.made_on:%d.%m.%Y}"
        warnings.append(say("check.other_day", stated=stated, recorded=recorded))
    if max(comparison.share for comparison in result.comparisons) > FAR_OFF:
        warnings.append(say("check.far_off"))
    return warnings


def _lock_if_waiting(check: Check) -> bool:
    """Lock the instrument. False if another worker was first, or the check was voided."""
    check.instrument.lock()
    check.refresh_from_db(fields=["state", "void_reason"])
    return check.state == CheckState.READING and not check.void_reason


def _finish(check: Check, state: CheckState, **fields: object) -> None:
    changes = {"state": [check.state, state]}
    check.change(state=state, progress=100, **fields)
    trail.log(Action.CHANGED, check, by=None, parent=check.instrument, changes=changes)


@transaction.atomic
def _judge(check: Check, readings: list[Reading], sources: list[Source]) -> None:
    if not _lock_if_waiting(check):
        return
    if check.has_mode:
        readings, check.specular = in_one_mode(readings, check.specular)
    baseline = _baseline(check)
    result = _result(check, readings, baseline)
    result = replace(result, notes=result.notes + _warnings(check, readings, result))
    fields: dict[str, object] = {"result": result.to_json(), "specular": check.specular}
    if baseline:
        fields |= {"baseline": baseline, "drift": result.comparisons[-1].share}
    elif result.mean and result.passed:
        fields |= {"baseline": check, "drift": 0.0}
    _finish(
        check, CheckState.PASSED if result.passed else CheckState.FAILED, sources=sources, **fields
    )
    if not result.passed:
        outage = Outage(instrument=check.instrument, cause=check, first_day=check.made_on)
        trail.save(outage, by=None, parent=check.instrument)


@transaction.atomic
def leave_unjudged(check: Check, why: Message, sources: list[Source]) -> None:
    if _lock_if_waiting(check):
        _finish(check, CheckState.UNJUDGED, error=why.to_json(), sources=sources)


def judge(check: Check) -> None:
    if check.state != CheckState.READING:
        return
    sources: list[Source] = []
    try:
        _judge(check, _readings(check, sources), sources)
    except Refusal as refusal:
        leave_unjudged(check, refusal.message, sources)
