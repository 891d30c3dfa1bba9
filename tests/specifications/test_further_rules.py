import pytest
from django.db.models import QuerySet

from colorimetry.methods import Limit
from colorimetry.methods.job import Grade
from labsite.specifications.models import Version
from tests.accounts.pages import send, text
from tests.specifications.test_create import GREY, limit


def grades(*rows):
    return {
        f"grade{n}-{name}": value
        for n, row in enumerate(rows)
        for name, value in zip(("name", "upper"), row, strict=True)
    }


WEATHERING = {"exposure": "УФ-облучение"} | grades(("Ц0", "1"), ("Ц1", "2,5"), ("Ц2", ""))


def test_a_routine_form_has_every_fold_closed(form):
    assert " open" not in text(form).partition("<main")[2]


def test_an_exposure_with_stages_and_grades_is_saved_worded_and_kept(form, office):
    rows = limit(1, "change_dE76", upper="2", stage="500") | limit(2, "change_dE76", upper="4")
    page = text(send(form, **GREY, **WEATHERING, **rows, scatter="0,5"))
    version = Version.objects.get()
    assert version.rules.limits[1:] == [
        Limit("change_dE76", upper=2, stage=500),
        Limit("change_dE76", upper=4),
    ]
    assert list(version.rules.grades) == [Grade("Ц0", 1), Grade("Ц1", 2.5), Grade("Ц2")]
    assert version.rules.conditions["scatter"] == 0.5
    for words in ("(500 h)", "at every stage", "over 1 up to 2.5 inclusive", "УФ-облучение"):
        assert words in page
    again = office.get(f"/specifications/{version.specification_id}/edit/")
    assert "Nothing has changed" in text(send(again, reason="Так", save=""))


def test_the_last_scale_is_taken_in_one_click(form):
    send(form, **GREY, **WEATHERING)
    send(send(form, take_scale="", exposure="Дождевание"), **GREY | {"name": "Грунт"})
    first, second = Version.objects.order_by("pk")
    assert second.rules.grades == first.rules.grades


@pytest.mark.parametrize(
    "rows", [[("Ц0", "2"), ("Ц1", "1")], [("Ц0", ""), ("Ц1", "1")], [("", "1")]]
)
def test_a_faulty_scale_is_refused(form, rows):
    page = send(form, **GREY, exposure="УФ", **grades(*rows))
    scale = page.context["rules"].scale
    assert scale.errors or scale.rows[0].errors
    assert not Version.objects.exists()


@pytest.mark.parametrize("stage", ["500", "500 ч"])
def test_a_hidden_stage_is_no_part_of_another_limit(form, stage):
    send(form, **GREY, **limit(1, "dL", upper="1", stage=stage))
    assert Version.objects.get().rules.limits[1] == Limit("dL", upper=1)


@pytest.mark.parametrize(
    ("lower", "upper", "passes"), [(350, 10, True), (-10, 10, True), (10, 50, False)]
)
def test_a_hue_limit_says_when_it_passes_zero(form, lower, upper, passes):
    page = send(form, **GREY | {"a": "30"}, **limit(1, "h", lower=lower, upper=upper))
    assert Version.objects.exists()
    assert ("through 0°" in text(page)) == passes


def test_a_lamp_asks_for_further_figures_and_declares_its_colour(office):
    form = office.get("/specifications/new/?method=gost-r-8.827")
    given = {"name": "Лампа", "save": "", "further": ["Rf"]} | limit(0, "sdcm", upper="5")
    assert send(form, **given).context["rules"].limit_errors
    send(form, **given, declared_cct="4000")
    conditions = Version.objects.get().rules.conditions
    assert (conditions["further"], conditions["declared_cct"]) == (["Rf"], 4000)


def test_a_version_of_the_first_release_is_not_changed_by_new_defaults(office, enamel):
    content = enamel.current.content
    old = {name: content["conditions"][name] for name in ("illuminant", "observer")}
    QuerySet(Version).update(content=content | {"conditions": old})
    again = office.get(f"/specifications/{enamel.pk}/edit/")
    assert "Nothing has changed" in text(send(again, reason="Так", save=""))
