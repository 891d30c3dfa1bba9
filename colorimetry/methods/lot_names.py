"""When two names of a batch are one lot."""

import unicodedata
from functools import lru_cache

# Cyrillic, then Greek capitals, and the Latin ones that they cannot be told from.
_LOOK_ALIKES = str.maketrans("АВЕКМНОРСТУХІЈЅΑΒΕΖΗΙΚΜΝΟΡΤΥΧ−", "ABEKMHOPCTYXIJSABEZHIKMNOPTYX-")


@lru_cache(maxsize=1024)
def lot_key(name: str) -> str:
    """Equal for names that differ only by case, spaces, the kind of dash or look-alike letters.

    >>> lot_key("A-12") == lot_key("а – 12")
    True
    """
    letters = unicodedata.normalize("NFKC", name).casefold().upper().translate(_LOOK_ALIKES)
    return "".join(
        "-" if unicodedata.category(letter) == "Pd" else letter
        for letter in letters
        if not letter.isspace() and unicodedata.category(letter) != "Cf"
    )
