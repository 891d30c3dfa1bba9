"""CxF3 (ISO 17972): objects whose colour values each point to a specification."""

from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element

from colorimetry.formats.core.axis import Axis, even_grid
from colorimetry.formats.core.facts import Facts, describe, device_filter, gather, role_of
from colorimetry.formats.core.labels import label
from colorimetry.formats.core.limits import check_readings
from colorimetry.formats.core.numbers import number, numbers, required_number
from colorimetry.formats.core.safe_xml import parse_xml, root_name, text_of
from colorimetry.formats.core.series import Hint, Series
from colorimetry.formats.core.source import Format, Source
from colorimetry.formats.core.table import at_value
from colorimetry.formats.core.words import excerpt
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import Coordinates

SPECTRA = {
    "ReflectanceSpectrum": "reflectance",
    "TransmittanceSpectrum": "transmittance",
    "EmissiveSpectrum": "emission",
    "CustomSpectrum": "",
}
COORDINATES = {"ColorCIELab": ("lab", "LAB"), "ColorCIEXYZ": ("xyz", "XYZ")}
# Our own tags hold what the schema has no place for, or cannot leave unsaid.
OWN_TAGS = "ColorLab"


@dataclass
class _Specification:
    start: str = ""
    step: str = ""
    facts: Facts = field(default_factory=dict)


def _recognises(source: Source) -> bool:
    return root_name(source.head).lower() == "cxf"


def _parse(source: Source) -> list[Series]:
    check_readings(source.text.count("ObjectType="))
    root = parse_xml(source.text)
    specifications = {
        element.get("Id", ""): _specification(element)
        for element in root.iterfind("*/*/ColorSpecification")
    }
    found = []
    kinds: dict[Series, str] = {}
    for element in root.iterfind("*/*/Object"):
        new = _read_object(element, specifications, source)
        if not new:
            source.note("file.no_colour", name=excerpt(element.get("Name", "")))
        found += new
        kinds |= dict.fromkeys(new, element.get("ObjectType", "").lower())
    if not found:
        raise Refusal(say("file.no_readings"))
    # Where there is nothing but targets, they are the patches of a chart.
    standards = {"standard", "target"} if len({*kinds.values()}) > 1 else {"standard"}
    for series, kind in kinds.items():
        series.is_standard |= kind in standards
    return found


def _specification(element: Element) -> _Specification:
    lit, seen = (
        number(text_of(element, f".//SingleAngle/{side}Angle"))
        for side in ("Illumination", "Measurement")
    )
    sphere = element.find(".//SphereGeometry")
    facts = {
        "illuminant": text_of(element, "TristimulusSpec/Illuminant"),
        "observer": text_of(element, "TristimulusSpec/Observer"),
        "quantity": text_of(element, ".//MeasurementType").replace("Total", ""),
        "instrument": text_of(element, ".//Device/Model"),
        "serial": text_of(element, ".//Device/SerialNumber"),
        "specular": "" if sphere is None else "".join(sphere.itertext()).strip(),
        "geometry": _other_geometry(element) if None in (lit, seen) else f"{lit:g}/{seen:g}",
        "polarisation": text_of(element, ".//DevicePolarization"),
    }
    name = text_of(element, ".//DeviceFilter").removeprefix("Filter_")
    facts |= device_filter(name, text_of(element, ".//DeviceIllumination"))
    grid = element.find(".//WavelengthRange")
    if grid is None:
        return _Specification(facts=facts)
    return _Specification(grid.get("StartWL", ""), grid.get("Increment", ""), facts)


def _other_geometry(element: Element) -> str:
    if (angles := element.find(".//MultiAngle")) is not None:
        return " ".join(["MultiAngle", *"".join(angles.itertext()).split()])
    return text_of(element, ".//UnknownGeometry")


def _read_object(
    element: Element, specifications: dict[str, _Specification], source: Source
) -> list[Series]:
    def specification(value: Element) -> _Specification:
        return specifications.get(value.get("ColorSpecification", ""), _Specification())

    name = element.get("Name", "")
    place = say("file.at_reading", name=excerpt(name))
    values = [value for group in element.findall("ColorValues") for value in group]
    spectra = [value for value in values if value.tag in SPECTRA]
    colours = [value for tag in COORDINATES for value in values if value.tag == tag]
    own = {
        role_of(tag.get("Name", "")): tag.get("Value", "")
        for tags in element.findall("TagCollection")
        if tags.get("Name") == OWN_TAGS
        for tag in tags
    }
    if not own:
        tags = (tag for group in element.findall("TagCollection") for tag in group)
        said = gather((tag.get("Name", ""), tag.get("Value", "")) for tag in tags)
        own = {"batch": said.get("batch", "")}
    found = []
    for value in spectra or [colour for colour in colours if colour.tag == colours[0].tag]:
        facts = specification(value).facts
        if spectra:
            series = _spectrum(value, specification(value), place)
            # Where there are several spectra, only its own specification ties a colour to one.
            tied = [
                c for c in colours if not spectra[1:] or specification(c) is specification(value)
            ]
        else:
            series, tied = Series(scale="percent"), [value]
        series.name = name
        if spectra[1:] and len({specification(s).facts.get("specular") for s in spectra}) == 1:
            # Only their own names tell M0 from M1, or one angle from the next.
            series.name += f" {value.get('Name') or value.get('ColorSpecification', '')}"
        if tied:
            series.coordinates = _coordinates(tied[0], place)
            viewing = specification(tied[0]).facts
            facts = facts | {role: viewing.get(role, "") for role in ("illuminant", "observer")}
        date = value.get("MeasureDate") or text_of(element, "CreationDate")
        overruled = {"quantity": ""} if series.quantity_hint else {}
        describe(series, facts | {"date": date} | overruled | own, source)
        found.append(series)
    return found


def _spectrum(element: Element, specification: _Specification, place: Message) -> Series:
    locate = partial(at_value, place)
    series = Series(quantity=SPECTRA[element.tag], scale="fraction")
    kind = specification.facts.get("quantity", "")
    if series.quantity and (meant := label(kind).quantity) not in ("", series.quantity):
        # Some programs know only the one tag, and tell the truth in the specification.
        series.quantity = ""
        series.quantity_hint = Hint(meant, say("file.because_words", text=excerpt(kind)))
    if points := element.findall("SpectralPoint"):
        axis = Axis(numbers([point.get("WL", "") for point in points], locate), locate)
        values = numbers([(point.text or "").strip() for point in points], locate)
        series.wavelengths, series.values = axis.wavelengths, axis.arrange(values, locate)
        return series
    start = element.get("StartWL") or specification.start
    increment = element.get("Increment") or specification.step
    for key, text in (("StartWL", start), ("Increment", increment)):
        if not text:
            raise Refusal(say("file.key_missing", place=place, key=key))
    series.values = numbers((element.text or "").split() or [""], locate)
    first, step = required_number(start, place), required_number(increment, place)
    series.wavelengths = even_grid(first, step, len(series.values), place)
    return series


def _coordinates(element: Element, place: Message) -> Coordinates:
    space, tags = COORDINATES[element.tag]
    first, second, third = (required_number(text_of(element, tag), place) for tag in tags)
    return Coordinates(space, (first, second, third))


FORMAT = Format("format.cxf", _recognises, _parse)
