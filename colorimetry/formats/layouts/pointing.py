"""Correcting a layout by pointing at a cell and saying what it is."""

from colorimetry.formats.layouts.schema import (
    MEANING_KEYS,
    SPACES,
    TEXT_KEYS,
    Layout,
    wavelength_lanes,
)

ACTIONS = (
    "wavelength_column",
    "wavelength_row",
    "more_wavelengths",
    "names",
    "first",
    "last",
    "skip_row",
    "skip_column",
)
_NOT_PLACES = (*TEXT_KEYS, *MEANING_KEYS, "wavelength_unit", "start", "step")


def turned(layout: Layout, direction: str) -> Layout:
    """What was shown for one direction means nothing for the other."""
    if layout.get("direction") == direction:
        return dict(layout)
    return {key: layout[key] for key in _NOT_PLACES if key in layout} | {"direction": direction}


def with_settings(layout: Layout, guess: Layout, changes: Layout) -> Layout:
    """`changes` are settings that need no cell, where an empty value takes one away."""
    is_placed = changes.keys() - {*TEXT_KEYS, *MEANING_KEYS} or changes.get("quantity") in SPACES
    if "sheet" in changes or changes.get("direction") == "":
        kept = {key: (layout | changes).get(key) for key in TEXT_KEYS + MEANING_KEYS}
        if kept["quantity"] in SPACES:
            del kept["quantity"]
        return {key: value for key, value in kept.items() if value}
    if is_placed and "direction" not in layout:
        layout = {"direction": "columns"} | guess | layout
    if "direction" in changes:
        layout = turned(layout, changes["direction"])
    if changes.get("start") or changes.get("step"):
        changes = changes | {"wavelengths": None}
    return {key: value for key, value in (layout | changes).items() if value}


def pointed(layout: Layout, action: str, row: int, column: int) -> Layout:
    """The same action on the same cell takes itself back, but the names stay where they are shown.

    What was recorded of columns by their names gives way to what is now shown.
    """
    if action != "names":
        layout = {key: value for key, value in layout.items() if key != "columns"}
    if action in ("wavelength_column", "wavelength_row"):
        layout = turned(layout, "rows" if action == "wavelength_row" else "columns")
    layout = {"direction": "columns"} | layout
    lane, point = (row, column) if layout["direction"] == "rows" else (column, row)
    if action in ("first", "last"):
        corner = {f"{action}_row": row, f"{action}_column": column}
        is_set = corner.items() <= layout.items()
        layout |= dict.fromkeys(corner) if is_set else corner
    elif action in ("skip_row", "skip_column"):
        _skip(layout, action.removeprefix("skip_"), row if action == "skip_row" else column)
    elif action == "names":
        layout["names"] = point
    else:
        others = wavelength_lanes(layout) if action == "more_wavelengths" else []
        lanes = sorted({*others} ^ {lane})
        layout |= {
            "wavelengths": lanes[0] if len(lanes) == 1 else lanes,
            "start": None,
            "step": None,
        }
        if layout.get("quantity") in SPACES:
            layout["quantity"] = None
        if action != "more_wavelengths":
            # The lanes that were left out for being the wavelengths may now be values.
            word = "row" if layout["direction"] == "rows" else "column"
            if layout.get(f"first_{word}", 0) <= lane:
                layout[f"first_{word}"] = None
    return {key: value for key, value in layout.items() if value not in (None, [])}


def _skip(layout: Layout, word: str, place: int) -> None:
    """Skip a row or a column, or take it back, even from beyond the limits."""
    skipped = {*layout.get(f"skip_{word}s", ())}
    first, last = layout.get(f"first_{word}", 1), layout.get(f"last_{word}", place)
    if place < first:
        layout[f"first_{word}"] = place
        skipped = (skipped | {*range(place + 1, first)}) - {place}
    elif place > last:
        layout[f"last_{word}"] = place
        skipped = (skipped | {*range(last + 1, place)}) - {place}
    else:
        skipped ^= {place}
    layout[f"skip_{word}s"] = sorted(skipped)
