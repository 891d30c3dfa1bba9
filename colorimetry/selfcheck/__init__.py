"""Reference cases run on the installed copy, for a laboratory that must validate its software."""

from colorimetry.selfcheck.cases import Case, run
from colorimetry.selfcheck.printing import Section, report, section

__all__ = ["Case", "Section", "report", "run", "section"]
