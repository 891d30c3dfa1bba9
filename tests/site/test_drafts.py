"""The server tells the browser which drafts are saved."""

from django.test import Client
from django.urls import reverse

from labsite.equipment.models import Room
from labsite.ui import drafts
from tests.conftest import PASSWORD, browser_of
from tests.orders import making

NEW_ROOM = "/equipment/rooms/new/"


def test_a_saved_form_is_reported_with_the_latest_before_it(technician):
    browser = browser_of(technician)
    earlier = [f"old{number}-saved" for number in range(drafts.REMEMBERED)]
    browser.cookies[drafts.COOKIE] = ".".join(earlier)
    response = browser.post(NEW_ROOM, {"name": "Комната", "draft": "abc"})
    assert response.cookies[drafts.COOKIE].value.split(".") == ["abc-saved", *earlier[:-1]]


def test_a_form_that_is_shown_again_names_its_draft_and_is_not_saved(technician):
    response = browser_of(technician).post(NEW_ROOM, {"name": "", "draft": "abc"})
    assert drafts.COOKIE not in response.cookies
    assert 'data-answers="abc"' in response.text


def test_a_redirect_with_an_error_is_a_refusal_and_still_shows_it(technician, customer):
    order, browser = making.make_order(technician, customer, None), browser_of(technician)
    response = browser.post(f"/orders/{order.pk}/upload/", {"draft": "abc"})
    assert response.cookies[drafts.COOKIE].value == "abc-refused"
    assert list(browser.get(response.url).context["messages"])


def test_a_new_token_is_saved_though_a_page_answers(technician):
    form = {"name": "Прибор", "password": PASSWORD, "draft": "abc"}
    response = browser_of(technician).post(reverse("api:tokens"), form)
    assert response.cookies[drafts.COOKIE].value == "abc-saved"


def test_a_redirect_to_the_login_saves_nothing(laboratory):
    response = Client().post(NEW_ROOM, {"name": "Комната", "draft": "abc"})
    assert response.status_code == 302
    assert drafts.COOKIE not in response.cookies


def test_a_form_sent_again_under_another_draft_counts_once(technician):
    browser, form = browser_of(technician), {"name": "Комната", "once": "key"}
    browser.post(NEW_ROOM, form | {"draft": "abc"})
    assert browser.post(NEW_ROOM, form | {"draft": "def"}).status_code == 302
    assert Room.objects.count() == 1


def test_an_id_of_another_shape_is_ignored(technician):
    response = browser_of(technician).post(NEW_ROOM, {"name": "Комната", "draft": "я;\n"})
    assert response.status_code == 302
    assert drafts.COOKIE not in response.cookies
