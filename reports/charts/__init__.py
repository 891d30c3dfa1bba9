"""SVG charts for pages and protocols alike.

They use presentation attributes only, since the site allows no inline styles, and tell series
apart by dashes and shapes as well as by colour, since protocols are printed in black and white.
Those on a `Canvas` are for screens only, and take their look from the style sheet.
"""

from reports.charts.sequence import SequencePoint, sequence_chart
from reports.charts.spectra import spectra_chart

__all__ = ["SequencePoint", "sequence_chart", "spectra_chart"]
