"""Many protocols in one zip, each byte for byte."""

import zipfile
from collections.abc import Iterable
from typing import IO

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.orders.issue.downloads import protocol_bytes, protocol_name
from reports.models import Protocol

# It is made within the request.
MOST_PROTOCOLS = 200


def _folder(protocol: Protocol) -> str:
    """The folder for a protocol that is out of force: once unpacked, nothing else would tell."""
    return {
        Protocol.State.REPLACED.value: _("replaced protocols") + "/",
        Protocol.State.WITHDRAWN.value: _("withdrawn protocols") + "/",
    }.get(protocol.state, "")


@transaction.atomic
def write_archive(protocols: Iterable[Protocol], file: IO[bytes], *, by: User) -> None:
    """Write the protocols and their signatures as a zip. If it fails, no download is recorded."""
    # A PDF is compressed already.
    with zipfile.ZipFile(file, "w", zipfile.ZIP_STORED) as archive:
        for protocol in protocols:
            folder = _folder(protocol)
            if folder + protocol.filename in archive.namelist():
                # Numbers such as 1/26 and 1-26 give one name.
                folder += f"{protocol.year}-{protocol.serial}/"
            sealed = timezone.localtime(protocol.sealed_at).timetuple()[:6]
            for kind in ("pdf", "sig") if protocol.gost_signature else ("pdf",):
                entry = zipfile.ZipInfo(folder + protocol_name(protocol, kind), sealed)
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, protocol_bytes(protocol, kind, by=by))
