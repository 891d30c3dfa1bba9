"""What a technician should weigh before confirming the sheet."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from labsite.equipment import fitness
from labsite.equipment.daily.lapses import lapses
from labsite.equipment.models import Instrument
from labsite.orders.findings.finding import BLOCKS, WARNS, Finding, gathered, some
from labsite.orders.findings.mismatches import (
    geometry_faults,
    instrument_mismatch,
    mismatch_in_words,
    near_pairs,
)
from labsite.orders.intake import columns
from labsite.orders.intake.sheet import Line, Sheet
from labsite.orders.models import Backing, Upload, UploadState
from labsite.ui.words import spell

_MOST_CAUSES = 3
# In ΔE*ab: no batch misses its colour by so much.
_FAR = 15
# These tell of how the values were taken, or of values that were not.
_GRAVE_NOTES = {
    "file.not_understood",
    "file.layout_overrules",
    "file.layout_saved",
    "file.misfit",
    "file.layout_skipped",
    "file.layout_grid",
    "file.layout_scale_doubted",
    "file.raw_counts",
    "file.photons_converted",
    "file.emission_on_wavenumbers",
    "file.numbers_left_out",
}


def files_named(uploads: Sequence[Upload], sheet: Sheet) -> str:
    """The files' names in brackets, or nothing if they are all of the sheet's."""
    is_all = len(set(uploads)) == len(sheet.ready)
    return "" if is_all else f"({some(upload.name for upload in uploads)})"


def _by_instrument(sheet: Sheet) -> dict[Instrument, list[Upload]]:
    found = defaultdict(list)
    for upload in sheet.ready:
        if upload.instrument:
            found[upload.instrument].append(upload)
    return found


def _of_samples(sheet: Sheet) -> list[Line]:
    return [line for line in sheet.taken if not (line.place.is_reference or line.place.follows)]


def refusals(sheet: Sheet) -> Iterator[Finding]:
    taken = {(line.upload, line.row["name"]) for line in sheet.taken}
    causes = Counter(spell(line.row["refusal"]) for line in sheet.lines if line.row["refusal"])
    # It is no fault if a reading's other specular mode is taken.
    lost = {
        spell(line.row["refusal"])
        for line in sheet.lines
        if line.row["refusal"] and (line.upload, line.row["name"]) not in taken
    }
    text = _("Readings not taken: %(count)s. %(cause)s")
    for cause, count in causes.most_common(_MOST_CAUSES):
        weight = BLOCKS if cause in lost and not taken else WARNS
        yield Finding("readings_refused", weight, text % {"count": count, "cause": cause})


def questions(sheet: Sheet) -> Iterator[Finding]:
    if names := [line.row["name"] for line in sheet.lines if line.place.question]:
        text = _("Say which samples these readings are of, in the marked rows: %(names)s.")
        yield Finding("question", BLOCKS, text % {"names": some(names)})


def corrections(sheet: Sheet) -> Iterator[Finding]:
    if names := [upload.name for upload in sheet.ready if upload.corrects_id]:
        text = _(
            "%(names)s is being corrected. Its readings keep their places, and the excluded stay "
            "excluded. If you set it aside, it counts as before."
        )
        yield Finding("file_corrected", WARNS, text % {"names": some(names)})


def files_unused(sheet: Sheet) -> Iterator[Finding]:
    used = {line.upload for line in sheet.taken}
    if unused := [upload.name for upload in sheet.ready if upload not in used]:
        text = _("Nothing is taken from %(names)s. Take a reading, or set the file aside.")
        yield Finding("file_unused", BLOCKS, text % {"names": some(unused)})


def standards(sheet: Sheet) -> Iterator[Finding]:
    lines = [line for line in sheet.lines if line.is_standard and not line.upload.corrects_id]
    left_out = [line.row["name"] for line in lines if not (line.place.taken or line.row["refusal"])]
    if left_out and sheet.order.standard.uses_reference:
        text = _("“%(names)s” is the file's standard, not a sample, so it is left out.")
        yield Finding("standard_in_file", WARNS, text % {"names": some(left_out)})
    if ticked := [i.row["name"] for i in lines if i.place.taken and not i.place.is_reference]:
        text = _("“%(names)s” is the file's standard, but will be judged as a sample.")
        yield Finding("standard_as_sample", WARNS, text % {"names": some(ticked)})


def references(sheet: Sheet) -> Iterator[Finding]:
    order = sheet.order
    names = [
        line.row["name"]
        for line in sheet.taken
        if line.place.is_reference and not line.place.follows
    ]
    has_own = any(series[0] is None for series in sheet.register.positions)
    if names and order.rules_of(order.specification).reference:
        text = _("“%(names)s” will replace the specification's reference in this order.")
        yield Finding("reference_replaced", WARNS, text % {"names": some(names)})
    if sheet.rejudges(sheet.taken):
        text = _("The samples that have a verdict would be judged anew against “%(names)s”.")
        weight = BLOCKS if order.is_control else WARNS
        yield Finding("reference_rejudges", weight, text % {"names": some(names)})
    if len(names) + has_own > 1 and names:
        text = _("The order's reference will be the mean of all its readings, with %(names)s.")
        yield Finding("reference_averaged", WARNS, text % {"names": some(names)})


def far_from_reference(sheet: Sheet) -> Iterator[Finding]:
    lines = [line for line in _of_samples(sheet) if line.place.backing != Backing.BLACK]
    found = sheet.differences(lines)
    if far := [line.place.sample for line in lines if found.get(line, [0])[-1] > _FAR]:
        text = _(
            "Far from the reference: %(names)s. Check the file, its scale and the order's "
            "specification."
        )
        yield Finding("far_from_reference", WARNS, text % {"names": some(far)})


def guesses(sheet: Sheet) -> Iterator[Finding]:
    """Readings that would be averaged by a guess. Of glass, only a specimen's repeats are."""
    together = defaultdict(list)
    for line in _of_samples(sheet):
        specimen = sheet.positions[line] if sheet.order.standard.has_specimens else ""
        together[line.place.series, specimen, line.place.completes].append(line.place)
    averaged = [
        f"{places[0].sample} ({len(places)})"
        for places in together.values()
        if len(places) > 1 and any(place.is_guess for place in places)
    ]
    if averaged:
        text = _(
            "Only the names suggest that these readings are of one sample, and they will be "
            "averaged: %(names)s. If they are different samples, press “Each is a sample”."
        )
        yield Finding("averaged_by_guess", WARNS, text % {"names": some(averaged)})


def joined(sheet: Sheet) -> Iterator[Finding]:
    places = [line.place for line in _of_samples(sheet) if not line.row["replaces"]]
    places = [place for place in places if not place.completes]
    if names := [place.sample for place in places if place.series in sheet.register.positions]:
        text = _(
            "These samples have other readings too, and will be calculated from all of "
            "them together: %(names)s."
        )
        yield Finding("samples_joined", WARNS, text % {"names": some(names)})


def modes_joined(sheet: Sheet) -> Iterator[Finding]:
    if names := [line.place.sample for line in _of_samples(sheet) if line.place.completes]:
        text = _("Taken as the other specular mode of the samples of the same names: %(names)s.")
        yield Finding("modes_joined", WARNS, text % {"names": some(names)})


def kept_apart(sheet: Sheet) -> Iterator[Finding]:
    if names := [line.place.sample for line in _of_samples(sheet) if line.place.is_kept_apart]:
        text = _(
            "The order already has samples of the same names, so these are kept apart: "
            "%(names)s. To add to a sample, give its exact name."
        )
        yield Finding("samples_kept_apart", WARNS, text % {"names": some(names)})


def names_alike(sheet: Sheet) -> Iterator[Finding]:
    names = dict.fromkeys(line.place.sample for line in _of_samples(sheet))
    new = [name for name in names if name not in sheet.numbers]
    pairs = near_pairs([*sheet.numbers, *new]) if new else []
    if near := [f"«{a}» / «{b}»" for a, b in pairs if a in names or b in names]:
        text = _("These names differ only by case or a letter, yet are two samples: %(names)s.")
        yield Finding("names_alike", WARNS, text % {"names": some(near)})


def instruments(sheet: Sheet) -> Iterator[Finding]:
    order = sheet.order
    for instrument, uploads in _by_instrument(sheet).items():
        url = instrument.get_absolute_url()
        named = (tuple(pair) for item in uploads for pair in item.preview["instruments"])
        for model, serial in sorted(set(named)):
            if instrument_mismatch(model, instrument, serial):
                text = mismatch_in_words(model, serial, instrument)
                yield Finding("other_instrument", WARNS, text)
        geometries = {
            line.row["geometry"] or line.upload.plan["geometry"]
            for line in sheet.taken
            if line.upload.instrument == instrument
        }
        for fault in geometry_faults(order, instrument, geometries):
            yield Finding("geometry", BLOCKS, fault, url)
        for message in fitness.shortfalls_for(instrument, order.standard):
            yield Finding("instrument_falls_short", WARNS, spell(message), url)


def days(sheet: Sheet) -> Iterator[Finding]:
    for instrument, uploads in _by_instrument(sheet).items():
        measured = sheet.days[instrument]
        for lapse in lapses(instrument, measured):
            # The sheet has a tick for the other kind.
            if lapse.code == "check_overdue":
                yield Finding(lapse.code, lapse.weight, lapse.text, lapse.url)
        found = fitness.blockers(instrument, measured) if measured else []
        if measured and min(measured) < sheet.order.received_on:
            text = _("A measurement of %(day)s is earlier than the receipt of the samples.")
            found.append(text % {"day": f"{min(measured):%d.%m.%Y}"})
        if not found:
            continue
        found.append(_("The order could not be submitted with these measurements."))
        if any(item.plan["file_dates"] and any(r["time"] for r in item.rows) for item in uploads):
            found.append(_("If the instrument's clock is wrong, untick the file's dates."))
        yield Finding("day_of_measurement", BLOCKS, " ".join(found))


def own_columns(sheet: Sheet) -> Iterator[Finding]:
    """Rows whose cell in an assigned column will give no value."""
    text = _("“%(name)s” is not taken from exposed rows or those with no number: %(names)s.")
    for upload in sheet.ready:
        for item, heading in columns.assigned(upload).items():
            if names := [
                line.row["name"]
                for line in _of_samples(sheet)
                if line.upload == upload
                if line.place.stage or not columns.readings_of(line.row, heading, item)
            ]:
                yield Finding(
                    "column_unread", WARNS, text % {"name": heading, "names": some(names)}
                )


def twins(sheet: Sheet) -> Iterator[Finding]:
    same = Upload.objects.filter(file__in=[upload.file for upload in sheet.ready])
    elsewhere = same.filter(state=UploadState.DONE).exclude(order=sheet.order)
    if numbers := list(elsewhere.values_list("order__number", flat=True).distinct()[:20]):
        text = _("The very same file is already in another order: %(numbers)s.")
        yield Finding("file_in_another_order", WARNS, text % {"numbers": some(numbers)})


def doubts(sheet: Sheet) -> Iterator[Finding]:
    text = _(
        "The file is read as was last confirmed for this instrument. Without that, the "
        "program would have guessed “%(guess)s”. Check which is right."
    )
    for upload in sheet.ready:
        for guess in upload.preview["doubts"]:
            yield Finding("read_by_habit", WARNS, text % {"guess": spell(guess)})
    rows = (line.row for line in sheet.lines)
    if differing := sum(not all(item["agrees"] for item in row["agreement"]) for row in rows):
        text = _(
            "The instrument's own results differ from ours in %(count)s of the readings. "
            "Check the quantity, the scale and the instrument's settings."
        )
        yield Finding("instrument_disagrees", WARNS, text % {"count": differing})


def notes_of(sheet: Sheet, *, grave: bool) -> dict[str, str]:
    """Each of the reader's notes once, with the files that it concerns."""
    alike = defaultdict(list)
    for upload in sheet.ready:
        assigned = set(columns.offered(upload).values())
        for note in upload.preview["notes"]:
            if note["code"] == "file.figures_unused" and assigned.issuperset(
                note["params"]["text"].split("; ")
            ):
                continue
            if (note["code"] in _GRAVE_NOTES) == grave:
                alike[spell(note)].append(upload)
    return {text: files_named(uploads, sheet) for text, uploads in alike.items()}


def grave_notes(sheet: Sheet) -> Iterator[Finding]:
    for text, files in notes_of(sheet, grave=True).items():
        yield Finding("reader_note", WARNS, f"{text} {files}".strip())


RULES = (
    questions,
    refusals,
    corrections,
    files_unused,
    days,
    instruments,
    grave_notes,
    doubts,
    own_columns,
    twins,
    standards,
    references,
    far_from_reference,
    guesses,
    joined,
    modes_joined,
    kept_apart,
    names_alike,
)


def of_sheet(sheet: Sheet) -> list[Finding]:
    return gathered(finding for rule in RULES for finding in rule(sheet))
