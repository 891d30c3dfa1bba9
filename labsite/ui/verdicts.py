"""What the site shows in a verdict's place: the verdict, or why there is none to show yet."""

from django.utils import translation
from django.utils.translation import gettext as _

from colorimetry.messages import say
from labsite.ui import words

UNDER_WAY, OUTDATED = "under_way", "outdated"
# It follows a verdict, after a space.
_BEFORE = "before_exposure"


def shown(verdict: str, is_under_way: bool = False, is_before_exposure: bool = False) -> str:
    if is_under_way:
        return UNDER_WAY
    is_qualified = is_before_exposure and verdict in ("pass", "conditional_pass")
    return f"{verdict} {_BEFORE}" if is_qualified else verdict


def verdict_name(value: str, language: str = "") -> str:
    language = language or words.language()
    if value == OUTDATED:
        with translation.override(language):
            return _("to be calculated again")
    verdict, _space, before = value.partition(" ")
    codes = [verdict and f"verdict.{verdict}", before and "exposure.before"]
    return " ".join(say(code).text(language) for code in codes if code)
