"""Series that were read like any other, but only go with another one of the table."""

from collections import defaultdict

import numpy as np

from colorimetry.formats.core.labels import without_quantity
from colorimetry.formats.core.series import Origin, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables.roles import Column, Role, assign_by_words, may_be_auxiliary
from colorimetry.messages import say


def without_auxiliaries(found: list[Series], source: Source) -> list[Series]:
    """Deviations and signals that have rows, or wavelengths, of their own."""
    placed = {series: series.origins[0] for series in found if series.origins}
    captions = {series: _captions(origin) for series, origin in placed.items()}
    texts = {text for series, own in captions.items() for text in (series.name, *own)}
    if len(placed) < 2 or not may_be_auxiliary(texts):
        return found
    columns = {
        series: Column(
            series.name,
            _cells(origin),
            captions[series],
            # A title's quantity is lent to every series, so it tells only of a nameless one.
            quantity := "" if series.name else _apparent_quantity(series),
            is_bare=bool(quantity),
        )
        for series, origin in placed.items()
        if source.answers.get(series.name) != "value"
    }
    assign_by_words(list(columns.values()))
    # With no neighbours of one kind to be unlike, a series in doubt is a reading.
    left_out = {s for s, own in columns.items() if own.role not in (Role.VALUE, Role.UNKNOWN)}
    for series in filter(left_out.__contains__, found):
        table, in_rows, lane, points, axis, *_ = placed[series]
        text = excerpt(" ".join(dict.fromkeys([series.name, *captions[series]])))
        if in_rows:
            source.note("file.row_skipped", place=table.place(lane), text=text)
            source.account(table, [lane])
        else:
            source.note("file.column_skipped", place=table.place(points[0], lane), text=text)
            source.account(table, points, [lane] if axis is None else [lane, axis])
    return [series for series in found if series not in left_out]


def _cells(origin: Origin) -> list[str]:
    table, in_rows, lane, points, *_ = origin
    if in_rows:
        return list(map(table.rows[lane].__getitem__, points))
    return [table.cell(row, lane) for row in points]


def _captions(origin: Origin) -> list[str]:
    """The words before a row's figures, or just above a column's."""
    table, lane, first = origin.table, origin.lane, origin.points[0]
    if origin.in_rows:
        return [cell for cell in table.rows[lane][:first] if cell[:1].isalpha()]
    above = (table.cell(row, lane) for row in range(max(first - 2, 0), first))
    return [cell for cell in above if cell[:1].isalpha()]


def without_twins(found: list[Series], source: Source) -> list[Series]:
    """One sample given both as absorbance and as transmittance is one reading: the first."""
    if not {"absorbance", "transmittance"} <= {*map(_apparent_quantity, found)}:
        return found
    by_name = defaultdict(list)
    for series in found:
        by_name[without_quantity(series.name)].append(series)
    repeats = set()
    for name, alike in by_name.items():
        kinds = [
            [series for series in alike if _apparent_quantity(series) == quantity]
            for quantity in ("absorbance", "transmittance")
        ]
        for pair in zip(*kinds, strict=False):
            if _are_twins(*pair):
                first, second = sorted(pair, key=alike.index)
                first.name, first.quantity = name, _apparent_quantity(first)
                first.origins += [
                    own._replace(points=(), facts=own.points) for own in second.origins
                ]
                source.note("file.same_sample_twice", kept=say(f"quantity.{first.quantity}"))
                repeats.add(second)
    return [series for series in found if series not in repeats]


def _are_twins(absorbance: Series, transmittance: Series) -> bool:
    if len(absorbance.values) != len(transmittance.values):
        return False
    fractions = 10.0 ** -absorbance.values.clip(-9)
    # Where no light comes through, the two columns hold different noise.
    return any(
        np.isclose(fractions, transmittance.values / divisor, atol=0.005, rtol=0.012).mean() > 0.9
        for divisor in (1, 100)
    )


def _apparent_quantity(series: Series) -> str:
    return series.quantity or (series.quantity_hint.value if series.quantity_hint else "")
