"""How much one file may hold."""

from colorimetry.messages import Refusal, say

MEGABYTE = 1024 * 1024
MAX_BYTES = 64 * MEGABYTE
# A scan of 190–3300 nm by 0.1 nm has 31,101.
MAX_POINTS = 50_000
MAX_READINGS = 100_000
MAX_UNPACKED_BYTES = 256 * MEGABYTE
MAX_CELLS = 16_000_000
MAX_LINES = 4_000_000


def check_readings(count: int) -> None:
    if count > MAX_READINGS:
        raise Refusal(say("file.too_many_readings", limit=MAX_READINGS))


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise Refusal(say("file.too_many_cells", limit=MAX_CELLS))


def check_lines(count: int) -> None:
    if count > MAX_LINES:
        raise Refusal(say("file.too_many_lines", limit=MAX_LINES))
