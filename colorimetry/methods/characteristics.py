"""The figures of object colours. A key means the same in every method."""

from dataclasses import replace
from typing import Any

from colorimetry.methods.base import Characteristic


def _coordinate(key: str, symbol: str, decimals: int = 2, **traits: Any) -> Characteristic:
    return Characteristic(key, symbol, decimals, per_illuminant=True, **traits)


def _difference(key: str, symbol: str, *, unsigned: bool = False) -> Characteristic:
    return Characteristic(
        key, symbol, 2, per_illuminant=True, needs_reference=True, ideal=0, unsigned=unsigned
    )


COORDINATES = (
    _coordinate("L", "L*", least=0, within=(0, 120)),
    _coordinate("a", "a*", within=(-200, 200)),
    _coordinate("b", "b*", within=(-200, 200)),
    _coordinate("C", "C*ab", least=0, within=(0, 300)),
    _coordinate("h", "hab", circular=True, within=(-360, 720)),
    _coordinate("X", "X", least=0, within=(0, 300)),
    _coordinate("Y", "Y", least=0, within=(0, 150)),
    _coordinate("Z", "Z", least=0, within=(0, 300)),
    _coordinate("x", "x", 4, least=0, most=1),
    _coordinate("y", "y", 4, least=0, most=1),
)
HUE_AND_PURITY = (
    _coordinate("dominant", "λd", 1, within=(360, 830)),
    _coordinate("complementary", "λc", 1, within=(360, 830)),
    _coordinate("purity", "pe", 1, least=0, most=100),
)
CIELAB_DIFFERENCES = (
    _difference("dE76", "ΔE*ab", unsigned=True),
    _difference("dL", "ΔL*"),
    _difference("da", "Δa*"),
    _difference("db", "Δb*"),
    _difference("dC", "ΔC*ab"),
    _difference("dH", "ΔH*ab"),
)
WEIGHTED_DIFFERENCES = (
    _difference("dE_cmc", "ΔE CMC", unsigned=True),
    _difference("dE2000", "ΔE00", unsigned=True),
)
METAMERISM = Characteristic("metamerism", "MI", 2, needs_reference=True, ideal=0, unsigned=True)

# A panel at a stage of exposure against itself before, or against a control panel.
CHANGE = "change_"
CHANGES = tuple(
    replace(
        item,
        key=CHANGE + item.key,
        symbol=f"{item.symbol}(t)",
        per_illuminant=False,
        needs_reference=False,
        staged=True,
    )
    for item in (*CIELAB_DIFFERENCES, *WEIGHTED_DIFFERENCES)
)
