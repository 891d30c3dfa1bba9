"""GB 11186.3—89: CIELAB differences of paint films, by method a or b of its 3.1."""

from colorimetry.methods import characteristics, further, paint_options
from colorimetry.methods.details import PaintDetails
from colorimetry.methods.job import Sample, Specification
from colorimetry.methods.paint import PaintMethod, Remarks
from colorimetry.methods.positions import SCATTER


class Gb11186Part3(PaintMethod):
    id = "gb-11186.3"
    languages = ("ru", "en", "zh")
    conditions = (
        paint_options.ILLUMINANT,
        paint_options.OBSERVER,
        paint_options.mode_option("corrected", "excluded", group="gb_method"),
        paint_options.GEOMETRY,
        paint_options.NEAR_WHITE,
        paint_options.RHO0,
        paint_options.EXTRA_ILLUMINANTS,
        SCATTER,
        *further.options_for("paint"),
    )
    sample_details = (paint_options.COATING,)
    characteristics = (
        *characteristics.CIELAB_DIFFERENCES,
        *characteristics.COORDINATES,
        *further.characteristics_for("paint"),
    )
    headline = ("L", "a", "b", "dL", "da", "db", "dE76")
    clause_on_whites = "3.6"

    def _specular_needed(self, specification: Specification) -> str:
        """Method a corrects every reading, so even plain coordinates need the right mode."""
        return self.expects(specification.conditions)["specular"]

    def add_own_rules(self, sample: Sample, details: PaintDetails, remarks: Remarks) -> None:
        details["variant"] = "a" if details["conditions"]["mode"] == "corrected" else "b"
