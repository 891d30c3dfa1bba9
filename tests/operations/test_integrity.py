from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from labsite.orders.intake import uploading
from reports import files


def test_names_each_damaged_or_missing_file_and_its_record(technician, settings, tmp_path, capsys):
    settings.MEDIA_ROOT = tmp_path
    _sound, changed, lost = (uploading.receive(x, "a", by=technician) for x in (b"1", b"2", b"3"))
    unnamed = files.store(b"a logo since replaced")
    call_command("integrity")
    assert capsys.readouterr().out == "All 4 files match their hashes.\n"

    for name in (changed.file, unnamed):
        Path(default_storage.path(name)).write_bytes(b"rot")
    default_storage.delete(lost.file)
    with pytest.raises(CommandError, match="3 of 4"):
        call_command("integrity")
    assert set(capsys.readouterr().out.splitlines()) == {
        f"files/{changed.file}: damaged; it belongs to orders.upload {changed.pk}",
        f"files/{lost.file}: missing; it belongs to orders.upload {lost.pk}",
        f"files/{unnamed}: damaged",
    }
