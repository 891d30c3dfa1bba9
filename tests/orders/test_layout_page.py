"""The grid page: a refused file is shown by pointing, and its layout serves the next."""

import json

import pytest

from labsite.audit.models import Event
from labsite.jobs.running import run_due
from labsite.orders.intake import uploading
from labsite.orders.models import Measurement, SavedLayout, UploadState
from tests.equipment.making import make_instrument
from tests.formats.binaries import perkinelmer
from tests.orders import making

GRID = {"start": "380", "step": "5"}


def bare(name="Панель", level=making.GREY_50):
    """Values alone, as a program writes them that knows its own wavelengths."""
    return (f"{name}\n" + f"{level}\n" * 81).encode()


def send(browser, upload, page=None, **fields):
    """Post the form as the last page left it, with some fields changed."""
    address = f"/orders/files/{upload.pk}/layout/"
    form = (page or browser.get(address)).context["form"]
    values = {field.name: field.value() for field in form if field.value() not in (None, False)}
    return browser.post(address, values | fields)


def show(browser, upload, **fields):
    page = send(browser, upload, **GRID)
    page = send(browser, upload, page, action="names", row=1, column=1)
    assert send(browser, upload, page, action="apply", **fields).status_code == 302
    run_due()
    upload.refresh_from_db()


@pytest.fixture
def refused(order, technician):
    upload = making.previewed(order, technician, bare())
    assert upload.state == UploadState.FAILED
    return upload


def test_a_refused_file_is_read_as_shown_and_imported_so(browser, refused, technician):
    show(browser, refused)
    assert refused.layout == {"direction": "columns", "start": 380, "step": 5, "names": 1}
    assert Event.objects.filter(changes__layout__isnull=False).count() == 1
    uploading.confirm(refused, by=technician)
    run_due()
    assert Measurement.objects.get().name == "Панель"
    assert refused.rows[0]["lab"][0] == pytest.approx(50, abs=0.01)


def test_the_chart_follows_before_anything_is_stored(browser, refused):
    assert "<svg" in send(browser, refused, **GRID).context["chart"]
    refused.refresh_from_db()
    assert (refused.state, refused.layout) == (UploadState.FAILED, {})


def test_the_instruments_next_file_is_read_alike_and_says_so(browser, refused, order, technician):
    waiting = making.previewed(order, technician, bare("Вторая"), "b.txt")
    show(browser, refused)
    waiting.refresh_from_db()
    following = making.previewed(order, technician, bare("Третья", 0.3), "c.txt")
    for upload in (waiting, following):
        assert (upload.state, upload.layout) == (UploadState.READY, refused.layout)
        assert upload.preview["notes"][0]["code"] == "file.layout_saved"


def test_another_shape_or_instrument_is_not(browser, refused, order, technician, manager):
    show(browser, refused)
    shorter = making.previewed(order, technician, bare()[:-8], "b.txt")
    other = making.previewed(order, technician, bare("Б"), "c.txt", make_instrument(manager))
    assert [upload.state for upload in (shorter, other)] == [UploadState.FAILED] * 2


def test_a_layout_need_not_be_saved(browser, refused):
    show(browser, refused, save="")
    assert (refused.state, SavedLayout.objects.count()) == (UploadState.READY, 0)


def test_a_saved_layout_can_be_forgotten(browser, order, technician):
    first = making.previewed(order, technician, making.table({"p": 0.2, "q": 0.3}))
    send(browser, first, send(browser, first, action="skip_column", column=3), action="apply")
    run_due()
    second = making.previewed(order, technician, making.table({"red": 0.2, "blue": 0.4}))
    assert len(second.rows) == 1
    send(browser, second, send(browser, second, action="reset"), action="apply")
    run_due()
    second.refresh_from_db()
    third = making.previewed(order, technician, making.table({"e": 0.2, "f": 0.5}))
    assert (len(second.rows), len(third.rows)) == (2, 2)


def test_a_refusal_opens_at_the_cell_at_fault(browser, order, technician):
    data = making.table({"a": 0.2}).replace(b"700,0.2", b"700,<b>")
    page = browser.get(f"/orders/files/{making.previewed(order, technician, data).pk}/layout/")
    assert 'class="fault chosen" data-column="2">&lt;b&gt;' in " ".join(page.text.split())
    assert page.context["form"]["row"].value() == 66


@pytest.mark.parametrize(
    "fields",
    [{"start": "abc"}, {"layout": "{"}, {"layout": json.dumps({"x": 1})}, {"row": ""}, {}],
    ids=str,
)
def test_what_reads_nothing_is_not_applied(browser, refused, fields):
    assert send(browser, refused, action="apply", **fields).status_code == 200
    refused.refresh_from_db()
    assert refused.state == UploadState.FAILED


def test_an_imported_file_is_only_shown(browser, order, technician):
    upload = making.measure(order, technician)
    page = send(browser, upload, action="skip_column", column=2)
    assert not page.context["may_apply"]
    send(browser, upload, page, action="apply")
    upload.refresh_from_db()
    assert (upload.state, upload.layout) == (UploadState.DONE, {})


def test_a_binary_file_is_uploaded_and_has_no_grid(browser, order, technician):
    upload = making.previewed(order, technician, perkinelmer("%R"), "panel.sp")
    assert upload.state == UploadState.READY
    assert "двоичный файл" in browser.get(f"/orders/files/{upload.pk}/layout/").text
