"""Outcomes of jobs.py, and more protocols. A release runs this in what laboratory.py has made.

python protocols.py FOLDER
"""

# ruff: noqa: E402

import json
import lzma
import sys
from pathlib import Path

import django

django.setup()

from jobs import JOBS

from colorimetry.methods import Job, evaluate
from reports.snapshot import FORMAT
from tests.orders import making
from tests.reports import snapshots, steps

FOLDER = Path(sys.argv[1])
SHORT, ANNEX = {"form": "short"}, {"budget_annex": True}

pairs = {}
for name, work in JOBS.items():
    stored = json.loads(json.dumps(work.to_json()))
    pairs[name] = {"job": stored, "outcome": evaluate(Job.from_json(stored))}
(FOLDER / "outcomes.json.xz").write_bytes(lzma.compress(json.dumps(pairs).encode()))


def keep(name, language="ru", **changes):
    content = snapshots.snapshot(language=language, of=JOBS[name], **changes)
    if name.endswith("-budget"):
        content = snapshots.filled_in(content)
    (FOLDER / f"{name}.pdf").write_bytes(steps.sealed_pdf(content))


source = making.table({"good": making.GREY_50, "light": making.GREY_60})
keep("greys", uploads=[snapshots.upload("panels.csv", source)], **(SHORT if FORMAT > 1 else {}))
keep("paint-lights", "en", demo=True)
keep("glass-long", "en")
if FORMAT == 1:
    keep("paint-guard_band")
    keep("gb", "zh")
    keep("lamps-five", "en")
else:
    keep("paint-long-budget", "en", **SHORT)
    keep("paint-guard_band-budget", **ANNEX)
    keep("paint-exposure-budget")
    keep("paint-further-budget", "en")
    keep("gb-budget", "zh", **SHORT, **ANNEX)
    keep("colours-limited-budget", **SHORT)
    keep("glass-further-budget", **SHORT, **ANNEX)
    keep("lamps-further-budget", "en", **SHORT, **ANNEX)
    keep("lamps-five-budget")
