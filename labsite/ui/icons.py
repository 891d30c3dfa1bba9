"""Tabler's outline icons, drawn into the page so that they take the colour of their text."""

import re
from functools import cache

from django.utils.safestring import SafeString

from labsite.environment import ASSETS

FOLDER = ASSETS / "static" / "vendor" / "tabler"


@cache
def icon(name: str) -> SafeString:
    """The icon of that name in `FOLDER`. It is a decoration: give words beside it."""
    source = (FOLDER / f"{name}.svg").read_text()
    # Each file starts with an unpainted square, which only keeps its size in an editor.
    shapes = "".join(re.findall(r'<path (?!stroke="none")[^>]*/>', source))
    return SafeString(f'<svg class="icon" viewBox="0 0 24 24" aria-hidden="true">{shapes}</svg>')
