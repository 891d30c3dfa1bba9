"""A person's steps: upload a file, match its columns, and confirm the preview."""

from collections.abc import Mapping, Sequence

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import User
from labsite.imports import tasks
from labsite.imports.columns import LEFT_OUT, Guesser
from labsite.imports.kinds import KINDS
from labsite.imports.models import Import, State
from labsite.imports.preview import rows_of, tally
from labsite.imports.sheets import Sheet, columns_of, read_sheets, squeezed
from labsite.ui.words import language
from reports import files

MOST_ROWS = 10_000
MOST_COLUMNS = 200


def upload(*, kind: str, name: str, data: bytes, by: User) -> Import:
    """Store the file, with a guess at its language, its sheet and its header."""
    require(by, *KINDS[kind].roles)
    sheets, guesses = read_sheets(data), []
    for code in dict.fromkeys([language(), *dict(settings.LANGUAGES)]):
        with translation.override(code):
            guesser = Guesser(KINDS[kind](by).columns)
        guesses += [(*guesser.header_of(one), place, code) for place, one in enumerate(sheets)]
    _fit, header_row, sheet, code = max(guesses, key=lambda guess: guess[0])
    return Import.objects.create(
        kind=kind,
        file=files.store(data),
        name=squeezed(name)[-255:],
        language=code,
        sheet=sheet,
        header_row=header_row,
        user=by,
    )


def _locked(record: Import, by: User) -> Import:
    """It, as stored, if that is still what the person saw."""
    require(by, *KINDS[record.kind].roles)
    stored = Import.objects.select_for_update(no_key=True).get(pk=record.pk)
    if stored.state in (State.APPLYING, State.DONE):
        raise ValidationError(_("This import is already confirmed."), code="conflict")
    if stored.revision != record.revision:
        text = _("The import has changed since you opened this page. Check it again.")
        raise ValidationError(text, code="conflict")
    stored.user, stored.revision = by, stored.revision + 1
    return stored


@transaction.atomic
def choose_rows(
    record: Import, *, sheet: int, header_row: int, last_row: int | None, by: User
) -> None:
    stored = _locked(record, by)
    if (sheet, header_row) != (stored.sheet, stored.header_row):
        stored.matches = {}
    stored.sheet, stored.header_row, stored.last_row = sheet, header_row, last_row
    stored.state, stored.lines = State.MATCHING, []
    stored.save()


def _omissions(record: Import, sheets: Sequence[Sheet], left_out: list[str]) -> list[str]:
    sheet = sheets[record.sheet]
    others = [f"«{one.name}»" for one in sheets if one is not sheet]
    said = []
    if left_out:
        said.append(_("Columns that are not imported: %(names)s.") % {"names": ", ".join(left_out)})
    if others:
        said.append(_("Sheets that are not imported: %(names)s.") % {"names": ", ".join(others)})
    if any(map(any, sheet.rows[: record.header_row - 1])):
        said.append(
            _("What stands above row %(row)s is not imported.") % {"row": record.header_row}
        )
    if record.last_row and any(map(any, sheet.rows[record.last_row :])):
        said.append(_("What stands below row %(row)s is not imported.") % {"row": record.last_row})
    if sheet.has_percents:
        said.append(_("A cell formatted as a percentage is read as a fraction: 80 % as 0.8."))
    return said


@transaction.atomic
def match_columns(
    record: Import,
    *,
    sheets: Sequence[Sheet],
    matches: Mapping[str, str],
    defaults: Mapping[str, str],
    by: User,
) -> None:
    """Ask for the preview. `matches` has a key, or `LEFT_OUT`, for every column of the sheet."""
    stored = _locked(record, by)
    columns = columns_of(sheets[stored.sheet], stored.header_row, stored.last_row)
    stored.row_count = len(rows_of(columns, matches))
    if not 0 < stored.row_count <= MOST_ROWS:
        text = _("The table has %(found)s rows, and an import takes from 1 to %(most)s.")
        raise ValidationError(text % {"found": stored.row_count, "most": MOST_ROWS})
    left_out = [str(column) for column in columns if matches[column.letter] == LEFT_OUT]
    stored.omissions = _omissions(stored, sheets, left_out)
    stored.matches, stored.defaults = dict(matches), dict(defaults)
    stored.state, stored.lines = State.CHECKING, []
    stored.save()
    tasks.check_import.request(stored.pk)


@transaction.atomic
def confirm(record: Import, *, by: User) -> None:
    stored = _locked(record, by)
    if not stored.has_preview or tally(stored.lines)["wrong"]:
        raise ValidationError(_("Nothing is imported until every row is right."))
    stored.state = State.APPLYING
    stored.save()
    tasks.apply_import.request(stored.pk)
