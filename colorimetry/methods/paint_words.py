"""A colour difference in words. Classes go by the printed value, as limits do."""

from bisect import bisect_left

from colorimetry.limits import FAILING
from colorimetry.messages import Message, MessageJSON, say
from colorimetry.methods.details import Metamerism, PaintDetails
from colorimetry.methods.results import SampleResult
from colorimetry.objects import Figures
from colorimetry.rounding import round_half_away

# ГОСТ Р 71216 table 4 and section 10. A value on a boundary takes the lower class.
_DIFFERENCE_BOUNDS = (1, 2, 3, 5, 10)
_METAMERISM_BOUNDS = (0.5, 1.0)
METAMERISM_GRADES = ("free", "untrained", "metameric")

_DIRECTIONS = {
    "dL": ("words.darker", "words.lighter"),
    "da": ("words.greener", "words.redder"),
    "db": ("words.bluer", "words.yellower"),
    "dC": ("words.duller", "words.more_saturated"),
}
# A part is named when it is above an instrument's scatter and matters to the whole.
_LEAST_NAMED, _LEAST_SHARE = 0.2, 0.25
_MATCHES = "words.matches"
_COMFORTING = ("table4.1", "metamerism.free", "metamerism.untrained")


def table_4(difference: float) -> Message:
    grade = bisect_left(_DIFFERENCE_BOUNDS, round_half_away(difference, 2))
    return say(f"table4.{grade + 1}")


def metamerism(index: float, illuminants: list[str]) -> Metamerism:
    grade = METAMERISM_GRADES[bisect_left(_METAMERISM_BOUNDS, round_half_away(index, 2))]
    words = say(f"metamerism.{grade}").to_json()
    return {"illuminants": illuminants, "index": index, "grade": grade, "words": words}


def directions(differences: Figures) -> list[Message]:
    """Lighter or darker, redder or greener, and so on: the largest first."""
    whole = differences.get("dE76")
    if whole is None:
        return []
    least = max(_LEAST_NAMED, _LEAST_SHARE * whole)
    parts = [(differences[key] or 0.0, codes) for key, codes in _DIRECTIONS.items()]
    parts.sort(key=lambda part: -abs(part[0]))
    words = [say(codes[value > 0]) for value, codes in parts if abs(value) >= least]
    return words or [say(_MATCHES)]


def _without_match(summary: list[MessageJSON]) -> list[MessageJSON]:
    return [words for words in summary if words["code"] != _MATCHES]


def withhold_in_doubt(result: SampleResult, details: PaintDetails, *, glows: bool) -> None:
    """Take the words from a sample with no verdict, and "matches" from one that fails."""
    in_doubt = bool(result["reasons"]) or result.get("uneven", False)
    if in_doubt:
        result["summary"], details["description"] = [], None
    elif result["verdict"] in FAILING:
        result["summary"] = _without_match(result["summary"])
    if details["metamerism"] and (in_doubt or glows):
        details["metamerism"]["grade"] = details["metamerism"]["words"] = None


def withhold_in_failure(result: SampleResult, details: PaintDetails) -> None:
    """Take comforting words from a failure: a limit may be tighter than the classes."""
    if result["verdict"] not in FAILING:
        return
    description, index = details["description"], details["metamerism"]
    if description and description["code"] in _COMFORTING:
        details["description"] = None
    if index and index["words"] and index["words"]["code"] in _COMFORTING:
        index["grade"] = index["words"] = None


def call_before_exposure(result: SampleResult, details: PaintDetails) -> None:
    """Mark the words as the unexposed panel's, so that they do not pass for the exposed one's."""

    def before(words: MessageJSON) -> MessageJSON:
        return say("exposure.words_before", words=Message.from_json(words)).to_json()

    summary, index = _without_match(result["summary"]), details["metamerism"]
    result["summary"] = [*map(before, summary[:1]), *summary[1:]]
    if details["description"]:
        details["description"] = before(details["description"])
    if index and index["words"]:
        index["words"] = before(index["words"])
