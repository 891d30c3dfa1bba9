"""The commands. Each gives a row for every reading of the file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from colorimetry.ciede2000 import delta_e_2000
from colorimetry.cielab import xyz_to_lab
from colorimetry.cmc import delta_e_cmc
from colorimetry.differences import lab_differences, metamerism_index
from colorimetry.figures import FIGURES, further_figures
from colorimetry.messages import Message, Refusal, say
from colorimetry.methods import METHODS, Sample, Specification, geometry, gost_32278, spans
from colorimetry.methods.gost_r_8_827 import invalidity, lamp_columns, sparseness
from colorimetry.methods.paint import illuminant_deviations
from colorimetry.objects import (
    colour_columns,
    glass_lab,
    plain,
    rows_of,
    tristimulus_of,
    without_surface_reflection,
)
from colorimetry.plausibility import check_emission, check_object, require_quantity
from colorimetry.readings import GEOMETRIES, Floats, Reading, unlike_filters
from colorimetry.rendering import render_lamps
from colorimetry.rulings import LATEST, Ruling
from colorimetry.terminal.session import Session
from colorimetry.terminal.uncertain import Row, add_uncertainties, budget_in, light_of, samples_of
from colorimetry.tristimulus import GLASS_END, PAINT_END, white_point
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.further import assess_further
from colorimetry.uncertainty.lamps import assess_lamps
from colorimetry.uncertainty.paint import assess_paint

_METAMERISM_PAIR = ("D65", "A")
_PAINT, _LAMPS = METHODS["gost-r-71216"], METHODS["gost-r-8.827"]
_OF_WHITES, _LIGHT = ("whiteness", "tint", "yellowness"), ("tau_v", "rho_v")


def _in_file_order(
    readings: Sequence[Reading], counted: Mapping[int, Reading], rows: Sequence[Row]
) -> list[Row]:
    by_place, nulls = dict(zip(counted, rows, strict=True)), dict.fromkeys(rows[0])
    return [
        {"name": reading.name, **by_place.get(place, nulls)}
        for place, reading in enumerate(readings)
    ]


def _lighting(session: Session) -> tuple[str, int]:
    return session.options.illuminant or "D65", session.options.observer or 10


def _read_objects(session: Session, path: str, expected: str, layout: str | None) -> list[Reading]:
    """Read a file. Coordinates take what they leave unstated from options, never defaults."""
    readings = session.read(path, expected, layout)
    for place, reading in enumerate(readings):
        given = None if reading.has_spectrum else reading.coordinates
        if given is None:
            continue
        illuminant = given.illuminant or session.options.illuminant or ""
        observer = given.observer or session.options.observer
        if (filled := replace(given, illuminant=illuminant, observer=observer)) != given:
            readings[place] = replace(reading, coordinates=filled)
            conditions = f"{illuminant}/{observer}°"
            session.remark(reading, say("terminal.conditions_taken", conditions=conditions))
    return readings


def _check_paint(session: Session, reading: Reading) -> list[Message]:
    illuminant, observer = _lighting(session)
    notes = check_object(reading, illuminant, observer)
    notes += spans.paint_span_notes(spans.span_of([reading])) + illuminant_deviations([illuminant])
    if reading.quantity == "transmittance":
        notes.append(say("terminal.transmittance_as_paint"))
    return notes


def read(session: Session) -> list[Row]:
    return [
        {
            "name": reading.name,
            "quantity": reading.quantity,
            "wavelengths": reading.wavelengths.tolist(),
            "values": plain(reading.values),
            "coordinates": reading.coordinates.to_json() if reading.coordinates else None,
            "geometry": reading.geometry,
            "specular": reading.specular,
            "is_standard": reading.is_standard,
            "instrument": reading.instrument,
            "serial": reading.serial,
            "batch": reading.batch,
            "polarisation": reading.polarisation,
            "uv_filter": reading.uv_filter,
        }
        for reading in session.read(session.options.file, None, session.options.layout)
    ]


def _conditions(session: Session) -> dict[str, Any]:
    illuminant, observer = _lighting(session)
    rho0 = getattr(session.options, "rho0", None)
    correction = {} if rho0 is None else {"mode": "corrected", "rho0": rho0}
    return _PAINT.complete({"illuminant": illuminant, "observer": observer, **correction})


def _assess_paint(
    samples: Sequence[Sample], agreed: Specification, conditions: Mapping[str, Any], end: int
) -> list[Assessment]:
    """A lone colour has the errors that were given and no others, so that each can be studied."""
    illuminants, known = [conditions["illuminant"]], _PAINT.characteristics
    rulings = LATEST if agreed.reference else LATEST - {Ruling.ALLOWED_REPEATABILITY}
    return assess_paint(samples, agreed, conditions, illuminants, known, end=end, rulings=rulings)


def _add_further(
    rows: Sequence[Row], readings: list[Reading], is_glass: bool, session: Session
) -> None:
    keys = _LIGHT if is_glass else _OF_WHITES
    found = further_figures(keys, [[reading] for reading in readings], _conditions(session))
    for reading, row, further in zip(readings, rows, found, strict=True):
        row |= dict.fromkeys(_OF_WHITES)
        if is_glass:
            row["light"] = further["figures"][light_of(reading)]
        elif reading.quantity != "transmittance":
            row |= further["figures"]


def colour(session: Session) -> list[Row]:
    method, (illuminant, observer) = session.options.method, _lighting(session)
    is_glass = method is not None and "transmittance" in METHODS[method].quantities
    if is_glass and (illuminant, observer) != (gost_32278.ILLUMINANT, gost_32278.OBSERVER):
        raise Refusal(say("terminal.glass_conditions"))

    def check(reading: Reading) -> list[Message]:
        if method:
            require_quantity(reading, *METHODS[method].quantities)
        if is_glass:
            notes = check_object(reading, illuminant, observer)
            return notes + spans.glass_span_deviations(spans.span_of([reading]))
        return _check_paint(session, reading)

    expected, end = ("transmittance", GLASS_END) if is_glass else ("reflectance", PAINT_END)
    readings = _read_objects(session, session.options.file, expected, session.options.layout)
    counted = session.sift(readings, check)
    xyz = tristimulus_of(list(counted.values()), [illuminant], observer, end)[illuminant]
    lab = glass_lab(xyz) if is_glass else xyz_to_lab(xyz, white_point(illuminant, observer))
    rows = rows_of(colour_columns(xyz, lab))
    for reading, row in zip(counted.values(), rows, strict=True):
        if row["L"] is None:
            session.remark(reading, say("terminal.too_dark"))
    _add_further(rows, list(counted.values()), is_glass, session)
    if budget := budget_in(session.options.errors, "object"):
        samples, conditions = samples_of(counted.values(), budget), _conditions(session)
        assessed = _assess_paint(samples, Specification(), conditions, end)
        keys = _LIGHT if is_glass else _OF_WHITES
        assess_further(
            assessed, [one.points for one in samples], keys, conditions, FIGURES.values()
        )
        add_uncertainties(session, counted.values(), rows, assessed)
    return _in_file_order(readings, counted, rows)


def _differences(session: Session, readings: Sequence[Reading]) -> dict[str, Floats]:
    """The differences of every reading from the first."""
    main, observer = _lighting(session)
    labs = {}
    for name, xyz in tristimulus_of(readings, [main, *_METAMERISM_PAIR], observer).items():
        white = white_point(name, observer)
        labs[name] = xyz_to_lab(without_surface_reflection(xyz, white, session.options.rho0), white)
    reference, samples = labs[main][0], labs[main][1:]
    if np.isnan(reference).any():
        raise Refusal(say("paint.reference_overcorrected", rho0=session.options.rho0))
    shifts = [labs[name][1:] - labs[name][0] for name in _METAMERISM_PAIR]
    return lab_differences(reference, samples) | {
        "dE_cmc": delta_e_cmc(reference, samples),
        "dE2000": delta_e_2000(reference, samples),
        "metamerism": metamerism_index(*shifts),
    }


def compare(session: Session) -> list[Row]:
    options, rho0 = session.options, session.options.rho0
    budget = budget_in(options.errors, "object")
    of_reference = budget_in(options.reference_errors, "object", "reference's") or budget
    layout = options.reference_layout
    reference = _read_objects(session, options.reference, "reflectance", layout)[0]
    quantity = reference.quantity if reference.has_spectrum else "reflectance"
    specular = geometry.specular_of(reference) if rho0 is None else "included"

    def check(reading: Reading) -> list[Message]:
        if rho0 is not None:
            require_quantity(reading, "reflectance", "coordinates")
        require_quantity(reading, quantity, "coordinates")
        geometry.require_setup(reading, reference.geometry, specular)
        return _check_paint(session, reading) + unlike_filters([reference, reading])

    try:
        notes = check(reference)
    except Refusal as refusal:
        raise Refusal(say("reading.of_reference", remark=refusal.message)) from None
    session.remark(reference, *(say("reading.of_reference", remark=note) for note in notes))
    readings = _read_objects(session, options.file, quantity, options.layout)
    counted = session.sift(readings, check)
    rows = rows_of(_differences(session, [reference, *counted.values()]))
    for reading, row in zip(counted.values(), rows, strict=True):
        if reading.geometry not in ("", *GEOMETRIES) and not reference.geometry:
            session.remark(reading, say("terminal.geometry_unchecked", geometry=reading.geometry))
        if not (reading.has_spectrum and reference.has_spectrum):
            session.remark(reading, say("paint.metamerism_unavailable"))
        if row["dE76"] is None or (
            reading.has_spectrum and reference.has_spectrum and row["metamerism"] is None
        ):
            session.remark(reading, say("paint.overcorrected", rho0=rho0))
    if budget:
        agreed = Specification(
            reference=reference, reference_budget=of_reference, reference_points=[reference]
        )
        assessed = _assess_paint(
            samples_of(counted.values(), budget), agreed, _conditions(session), PAINT_END
        )
        add_uncertainties(session, counted.values(), rows, assessed)
    return _in_file_order(readings, counted, rows)


def _declared(session: Session) -> dict[str, Any]:
    return {"declared_cct": session.options.declared}


def _add_lamps_further(session: Session, rows: Sequence[Row], readings: list[Reading]) -> None:
    keys = ["Rf", "Rg", *(["sdcm"] if session.options.declared else [])]
    found = further_figures([*keys, "quadrangle"], [[one] for one in readings], _declared(session))
    for reading, row, further in zip(readings, rows, found, strict=True):
        row |= {key: further["figures"][key] for key in keys}
        row["nominal"] = further["drawn"].get("nominal", [])
        if "sdcm" in further["absent"]:
            session.remark(reading, Message.from_json(further["absent"]["sdcm"]))


def lamp(session: Session) -> list[Row]:
    def check(reading: Reading) -> list[Message]:
        return check_emission(reading) + spans.lamp_span_deviations(spans.span_of([reading]))

    readings = session.read(session.options.file, "emission", session.options.layout)
    counted = session.sift(readings, check)
    lamps = render_lamps([[reading] for reading in counted.values()])
    rows: list[Row] = []
    for reading, figures, ri, valid in zip(
        counted.values(), rows_of(lamp_columns(lamps)), lamps.ri, lamps.valid.tolist(), strict=True
    ):
        if not valid:
            session.remark(reading, invalidity(figures))
        if sparse := sparseness([reading]):
            session.remark(reading, sparse)
        indices = None if figures["Ra"] is None else ri.astype(int).tolist()
        named = {"dC" if key == "dC_uv" else key: value for key, value in figures.items()}
        rows.append({**named, "Ri": indices, "valid": valid and not sparse})
    _add_lamps_further(session, rows, list(counted.values()))
    if budget := budget_in(session.options.errors, "lamp"):
        samples, keys = samples_of(counted.values(), budget), rows[0].keys() & FIGURES.keys()
        assessed = assess_lamps(samples, Specification(), _LAMPS.characteristics)
        assess_further(
            assessed, [one.points for one in samples], keys, _declared(session), FIGURES.values()
        )
        add_uncertainties(session, counted.values(), rows, assessed, dC="dC_uv")
    return [row | {"valid": bool(row["valid"])} for row in _in_file_order(readings, counted, rows)]
