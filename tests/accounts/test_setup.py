import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from colorimetry.methods import METHODS
from labsite.accounts.models import Laboratory, User
from labsite.accounts.setup import set_up, setup_link
from labsite.ui.methods import offered_methods
from reports import keys
from tests.accounts.pages import in_english, send, text
from tests.conftest import PASSWORD

FILLED = {
    "full_name": "Администратор",
    "username": "admin",
    "new_password1": PASSWORD,
    "new_password2": PASSWORD,
    "laboratory-name": "Лаборатория цвета",
    "laboratory-address": "г. Примерск",
    "laboratory-accreditation": "RA.RU.00XX00",
    "laboratory-time_zone": "Asia/Yekaterinburg",
}


def test_link_makes_one_administrator_the_laboratory_and_its_key(db):
    link = setup_link()
    form = in_english().get(link)
    assert send(form, **FILLED).wsgi_request.path == "/people/"
    assert User.objects.get().is_administrator
    assert Laboratory.load().time_zone == "Asia/Yekaterinburg"
    assert keys.open_key()[0].subject == "Лаборатория цвета"
    assert setup_link() is None
    assert send(form, **FILLED | {"username": "second"}).status_code == 404


def test_link_depends_on_the_installations_secret(db, settings):
    link = setup_link()
    settings.SECRET_KEY = "another installation"
    assert in_english().get(link).status_code == 404


@pytest.mark.parametrize(
    "fault", [{"new_password2": "other"}, {"laboratory-time_zone": "Mars/Base"}]
)
def test_faulty_form_makes_nothing_and_keeps_what_was_typed(db, fault):
    assert "Лаборатория цвета" in text(send(in_english().get(setup_link()), **FILLED | fault))
    assert not User.objects.exists()
    assert not Laboratory.objects.exists()


def test_visitor_who_lost_the_race_is_refused(administrator, laboratory):
    with pytest.raises(PermissionDenied):
        set_up(administrator=User(username="late"), password=PASSWORD, laboratory=laboratory)


def test_one_who_does_everything_works_under_the_login_that_they_chose(db):
    answers = {"username": "anna", "laboratory-allow_self_approval": "on"}
    answer = send(in_english().get(setup_link()), **FILLED | answers)
    assert dict(User.objects.values_list("username", "role")) == {
        "anna": "manager",
        "anna-admin": "administrator",
    }
    assert answer.wsgi_request.user.username == "anna"
    assert "“anna-admin”" in text(answer)
    assert reverse("accounts:invite") not in text(answer)
    assert Laboratory.load().allow_self_approval


@pytest.mark.parametrize(
    ("ticked", "offered"), [(["gost-32278"], ["gost-32278"]), ([], list(METHODS))]
)
def test_the_methods_that_are_ticked_are_offered(db, ticked, offered):
    send(in_english().get(setup_link()), **FILLED | {"laboratory-methods": ticked})
    assert [method.id for method in offered_methods()] == offered


def test_one_who_also_signs_starts_as_a_manager(db):
    form = in_english().get(setup_link())
    assert "This login is taken" in text(send(form, **FILLED, manager_login="Admin"))
    manager = send(form, **FILLED, manager_login="head").wsgi_request.user
    assert (manager.username, manager.role, manager.full_name) == (
        "head",
        "manager",
        "Администратор",
    )
    assert manager.check_password(PASSWORD)
    assert User.objects.get(username="admin").is_administrator
