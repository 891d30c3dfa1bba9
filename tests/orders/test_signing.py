import re
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from labsite import clock
from labsite.accounts.models import Laboratory, User
from labsite.equipment.models import Verification
from labsite.jobs.models import Job
from labsite.jobs.running import run_due
from labsite.orders.intake import editing, placements, samples, uploading
from labsite.orders.issue import signing
from labsite.orders.models import Calculation, Evaluation, Measurement, Order, Sample
from reports import issue, keys
from reports.errors import ReportError
from reports.models import IssueSettings, Protocol
from tests.conftest import PASSWORD, browser_of
from tests.orders import making
from tests.orders.making import GREY_50, table
from tests.orders.pages import confirm, drop, fields_of, send, text_of

pytestmark = pytest.mark.usefixtures("quick_pdf")


def sign(user, order, step, password=PASSWORD, **fields):
    keys.ensure_key("Лаборатория")
    url = order.get_absolute_url()
    page = send(browser_of(user), f"{url}review/", to=f"{url}{step}/", password=password, **fields)
    order.refresh_from_db()
    return page


def test_two_passwords_issue_a_protocol(measured, technician, manager, contact):
    sign(technician, measured, "submit")
    assert not Evaluation.objects.visible_to(contact).exists()
    page = sign(manager, measured, "approve")
    protocol = Protocol.objects.visible_to(contact).get()
    assert (page.context["protocol"], measured.state) == (protocol, "issued")
    assert [signer["name"] for signer in protocol.snapshot["signers"]] == ["Technician", "Manager"]
    assert Evaluation.objects.visible_to(contact).count() == 2


def test_the_signing_page_has_one_field_named_seen(measured, technician, manager):
    making.submit(measured, technician)
    assert browser_of(manager).get(f"/orders/{measured.pk}/review/").text.count('name="seen"') == 1


def test_a_wrong_password_signs_nothing(measured, technician):
    assert "errorlist" in sign(technician, measured, "submit", "guess").text
    assert measured.state == "in_work"


def test_a_draft_that_changed_since_it_was_read_is_not_signed(browser, measured, technician):
    seen = fields_of(browser.get(f"/orders/{measured.pk}/review/"))["seen"]
    send(browser, f"/orders/{measured.pk}/edit/", observations="Вмятина")
    assert "notice error" in sign(technician, measured, "submit", seen=seen).text
    assert measured.state == "in_work"


def test_the_submitter_approves_only_where_the_laboratory_allows(measured, manager):
    sign(manager, measured, "submit")
    refusal = sign(manager, measured, "approve", seen=measured.signed_content)
    assert measured.state == "submitted"
    setting = Laboratory._meta.get_field("allow_self_approval").verbose_name
    assert f"«{setting}»" in refusal.text
    Laboratory.objects.update(allow_self_approval=True)
    sign(manager, measured, "approve")
    assert measured.state == "issued"


def test_a_change_around_a_signed_order_needs_a_new_signature(measured, technician, manager):
    making.submit(measured, technician)
    type(measured.customer).objects.update(name="ООО «Другое имя»")
    with pytest.raises(ValidationError):
        making.approve(measured, manager)
    assert not Protocol.objects.exists()


def test_a_returned_order_is_in_the_queue_with_its_reason(browser, measured, technician, manager):
    making.submit(measured, technician)
    assert not browser.get("/orders/").context["table"].records
    send(browser_of(manager), f"/orders/{measured.pk}/return/", reason="Повторите измерение")
    assert "Повторите измерение" in text_of(browser.get("/orders/"))
    assert Order.objects.get().submitted_by is None


@pytest.mark.parametrize(
    "change",
    [
        lambda order, by: editing.edit_order(order, by=by),
        lambda order, by: editing.cancel_order(order, by=by, reason="x"),
        lambda order, by: samples.edit_sample(Sample.objects.first(), by=by),
        lambda order, by: samples.exclude_samples(order, {1}, by=by, reason="x"),
        lambda order, by: samples.assign_specification(order, {1}, None, by=by, reason="x"),
        lambda order, by: samples.move_to_current_versions(order, by=by, reason="x"),
        lambda order, by: placements.exclude_upload(order.uploads.get(), by=by, reason="x"),
        lambda _, by: placements.exclude_measurement(
            Measurement.objects.first(), by=by, reason="x"
        ),
        lambda order, by: making.previewed(order, by, table({"more": GREY_50})),
    ],
)
def test_a_submitted_order_is_locked(measured, technician, change):
    making.submit(measured, technician)
    with pytest.raises(ValidationError) as refusal:
        change(measured, technician)
    assert refusal.value.code == "state"


def test_the_order_says_what_blocks_it(browser, technician, customer):
    order = making.make_order(technician, customer, humidity=None, preparation="")
    page = browser.get(order.get_absolute_url())
    places = [item.url.partition("#")[2] for item in page.context["findings"]]
    assert places == ["upload", "id_preparation", "id_humidity"]
    assert (
        browser.get(f"/orders/{order.pk}/review/").context["findings"] == page.context["findings"]
    )


def test_an_unreadable_file_blocks_until_it_is_set_aside(browser, measured, technician):
    drop(browser, measured, {"empty.csv": b""})
    with pytest.raises(ValidationError):
        making.submit(measured, technician)
    confirm(browser, measured, f"{measured.uploads.latest('pk').pk}:discard")
    making.submit(measured, technician)
    assert measured.state == "submitted"


def test_a_day_with_no_verification_cannot_be_submitted(measured, technician):
    Verification.objects.update(valid_until=clock.today() - timedelta(days=1))
    with pytest.raises(ValidationError, match="поверк"):
        making.submit(measured, technician)


def test_excluded_readings_are_not_printed_nor_their_file_attached(measured, technician, manager):
    stray = {Sample.objects.get(name="light").pk}
    samples.exclude_samples(measured, stray, by=technician, reason="Чужой")
    run_due()
    snapshot = making.issue(measured, technician, manager).snapshot
    assert [sample["name"] for sample in snapshot["job"]["samples"]] == ["good"]
    assert (snapshot["outcome"]["verdict"], snapshot["uploads"][0]["file"]) == ("pass", "")


def test_a_file_shared_between_orders_is_attached_to_neither(order, technician, manager):
    upload = making.previewed(order, technician, table({"ours": GREY_50, "theirs": 0.5}))
    upload = uploading.arrange(upload, by=technician, rows={1: {"taken": False}})
    uploading.confirm(upload, by=technician)
    run_due()
    assert making.issue(order, technician, manager).snapshot["uploads"][0]["file"] == ""


def test_a_whole_file_is_attached(issued, measured):
    assert issued.snapshot["uploads"][0]["file"] == measured.uploads.get().file


def test_a_held_protocol_reaches_nobody_until_released(measured, technician, manager, contact):
    IssueSettings.load()
    IssueSettings.objects.update(require_gost_signature=True)
    protocol = making.issue(measured, technician, manager)
    office, url = browser_of(manager), f"/protocols/{protocol.pk}/"
    office.post(f"{url}release/")
    assert "приложена подпись" in text_of(office.get(url))
    assert not Protocol.objects.visible_to(contact)
    assert not Evaluation.objects.visible_to(contact)
    IssueSettings.objects.update(require_gost_signature=False)
    office.post(f"{url}release/")
    assert Evaluation.objects.visible_to(contact).count() == 2


def test_an_unreadable_key_stops_issue_and_loses_no_approval(
    measured, technician, manager, settings
):
    making.submit(measured, technician)
    protocol, office = making.approve(measured, manager), browser_of(manager)
    stored = settings.MEDIA_ROOT / keys.current_key().private_key
    kept = stored.read_bytes()
    stored.write_bytes(b"damaged")
    run_due()
    assert "ключ" in office.get(f"/protocols/{protocol.pk}/").context["error"].lower()
    stored.write_bytes(kept)
    retried = office.post(f"/protocols/{protocol.pk}/seal/", follow=True)
    assert (retried.context["error"], retried.context["is_sealing"]) == ("", True)
    run_due()
    assert Protocol.objects.get().state == "issued"


def test_a_sealing_error_leaves_the_page_once_the_work_succeeds_by_itself(
    measured, technician, manager
):
    making.submit(measured, technician)
    url, office = f"/protocols/{making.approve(measured, manager).pk}/", browser_of(manager)
    with patch("reports.keys.open_key", side_effect=ReportError("numbers_unconfirmed")):
        run_due()
    (poll,) = re.findall(r'hx-get="([^"]*)"', office.get(url).text)
    assert "HX-Refresh" not in office.get(poll, headers={"HX-Request": "true"})
    Job.objects.update(not_before=timezone.now())
    run_due()
    assert "HX-Refresh" in office.get(poll, headers={"HX-Request": "true"})
    assert "notice error" not in office.get(url).text.partition("<main")[2]


def test_the_draft_can_be_framed_here_alone_and_runs_no_script(browser, measured):
    policy = browser.get(f"/orders/{measured.pk}/draft/")["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'self'" in policy


def test_the_signers_see_what_was_excluded(browser, measured, technician):
    failing = {Sample.objects.get(name="light").pk}
    samples.exclude_samples(measured, failing, by=technician, reason="Царапина")
    run_due()
    text = text_of(browser.get(f"/orders/{measured.pk}/review/"))
    assert "light. Причина: «Царапина»" in text


def test_another_order_with_the_same_file_voids_no_signature(measured, technician, manager):
    making.submit(measured, technician)
    making.measure(making.make_order(technician, measured.customer), technician)
    assert making.approve(measured, manager).snapshot["uploads"][0]["file"] == ""


def test_a_geometry_that_the_instrument_lacks_cannot_be_submitted(measured, technician):
    type(Measurement.objects.first().instrument).objects.update(geometries=["45/0"])
    with pytest.raises(ValidationError, match="нет геометрии d/8"):
        making.submit(measured, technician)


@pytest.mark.parametrize("is_submitted", [False, True])
def test_results_of_earlier_rules_are_not_signed(measured, technician, manager, is_submitted):
    if is_submitted:
        making.submit(measured, technician)
    Calculation.objects.update(core="1.0", inputs="0" * 64)
    with pytest.raises(ValidationError):
        (making.approve if is_submitted else making.submit)(measured, manager)
    page = browser_of(manager).get(f"/orders/{measured.pk}/review/")
    assert 'name="seen"' not in page.text
    assert ('data-code="older_core"' in page.text) == is_submitted
    run_due()
    assert (Calculation.objects.get().core == "1.0") == is_submitted


def test_another_products_specification_is_shown_to_both_signers_and_printed(
    technician, manager, customer, specification
):
    making.make_specification(manager, customer, "Грунт")
    order = making.make_order(technician, customer, specification, product="Грунт", language="en")
    making.measure(order, technician)
    url = f"/orders/{order.pk}/"
    assert 'data-code="other_product"' in browser_of(technician).get(f"{url}review/").text
    making.submit(order, technician)
    assert 'data-code="other_product"' in browser_of(manager).get(f"{url}review/").text
    printed = "The product is “Грунт”, but the specification is for “Эмаль серая”."
    assert printed in browser_of(manager).get(f"{url}draft/").text


def test_an_english_protocol_has_english_titles_or_the_signer_is_warned(
    technician, manager, customer
):
    order = making.make_order(technician, customer, language="en")
    making.measure(order, technician)
    User.objects.update(position="Инженер")
    url = f"/orders/{order.pk}/review/"
    assert 'data-code="title_untranslated"' in browser_of(technician).get(url).text
    User.objects.update(position_en="Engineer")
    assert 'data-code="title_untranslated"' not in browser_of(technician).get(url).text
    sign(technician, order, "submit")
    sign(manager, order, "approve")
    assert [item["position"] for item in order.protocol.snapshot["signers"]] == ["Engineer"] * 2


def test_the_form_is_the_orders_or_else_the_laboratorys(measured):
    IssueSettings.objects.update_or_create(pk=1, defaults={"protocol_form": "short"})
    assert signing.draft_of(measured).snapshot["blank"]["code"] == "CL-2"
    measured.protocol_form = "full"
    assert signing.draft_of(measured).snapshot["blank"]["code"] == "CL-1"


def test_the_signing_page_does_not_read_all_the_spectra(browser, measured):
    with CaptureQueriesContext(connection) as queries:
        seen = fields_of(browser.get(f"/orders/{measured.pk}/review/"))["seen"]
    assert all("LIMIT" in query["sql"] for query in queries if '"wavelengths"' in query["sql"])
    assert seen == signing.draft_of(measured).digest


def test_no_number_is_given_until_the_last_one_is_confirmed(measured, technician, manager):
    making.submit(measured, technician)
    issue.hold_numbers()
    page = browser_of(manager).get(f"/orders/{measured.pk}/review/")
    assert 'data-code="numbers_held"' in page.text
    with pytest.raises(ValidationError, match="последний номер"):
        making.approve(measured, manager)
    issue.confirm_numbers(clock.today().year, 41)
    assert making.approve(measured, manager).serial == 42


def test_a_file_whose_standard_was_left_out_is_attached(order, technician, manager):
    upload = making.previewed(order, technician, table({"Эталон": GREY_50, "Панель": GREY_50}))
    upload = uploading.arrange(upload, by=technician, rows={0: {"taken": False}})
    uploading.confirm(upload, by=technician)
    run_due()
    (attached,) = making.issue(order, technician, manager).snapshot["uploads"]
    assert (attached["file"], len(attached["points"])) == (upload.file, 1)
