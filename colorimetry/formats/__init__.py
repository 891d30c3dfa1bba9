"""Instruments' files and plain tables: bytes in, readings out, and back again."""

from colorimetry.formats.cgats_writer import write_cgats
from colorimetry.formats.core.limits import MAX_BYTES, MAX_READINGS
from colorimetry.formats.cxf_writer import write_cxf
from colorimetry.formats.layouts.schema import check_layout
from colorimetry.formats.reader import read

__all__ = ["MAX_BYTES", "MAX_READINGS", "check_layout", "read", "write_cgats", "write_cxf"]
