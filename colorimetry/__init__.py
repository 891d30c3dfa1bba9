"""Colour of paint, glass and lamps by five standards, on numpy alone. See docs/library.md."""

# Before numpy, which dies without a word on a processor that is too old.
from colorimetry import processor  # noqa: F401

# isort: split
from colorimetry.ciede2000 import delta_e_2000
from colorimetry.cielab import xyz_to_lab
from colorimetry.cmc import delta_e_cmc
from colorimetry.differences import delta_e_76
from colorimetry.messages import Refusal
from colorimetry.rendering import ColourRendering, colour_rendering
from colorimetry.tristimulus import spectrum_to_xyz, white_point

__all__ = [
    "ColourRendering",
    "Refusal",
    "colour_rendering",
    "delta_e_76",
    "delta_e_2000",
    "delta_e_cmc",
    "spectrum_to_xyz",
    "white_point",
    "xyz_to_lab",
]
