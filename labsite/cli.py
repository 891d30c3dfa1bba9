"""The `colorlab` command."""

import gc
import importlib
import os
import pkgutil
import sys
from importlib.metadata import version

from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, execute_from_command_line

from labsite import disk

# These start before Django's settings, and all but `serve` need no data folder.
ENTRY_POINTS = {
    "serve": "labsite.operations.serve:main",
    "verify": "reports.proof:main",
    "watch": "labsite.api.watch:main",
    "selfcheck": "labsite.operations.selfcheck:main",
}

HELP = """\
usage: colorlab COMMAND [options]

Running a laboratory
  serve          start everything on this computer; with --demo, on invented data
  backup         write records, files and keys to one archive
  restore        bring an archive back into an empty installation
  last_number    after a restore, confirm the last protocol number that was issued
  recheck        list the protocols in force that today's rules would change
  integrity      check every stored file against its hash
  password_link  unlock a login, and print a link that sets its password

On any computer
  verify         check a protocol's seal and recalculate its figures
  watch          send an instrument's new files to the laboratory's server
  selfcheck      test the calculations against reference cases

As separate services
  migrate        create or upgrade the database
  web            answer requests
  worker         do one queue's background work
  scheduler      send again the work that is overdue
  health         say which of the services are alive

`colorlab COMMAND --help` explains one; `colorlab help --commands` lists Django's own too."""


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "labsite.settings"
    # The services are processes already. numpy's idle threads would spin on the others' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At Python's own threshold, a fifth of a migration's time goes to looking for garbage.
    gc.set_threshold(20_000, 20, 20)
    command, *arguments = sys.argv[1:] or ["help"]
    if command in ("help", "--help", "-h") and not arguments:
        print(HELP)
        return
    if command in ("version", "--version"):
        print(version("colorlab"))
        return
    if command == "help" and arguments[0] in ENTRY_POINTS:
        command, arguments = arguments[0], ["--help"]
    if command != "watch":
        importlib.import_module("colorimetry.processor")
    try:
        if command in ENTRY_POINTS:
            sys.exit(pkgutil.resolve_name(ENTRY_POINTS[command])(arguments))
        # Django would put off a complaint about the settings, and then fail on something else.
        importlib.import_module("labsite.settings")
        execute_from_command_line(sys.argv)
    except (ImproperlyConfigured, CommandError) as error:
        sys.exit(str(error))
    except Exception as error:
        if not disk.has_caused(error):
            raise
        sys.exit(f"The disk is full, so the command could not finish: {error}")
