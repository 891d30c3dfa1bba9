"""What the site shows in a verdict's place: the verdict, or why there is none to show yet."""

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from colorimetry.messages import say
from labsite.ui import words

UNDER_WAY, OUTDATED = "under_way", "outdated"
_NAMES = {UNDER_WAY: _("exposure under way"), OUTDATED: _("to be calculated again")}


def verdict_name(value: str, language: str = "") -> str:
    language = language or words.language()
    if value in _NAMES:
        with translation.override(language):
            return str(_NAMES[value])
    return say(f"verdict.{value}").text(language) if value else ""
