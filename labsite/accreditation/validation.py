"""Validating the installed program: the self-checks, run and kept as a dated report."""

import hashlib
import platform
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
from django.db import transaction
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

import colorimetry
import reports
from colorimetry import selfcheck
from colorimetry.messages import say
from colorimetry.methods.results import CORE_VERSION
from labsite.accounts.access import require
from labsite.accounts.models import Role, User
from labsite.accreditation.models import Validation
from labsite.accreditation.papers import as_pdf, paper, signature
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.ui.words import language, spell
from reports import files
from reports.document import Block, Cell, Facts, Heading, Paragraph, Table
from reports.formatting import joined, moment

_SOURCES = (".py", ".toml", ".csv")


@cache
def build() -> str:
    """A digest of the code and tables that calculate and print. Builds may share a version."""
    digest = hashlib.sha256()
    for root in (Path(package.__file__ or "").parent for package in (colorimetry, reports)):
        for path in sorted(path for path in root.rglob("*") if path.suffix in _SOURCES):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


@cache
def installed() -> dict[str, str]:
    """The fields by which a `Validation` names its program."""
    return {"version": version("colorlab"), "core": CORE_VERSION, "build": build()}


def validation_due() -> str:
    """Why the manager should make a new report, if they should. Nobody is asked for a first one."""
    last = Validation.objects.defer("sections").first()
    if last and any(getattr(last, name) != value for name, value in installed().items()):
        return _("The program has been upgraded: make a new report of its validation.")
    if last and not last.has_passed:
        return _("The program failed its last validation.")
    return ""


def validate(*, by: User) -> Validation:
    """Run the self-checks, holding no lock, and keep their report, even a failed one."""
    require(by, Role.MANAGER)
    cases = selfcheck.run()
    outcomes = [value.passed for case in cases for value in case.values]
    sections = {code: [selfcheck.section(case, code) for case in cases] for code in ("ru", "en")}
    record = Validation(made_by=by, passed=sum(outcomes), count=len(outcomes), **installed())
    record.sections = {code: list(map(asdict, own)) for code, own in sections.items()}
    title, when = _("Report of the software's validation"), timezone.localtime(record.made_at)
    document = paper(title, moment(when), _blocks(record, sections[language()]), style="compact")
    record.file = files.store(as_pdf(document))
    with transaction.atomic():
        record.save()
        trail.log(Action.CREATED, record, by=by)
    return record


def conclusion(record: Validation) -> str:
    if record.has_passed:
        text = _("Passed: all %(count)s values agree with the expected ones.")
    else:
        text = _("FAILED: %(failed)s of %(count)s values differ from the expected ones.")
    return text % {"count": record.count, "failed": record.count - record.passed}


def _blocks(record: Validation, sections: Sequence[selfcheck.Section]) -> Iterator[Block]:
    system = f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}"
    yield Facts(
        [
            (_("Program"), f"ColorLab {record.version}"),
            (_("Version of the calculations"), record.core),
            (_("Build"), record.build),
            (_("Environment"), system),
            (_("Requirement"), _("ISO/IEC 17025, 7.11.2")),
        ]
    )
    yield Paragraph(conclusion(record), "conclusion")
    yield Paragraph(spell(say("selfcheck.tolerance")), "basis")
    for number, section in enumerate(sections, 1):
        yield Heading(f"{number}. {capfirst(section.title)}", level=3)
        yield from (Paragraph(remark, "basis opening") for remark in section.remarks)
        styles = ("widest", "number", "number", "centre medium")
        head = list(map(Cell, section.head, styles))
        yield Table("", head, [list(map(Cell, row, styles)) for row in section.rows])
    role = joined([_("Validated by:"), record.made_by.position], " ")
    yield signature(role, record.made_by.full_name)
