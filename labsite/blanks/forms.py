"""The editor's form. Each text has a field for each language, of which one is shown at a time."""

from typing import Any, NamedTuple

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from colorimetry.methods import METHODS
from labsite.ui.words import language, spell
from reports.blanks.blank import LANGUAGES, PARTS, SECTIONS, Blank, labels
from reports.blanks.validation import problems
from reports.compose.report import NEEDED
from reports.wording import phrase

MOST_PARAGRAPHS = 8
MOST_FIELDS = 20
_OWN = [f"own.{number}" for number in range(1, MOST_PARAGRAPHS + 1)]
_PART_NAMES = {
    "logo": _("logo"),
    "organisation": _("the organisation's name"),
    "contacts": _("telephone and e-mail"),
    "approval": _("the approval block"),
    "title_page": _("a title page"),
    "summary": _(
        "one summary table: characteristic, unit, method, requirement, result, conformity"
    ),
    "checks": _("a table of conformity for each specification"),
    "coordinates": _("colour coordinates of paint"),
    "differences": _("colour differences of paint"),
    "descriptions": _("the difference in words"),
    "hues": _("dominant wavelength, purity and points"),
    "uncertainty": _("U, the expanded uncertainty"),
    "factor": _("k, the coverage factor"),
    "probability": _("P, the probability of conformity"),
    "tolerance": _("the tolerance, or a lamp's chromaticity"),
    "spectra": _("spectra"),
    "difference": _("the difference of the spectra"),
    "series": _("the change during exposure"),
    "indices": _("colour rendering indices"),
    "vectors": _("the colour vector graphic"),
}
_IN_SUMMARY = _("Printed anyway if there is no summary table: ГОСТ Р 71216, 12 з.")
_PART_HINTS = {
    "coordinates": _IN_SUMMARY,
    "differences": _IN_SUMMARY,
    "uncertainty": _("Printed anyway where the decision rule uses it: ISO/IEC 17025, 7.8.3.1 c."),
    "conclusion": _(
        "Leave it out only where the customer asks for no statement of conformity. "
        "A result that does not conform is stated anyway."
    ),
    "opinions": _("The order then has a field for them: ISO/IEC 17025, 7.8.7."),
}


class Text(NamedTuple):
    """One text's fields, each with its language."""

    label: str
    fields: list[tuple[str, forms.BoundField]]


class Section(NamedTuple):
    """`shown` is None for a section that is always printed, or for one of the blank's own."""

    key: str
    title: Text
    text: Text | None
    shown: forms.BoundField | None
    note: str
    is_spare: bool


def _hint(part: str) -> str:
    """Says which clause needs a part that a blank may otherwise leave out."""
    needing = [
        f"{spell(METHODS[method].designation)}, {clause}"
        for method, (clause, parts) in NEEDED.items()
        if part in parts
    ]
    always = _("Printed anyway by %(clause)s.") % {"clause": "; ".join(needing)} if needing else ""
    return f"{_PART_HINTS.get(part, '')} {always}".strip()


class BlankForm(forms.Form):
    name = forms.CharField(label=_("name"), max_length=100)
    code = forms.CharField(
        label=_("code of the form"), max_length=30, help_text=_("Printed on every page.")
    )
    version = forms.IntegerField(widget=forms.HiddenInput, min_value=1)
    is_numbered = forms.BooleanField(label=_("number the sections"), required=False)
    is_compact = forms.BooleanField(label=_("smaller type, and fewer lesser rows"), required=False)
    signatures = forms.ChoiceField(
        label=_("signatures"),
        widget=forms.RadioSelect,
        choices=[
            ("electronic", _("the electronic mark")),
            ("handwritten", _("lines for handwritten signatures and the stamp")),
            ("both", _("both of these")),
        ],
    )

    def __init__(self, data: Any, blank: Blank) -> None:
        super().__init__(data, initial=blank.to_json())
        self.blank, self._labels = blank, dict[str, str]()
        for part in (*(part for own in PARTS.values() for part in own), "conclusion", "opinions"):
            code = f"section.{part}" if part in SECTIONS else f"label.{part}"
            self.fields[f"shows_{part}"] = forms.BooleanField(
                label=_PART_NAMES.get(part) or phrase(code, language()),
                help_text=_hint(part),
                required=False,
                initial=part in blank.sections if part in SECTIONS else part not in blank.left_out,
            )
        for code in labels():
            is_statement = code.startswith("statement.")
            self._add(
                code, phrase(code, language()), 400 if is_statement else 120, 2 * is_statement
            )
        self._add("head.above", _("lines above the laboratory's name"), 500, 2)
        self._add("head.below", _("lines under the laboratory's details"), 500, 2)
        self._add("foot", _("a line at the foot of every page"), 100)
        self._add("fields", _("fields that are filled in on the order, one to a line"), 2000, 3)
        for key in _OWN:
            self._add(f"{key}.title", _("heading, if it is to have one"), 120)
            self._add(f"{key}.text", _("text of the paragraph"), 3000, 3)

    def _add(self, code: str, label: Any, length: int, rows: int = 0) -> None:
        self._labels[code] = label
        for tongue in LANGUAGES:
            given = self.blank.words.get(code, {}).get(tongue, "")
            usual = phrase(code, tongue) if code in labels() else ""
            attrs = {"lang": tongue, "placeholder": usual, "aria-label": label}
            self.fields[f"{code}:{tongue}"] = forms.CharField(
                label=label,
                required=False,
                max_length=length,
                initial=self._own_fields(tongue) if code == "fields" else given,
                widget=forms.Textarea(attrs | {"rows": rows}) if rows else forms.TextInput(attrs),
            )

    def _own_fields(self, tongue: str) -> str:
        words = self.blank.words
        lines = (words.get(f"field.{label}", {}).get(tongue, "") for label in self.blank.fields)
        return "\n".join(self.blank.fields if tongue == "ru" else lines).rstrip()

    def text(self, code: str) -> Text:
        return Text(self._labels[code], [(one, self[f"{code}:{one}"]) for one in LANGUAGES])

    def texts(self) -> dict[str, list[Text]]:
        """By the first part of their codes."""
        groups: dict[str, list[Text]] = {}
        for code in self._labels:
            groups.setdefault(code.partition(".")[0], []).append(self.text(code))
        return groups

    def parts(self) -> dict[str, list[forms.BoundField]]:
        return {place: [self[f"shows_{part}"] for part in own] for place, own in PARTS.items()}

    def _order(self) -> list[str]:
        """Every section, in the order of the page's rows."""
        given = self.data.getlist("section") if self.is_bound else self.blank.sections  # type: ignore[attr-defined]
        known = [*SECTIONS, *_OWN]
        return [key for key in dict.fromkeys([*given, *known]) if key in known]

    def sections(self) -> list[Section]:
        rows = []
        for key in self._order():
            if key in _OWN:
                title, text = self.text(f"{key}.title"), self.text(f"{key}.text")
                is_spare = not any(field.value() for _tongue, field in title.fields + text.fields)
                rows.append(Section(key, title, text, None, "", is_spare))
            elif clause := SECTIONS[key]:
                note = _("Cannot be left out: %(clause)s.") % {"clause": clause}
                rows.append(Section(key, self.text(f"section.{key}"), None, None, note, False))
            else:
                shown = self[f"shows_{key}"]
                title = self.text(f"section.{key}")
                rows.append(Section(key, title, None, shown, str(shown.help_text), False))
        return rows

    def as_blank(self) -> Blank:
        """What has been typed so far, less whatever is refused."""
        data, words = self.cleaned_data, {}
        for code in self._labels:
            if given := {
                one: data[f"{code}:{one}"] for one in LANGUAGES if data.get(f"{code}:{one}")
            }:
                words[code] = given
        lines = {one: text.splitlines() for one, text in words.pop("fields", {}).items()}
        fields = []
        for at, line in enumerate(lines.pop("ru", None) or lines.pop("en", [])):
            if label := " ".join(line.split()):
                fields.append(label)
                others = {one: own[at].strip() for one, own in lines.items() if own[at:]}
                words |= {f"field.{label}": others} if others else {}

        def is_shown(key: str) -> bool:
            return f"{key}.text" in words if key in _OWN else data.get(f"shows_{key}", True)

        return Blank(
            name=data.get("name", ""),
            code=data.get("code", "—"),
            version=data.get("version", 1),
            sections=[*filter(is_shown, self._order())],
            left_out=[part for own in PARTS.values() for part in own if not data[f"shows_{part}"]],
            is_numbered=data["is_numbered"],
            is_compact=data["is_compact"],
            signatures=data.get("signatures", "electronic"),
            fields=fields,
            words=words,
        )

    def clean(self) -> None:
        blank = self.as_blank()
        if len(blank.fields) > MOST_FIELDS or any(len(label) > 120 for label in blank.fields):
            text = _("A blank has up to %(count)s fields, of up to 120 characters each.")
            self.add_error(None, text % {"count": MOST_FIELDS})
        for key in _OWN:
            if f"{key}.title" in blank.words and key not in blank.sections:
                heading = blank.own(f"{key}.title", language())
                self.add_error(None, _("“%(name)s” has no text under it.") % {"name": heading})
        for code, error in problems(blank):
            where = self._labels.get(code) or (code in self.fields and self.fields[code].label)
            cause = error.text(language())
            self.add_error(None, f"{capfirst(where)}: {cause}" if where else cause)
