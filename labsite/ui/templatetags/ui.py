import secrets
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from django import template
from django.utils import timezone
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.messages import say
from colorimetry.rounding import format_number
from colorimetry.uncertainty.stored import format_uncertainty
from labsite import clock
from labsite.ui import drafts, words
from labsite.ui.icons import icon
from labsite.ui.verdicts import OUTDATED, UNDER_WAY, verdict_name

register = template.Library()

register.filter("spell", words.spell)
register.simple_tag(icon)

_VERDICT_ICONS = {
    "pass": "circle-check",
    "fail": "square-x",
    "conditional_pass": "alert-circle",
    "conditional_fail": "alert-triangle",
    "unjudged": "help-circle",
    "none": "circle-minus",
    UNDER_WAY: "circle-dashed",
    OUTDATED: "refresh",
}


@register.filter
def spell_all(messages: Iterable[Mapping[str, Any]]) -> str:
    return "\n".join(map(words.spell, messages or ()))


@register.filter
def term(key: str, family: str) -> str:
    """A term of the calculation core: `reading.quantity|term:"quantity"`."""
    return words.spell(say(f"{family}.{key}")) if key else ""


@register.filter
def number(value: float | None, decimals: int | None = None) -> str:
    """Rounded as protocols are; with no argument, as it was typed."""
    if value is None or isinstance(value, str):
        return "—"
    if decimals is None:
        return words.plain_number(value)
    return format_number(value, decimals, words.language())


@register.filter
def uncertainty(expanded: float | None, decimals: int) -> str:
    return format_uncertainty(expanded, decimals, words.language())


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        value = timezone.localdate(value)
    return value.strftime("%d.%m.%Y") if value else "—"


@register.filter
def moment(value: datetime | None) -> str:
    return clock.as_text(value) if value else "—"


@register.simple_tag(takes_context=True)
def once(context: Any, anew: bool = False) -> SafeString:
    """The key of a form whose view has `labsite.ui.once.once`. A refused form keeps its own."""
    sent = "" if anew else context["request"].POST.get("once")
    key = sent or secrets.token_hex(12)
    return format_html('<input type="hidden" name="once" value="{}">', key)


@register.simple_tag(takes_context=True)
def answered_draft(context: Any) -> str:
    """The id of the draft whose form this page answers."""
    # Only a body that was read already: the page may be refusing one that cannot be.
    sent = getattr(context["request"], "_post", {})
    return str(sent.get(drafts.FIELD, ""))


@register.simple_tag
def verdict(value: str) -> SafeString:
    """In words and in shape, as well as in colour."""
    return _verdict_in(words.language(), value) if value else SafeString("—")


@lru_cache
def _verdict_in(language: str, value: str) -> SafeString:
    return format_html(
        '<span class="verdict {}">{}{}</span>',
        value,
        icon(_VERDICT_ICONS[value.partition(" ")[0]]),
        verdict_name(value, language),
    )


def flag(sign: str, meaning: str, detail: str = "") -> SafeString:
    """A remark where there is room for one character."""
    words = f"{meaning}: {detail}" if detail else meaning
    return format_html('<abbr class="tag warn" title="{}">{}</abbr>', words, sign)


@register.simple_tag
def chip(*colours: str) -> SafeString:
    """Swatches side by side, which a style may resize. SVG, since the CSP forbids inline styles."""
    shown = [escape(colour) for colour in colours if colour]
    if not shown:
        return SafeString("")
    patches = "".join(
        f'<rect x="{index}" width="1" height="1" fill="{colour}"/>'
        for index, colour in enumerate(shown)
    )
    return SafeString(
        f'<svg class="chip" width="{10 + 14 * len(shown)}" height="22" '
        f'viewBox="0 0 {len(shown)} 1" preserveAspectRatio="none" aria-hidden="true">'
        f"{patches}</svg>"
    )


@register.simple_tag(name="help")
def help_mark(text: str) -> SafeString:
    """An explanation behind a mark. It shows under the pointer, on focus and on a touch."""
    return format_html(
        '<span class="help" tabindex="0" role="img" aria-label="{0}">{1}<span>{0}</span></span>',
        text,
        icon("info-circle"),
    )


@register.simple_tag
def more() -> SafeString:
    """The button of a `<details class="menu">` of rare actions."""
    return format_html(
        '<summary class="button square" title="{0}" aria-label="{0}">{1}</summary>',
        _("More actions"),
        icon("dots"),
    )
