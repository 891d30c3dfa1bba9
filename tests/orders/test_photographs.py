"""An attachment that is ticked for the protocol."""

import subprocess
from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from PIL import ExifTags, Image

from labsite.orders.intake import attachments
from labsite.orders.issue import amending
from labsite.orders.issue.signing import draft_of
from labsite.ui.pictures import as_photograph
from reports import files, proof
from tests.orders import making
from tests.orders.pages import send
from tests.reports.steps import pages


def from_a_phone(size=(3200, 2400)):
    """Red on the left as stored, and to be turned a quarter clockwise."""
    picture, exif = Image.new("RGB", size, "blue"), Image.Exif()
    picture.paste("red", (0, 0, size[0] // 2, size[1]))
    exif[ExifTags.Base.Orientation], exif[ExifTags.Base.Model] = 6, "A private phone"
    picture.save(data := BytesIO(), "JPEG", exif=exif, comment="A private remark")
    return data.getvalue()


def ticked(order, by, caption="Кратеры"):
    attachment = attachments.attach(order, from_a_phone((40, 30)), "панель.jpg", by=by)
    attachments.describe_photograph(
        attachment, by=by, is_printed=True, caption=caption, sample=None
    )
    return attachment


def test_a_photograph_is_turned_reduced_and_stripped():
    made = as_photograph(from_a_phone())
    picture = Image.open(BytesIO(made))
    assert picture.size == (1200, 1600)
    assert picture.getpixel((600, 100))[0] > 200 > picture.getpixel((600, 1500))[0]
    assert b"private" not in made


def test_a_broken_or_enormous_picture_is_refused_with_the_cause():
    Image.new("1", (9000, 7000)).save(enormous := BytesIO(), "PNG")
    with pytest.raises(ValidationError, match="60"):
        as_photograph(enormous.getvalue())
    for broken in (b"%PDF-1.7", from_a_phone()[:5000]):
        with pytest.raises(ValidationError, match="JPEG"):
            as_photograph(broken)


def test_a_ticked_photograph_is_printed_and_verifies(
    browser, measured, technician, manager, tmp_path
):
    attachment = attachments.attach(measured, from_a_phone(), "панель.jpg", by=technician)
    attachments.attach(measured, b"An application", "заявка.txt", by=technician)
    sample = measured.samples.get(number=2)
    send(
        browser,
        f"/orders/attachments/{attachment.pk}/print/",
        caption="<Кратеры>",
        sample=sample.pk,
    )
    (path := tmp_path / "protocol.pdf").write_bytes(
        files.load(making.issue(measured, technician, manager).file)
    )
    assert "<Кратеры> (образец № 2)" in " ".join(pages(path.read_bytes()))
    listed = subprocess.run(["pdfimages", "-list", path], capture_output=True, text=True).stdout
    head, _rule, image = map(str.split, listed.splitlines())
    assert [image[head.index(name)] for name in ("width", "height", "interp")] == [
        "1200",
        "1600",
        "no",
    ]
    assert proof.main([str(path)]) == 0
    with pytest.raises(ValidationError):
        attachments.remove(attachment, by=technician, reason="Лишняя")


def test_an_amendment_lists_a_new_photograph_and_dropping_it_unticks_that(
    issued, measured, technician, manager
):
    measured.refresh_from_db()
    order = amending.start_amendment(measured, by=manager, reason="Фотография")
    making.run_due()
    attachment = ticked(order, technician)
    changes = draft_of(order).snapshot["replaces"]["changes"]
    assert [after for _what, _before, after in changes if "Кратеры" in after]
    amending.abandon_amendment(order, by=manager, reason="Не нужно")
    attachment.refresh_from_db()
    assert not attachment.picture
