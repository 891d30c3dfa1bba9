"""SVG elements as escaped text."""

from collections.abc import Iterable
from html import escape

from django.utils.safestring import SafeString

INK = "#1f2933"
MUTED = "#52606d"
GRID = "#d9dee3"
BLUE = "#1763a6"
RED = "#b42318"
GREEN = "#23744a"
AMBER = "#b26a00"

FONT_SIZE = 12
# "Protocol" is a face that only the PDF has.
FONTS = "Protocol,system-ui,Noto Serif CJK SC,sans-serif"


def element(name: str, content: str = "", /, **attributes: str | float) -> str:
    """`content` is markup. An underscore in an attribute's name stands for a hyphen."""
    written = "".join(
        f' {key.replace("_", "-")}="{escape(value) if isinstance(value, str) else round(value, 2)}"'
        for key, value in attributes.items()
        if value != ""
    )
    return f"<{name}{written}>{content}</{name}>"


def text(x: float, y: float, words: str, anchor: str = "", /, **attributes: str | float) -> str:
    return element("text", escape(words), x=x, y=y, text_anchor=anchor, **attributes)


def hint(words: str) -> str:
    """What the pointer shows over the element that holds it."""
    return element("title", escape(words)) if words else ""


def shorten(words: str, length: int) -> str:
    return words if len(words) <= length else words[: length - 1] + "…"


def text_width(words: str) -> float:
    """An estimate: the reader's font is unknown. Chinese characters are square."""
    return FONT_SIZE * sum(1.0 if letter >= "\u2e80" else 0.58 for letter in words)


def picture(width: float, height: float, label: str, parts: Iterable[str]) -> SafeString:
    content = "".join(parts)
    return SafeString(
        element(
            "svg",
            content,
            xmlns="http://www.w3.org/2000/svg",
            viewBox=f"0 0 {width:g} {height:g}",
            width="100%",
            # Screen readers do not look inside an image, and so would miss its links.
            role="group" if "<a " in content else "img",
            aria_label=label,
            font_family=FONTS,
            font_size=FONT_SIZE,
            fill=INK,
            **{"class": "chart"},
        )
    )
