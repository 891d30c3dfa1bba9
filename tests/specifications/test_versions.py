from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from colorimetry.methods import Limit
from labsite.accounts.models import Customer
from labsite.audit.models import Event
from labsite.audit.reading import line_of
from labsite.specifications import library
from labsite.specifications.models import Specification, Version
from tests.accounts.pages import queries_for, send, text
from tests.specifications.conftest import paint, table


@pytest.fixture
def edit(office, enamel):
    return office.get(f"/specifications/{enamel.pk}/edit/")


def test_edit_makes_a_version_and_tells_the_differences(office, enamel, edit):
    changes = {"limit0-upper": "1,5", "limit1-characteristic": "dL", "limit1-lower": "-1"}
    page = text(send(edit, **changes, near_white="on", reason="Новый договор", save=""))
    assert "≤ 1.00 → ≤ 1.50" in page
    assert "— → ≥ −1.00" in page
    assert "no → yes" in page
    assert Event.objects.about(enamel).first().reason == "Новый договор"
    first = office.get(f"/specifications/{enamel.pk}/v1/")
    assert "earlier version" in text(first)
    assert first.context["version"].rules.limits[0].upper == 1
    assert [
        version.number for version in Version.objects.offered(enamel.customer_id, enamel.method)
    ] == [2]


def test_edit_needs_a_reason(edit):
    send(edit, document="ТУ", save="")
    assert Version.objects.count() == 1


def test_new_illuminant_never_relabels_typed_coordinates(edit):
    page = send(edit, illuminant="A", reason="Лампы накаливания", save="")
    assert "D65/10°" in page.context["reference"].errors[0]
    send(send(page, clear=""), L="51", save="")
    coordinates = Version.objects.get(number=2).rules.reference.coordinates
    assert (coordinates.values, coordinates.illuminant) == ((51, 10, 10), "A")


def test_file_stays_with_its_reference_and_leaves_with_it(office, enamel, edit):
    page = send(send(send(edit, clear=""), file=table(grey=20)), reason="Измерен", save="")
    assert "L* 50.00; a* 10.00; b* 10.00 (D65/10°) → " in text(page)
    url = edit.wsgi_request.path
    send(office.get(url), document="ТУ", reason="Документ", save="")
    send(send(office.get(url), clear=""), L=50, a=0, b=0, reason="Номинал", save="")
    stored = [bool(one.reference_file) for one in enamel.versions.order_by("number")]
    assert stored == [False, True, True, False]


def test_second_editor_gets_a_conflict_even_after_the_form_was_shown_again(edit):
    send(edit, document="Первый", reason="Раз", save="")
    page = send(send(edit, add=""), document="Второй", reason="Два", save="")
    assert "Someone changed this record" in text(page)
    assert Specification.objects.get().current.document == "Первый"


def test_copy_goes_to_another_customer_and_leaves_the_original(office, enamel, other_customer):
    send(office.get(f"/specifications/{enamel.pk}/v1/copy/"), customer=other_customer.pk, save="")
    copy = Specification.objects.get(customer=other_customer)
    assert copy.current.rules.reference.coordinates.values == (50, 10, 10)
    assert enamel.versions.count() == 1


def test_copy_of_an_inactive_customers_one_stays_theirs(office, enamel):
    Customer.objects.update(is_active=False)
    send(office.get(f"/specifications/{enamel.pk}/v1/copy/"), name="Другая", save="")
    assert [item.customer_id for item in Specification.objects.all()] == [enamel.customer_id] * 2


def test_retired_one_is_not_offered_or_edited_until_it_is_back(office, enamel, edit):
    url = f"/specifications/{enamel.pk}/retire/"
    form = office.get(url)
    for _click in range(2):
        send(form, reason="Снята с производства")
    assert not Version.objects.offered(enamel.customer_id, enamel.method)
    late = send(office.get(edit.wsgi_request.path), document="ТУ", reason="Поздно", save="")
    assert "is retired" in text(late)
    send(office.get(url), reason="Снова выпускается")
    assert Version.objects.offered(enamel.customer_id, enamel.method)


def test_page_takes_constant_queries(office, enamel, edit):
    few = queries_for(office, enamel.get_absolute_url())
    for number in range(3):
        send(office.get(edit.wsgi_request.path), document=number, reason="Правка", save="")
    assert Version.objects.count() == 4
    assert queries_for(office, enamel.get_absolute_url()) == few


def test_the_trail_has_the_old_and_new_limits(enamel, manager):
    limits = [Limit("dE76", upper=1.5), Limit("dL", -0.5, 0.5)]
    rules = replace(enamel.current.rules, limits=limits, decision_rule="guard_band")
    library.revise_specification(enamel, by=manager, reason="Договор", rules=rules)
    with translation.override("en"):
        revised, made = (list(map(str, line_of(e).changes)) for e in Event.objects.about(enamel))
    assert "limit on ΔE*ab: ≤ 1.00" in made
    # PostgreSQL keeps an event's changes in an order of its own.
    assert {"limit on ΔE*ab: ≤ 1.00 → ≤ 1.50", "limit on ΔL*: −0.50 … +0.50"} < set(revised)
    assert [line.partition(":")[0] for line in revised].count("Decision rule") == 1
    assert len(revised) == 4


def test_no_step_gives_two_live_specifications_one_name(enamel, manager, customer, other_customer):
    with pytest.raises(ValidationError):
        paint(manager, "эмаль ", customer=customer)
    primer = paint(manager, "Грунт", customer=customer)
    with pytest.raises(ValidationError):
        library.revise_specification(primer, by=manager, reason="Имя", name="ЭМАЛЬ")
    paint(manager, "Эмаль", customer=other_customer)

    library.set_retired(enamel, True, by=manager, reason="Устарела")
    paint(manager, "Эмаль", customer=customer)
    with pytest.raises(ValidationError):
        library.set_retired(enamel, False, by=manager, reason="Нужна")
    live = customer.specifications.filter(is_retired=False)
    assert sorted(live.values_list("name", flat=True)) == ["Грунт", "Эмаль"]


def test_twins_that_a_release_stored_can_be_revised_and_retired(
    enamel, manager, customer, monkeypatch
):
    with monkeypatch.context() as earlier:
        earlier.setattr(library, "is_name_taken", lambda *_: False)
        twin = paint(manager, "Эмаль", customer=customer)
    library.revise_specification(twin, by=manager, reason="Договор", document="ТУ 1")
    library.set_retired(twin, True, by=manager, reason="Двойник")
    twin.refresh_from_db()
    assert (twin.current.number, twin.is_retired) == (2, True)
