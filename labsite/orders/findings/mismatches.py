"""Whether names, and what files say of instruments, agree with the records."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

from django.utils.translation import gettext as _

from labsite.equipment.models import Instrument
from labsite.orders.intake.names import folded
from labsite.orders.models import Order

_LONGEST_COMPARED = 60
_SHORTEST_WORD = 3
_SERIAL = re.compile(r"(?:\bs/?n\b|serial|зав\.|№|#)\D{0,12}\d", re.IGNORECASE)


def _slips(name: str) -> set[str]:
    """The name with any one letter dropped. A letter that stands alone tells samples apart."""
    words = re.finditer(r"[^\W\d_]{3,}", name[:_LONGEST_COMPARED])
    places = (at for word in words for at in range(*word.span()))
    return {folded(name), *(folded(name[:at] + name[at + 1 :]) for at in places)}


def near_pairs(names: Iterable[str]) -> list[tuple[str, str]]:
    """Those that differ only by case, spaces or a letter of a word."""
    by_numbers, pairs = defaultdict(list), set[tuple[str, str]]()
    for name in dict.fromkeys(names):
        by_numbers[tuple(re.findall(r"[1-9][0-9]*", name))].append(name)
    for group in by_numbers.values():
        alike = defaultdict(list)
        for name in group if len(group) > 1 else ():
            for slip in _slips(name):
                alike[slip].append(name)
        pairs.update(pair for same in alike.values() for pair in combinations(same[:5], 2))
    return sorted(pairs)


def mismatch_in_words(model: str, serial: str, chosen: Instrument) -> str:
    parts = ["" if model == serial else model, serial and f"№ {serial}"]
    text = _("The file names the instrument “%(stated)s”, but %(chosen)s is chosen.")
    return text % {"stated": " ".join(filter(None, parts)), "chosen": chosen}


def instrument_mismatch(stated: str, instrument: Instrument, serial: str = "") -> bool:
    """Whether a file's words name another instrument. Naming none contradicts nothing."""
    if serial:
        shorter, longer = sorted((folded(serial), folded(instrument.serial)), key=len)
        return shorter != longer and (len(shorter) <= _SHORTEST_WORD or shorter not in longer)
    words = [folded(word) for word in re.findall(r"[^\s,;:()/№#]+", stated)]
    if not words or folded(instrument.serial) in words:
        return False
    if _SERIAL.search(stated):
        return True
    # Words with a digit are models and serial numbers; with none, only a maker can be told.
    telling = [word for word in words if any(map(str.isdigit, word))] or words
    own, model = folded(f"{instrument.maker} {instrument.model}"), folded(instrument.model)
    return model not in folded(stated) and not any(
        len(word) >= _SHORTEST_WORD and word in own for word in telling
    )


def geometry_faults(order: Order, instrument: Instrument, geometries: set[str]) -> list[str]:
    """An instrument that lists no geometries is not held to any."""
    if not order.standard.uses_geometry or not instrument.geometries:
        return []
    text = _("%(instrument)s has no geometry %(geometry)s, according to its record.")
    strange = sorted(geometries - {"", *instrument.geometries})
    return [text % {"instrument": instrument, "geometry": geometry} for geometry in strange]
