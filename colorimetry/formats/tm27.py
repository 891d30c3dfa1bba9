"""IES TM-27: XML with an element for each point."""

from colorimetry.formats.core.axis import Axis
from colorimetry.formats.core.facts import apply_label, describe, gather
from colorimetry.formats.core.labels import label
from colorimetry.formats.core.numbers import numbers
from colorimetry.formats.core.safe_xml import parse_xml, root_name, text_of
from colorimetry.formats.core.series import Series, usual
from colorimetry.formats.core.source import Format, Source
from colorimetry.formats.core.words import excerpt
from colorimetry.messages import Message, Refusal, say

_OBJECTS = {
    "reflectance": "reflectance",
    "r-factor": "reflectance",
    "transmittance": "transmittance",
    "t-factor": "transmittance",
}
_LIGHTS = ("exitance", "flux", "intensity", "irradiance", "power", "radiance")
_HEADER = {
    "Description": "name",
    "CatalogNumber": "title",
    "MeasurementEquipment": "instrument",
    "ReportDate": "date",
}


def _recognises(source: Source) -> bool:
    return root_name(source.head).upper().startswith("IESTM27")


def _place(index: int) -> Message:
    return say("file.at_element", tag="SpectralData", index=index + 1)


def _parse(source: Source) -> list[Series]:
    root = parse_xml(source.text)
    found = []
    for distribution in root.findall("SpectralDistribution"):
        points = distribution.findall("SpectralData")
        listed = [point.get("wavelength", "").strip() for point in points]
        axis = Axis(numbers(listed, _place), _place)
        values = numbers([(point.text or "").strip() for point in points], _place)
        series = Series(wavelengths=axis.wavelengths, values=axis.arrange(values, _place))
        kind = text_of(distribution, "SpectralQuantity").lower()
        if kind == "absorptance":
            raise Refusal(say("file.unread_quantity", text=excerpt(kind)))
        series.quantity = "emission" if kind in _LIGHTS else _OBJECTS.get(kind, "")
        series.quantity_hint = usual("emission")
        if not series.quantity and kind not in ("", "relative"):
            apply_label(series, label(kind), kind)
            series.unread = {} if series.quantity or series.basis else {"quantity": kind}
        facts = gather((key, text_of(root, f"Header/{tag}")) for tag, key in _HEADER.items())
        if series.quantity in _OBJECTS:
            side = "Reflection" if series.quantity == "reflectance" else "Transmission"
            facts["geometry"] = text_of(distribution, f"{side}Geometry")
        describe(series, facts, source)
        found.append(series)
    if not found:
        raise Refusal(say("file.no_readings"))
    return found


FORMAT = Format("format.tm27", _recognises, _parse)
