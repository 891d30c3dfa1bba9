"""ГОСТ Р 52489—2005: colour coordinates of paint, for contracts that still cite it."""

from collections.abc import Mapping

from colorimetry.messages import Message, say
from colorimetry.methods import characteristics, further, paint_options
from colorimetry.methods.paint import PaintMethod
from colorimetry.methods.positions import SCATTER


class GostR52489(PaintMethod):
    id = "gost-r-52489"
    conditions = (
        paint_options.ILLUMINANT,
        paint_options.OBSERVER,
        paint_options.mode_option("included", "excluded"),
        paint_options.GEOMETRY,
        paint_options.EXTRA_ILLUMINANTS,
        SCATTER,
        *further.options_for("paint"),
    )
    sample_details = (paint_options.COATING,)
    characteristics = (
        *characteristics.COORDINATES,
        *characteristics.HUE_AND_PURITY,
        *further.characteristics_for("paint"),
    )
    headline = ("X", "Y", "Z", "L", "a", "b")
    uses_reference = False

    def job_deviations(self, ambient: Mapping[str, float]) -> list[Message]:
        return [say("paint.standard_replaced")]
