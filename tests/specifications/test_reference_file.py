from dataclasses import replace

import numpy as np
import pytest
from django.core.exceptions import ValidationError

from colorimetry.methods import METHODS
from colorimetry.readings import Coordinates, Reading
from labsite.audit.models import Event
from labsite.specifications import references, sources
from labsite.specifications.models import Version
from tests.accounts.pages import send, text, upload
from tests.shared_files import INSTRUMENT_FILES, needs_instrument_files
from tests.specifications.conftest import table

PAINT = METHODS["gost-r-71216"]
FLAT = Reading("", "reflectance", np.arange(400.0, 701, 10), np.full(31, 0.2))


def lightness(reflectance):
    return 116 * reflectance ** (1 / 3) - 16


def test_file_is_shown_before_it_is_saved_and_then_kept(form, office):
    shown = send(form, name="Серая", file=table(grey=20), geometry="d/8", save="")
    assert not Version.objects.exists()
    assert '<option value="percent" selected>' in text(shown)
    assert "51.84" in text(shown)
    send(shown, save="")
    version = Version.objects.get()
    reference = version.rules.reference
    assert reference.values == pytest.approx(0.2)
    assert (reference.geometry, reference.specular) == ("d/8", "included")
    assert office.get(f"{version.get_absolute_url()}file/").content == table(grey=20).read()
    assert Event.objects.first().action == "downloaded"


def test_assumed_scale_can_be_changed(form):
    shown = send(form, name="Сажа", file=table(black=0.9))
    send(shown, file_scale="percent", save="")
    assert Version.objects.get().rules.reference.values == pytest.approx(0.009)


def test_assumption_that_was_not_answered_stops_saving(form):
    shown = send(form, name="Серая", file=table(grey=20))
    assert "Check how the file was read" in text(send(shown, file_scale=None, save=""))
    assert not Version.objects.exists()


def test_several_readings_need_a_choice_and_a_mean_is_shown_first(form):
    shown = send(form, name="Серая", file=table(left=20, right=22, other=70))
    assert "Tick the reading" in text(send(shown, save=""))
    averaged = send(shown, reading=["0", "1"], scatter="1,5", save="")
    assert f"ΔE*ab = {lightness(0.21) - lightness(0.20):.2f}" in text(averaged)
    assert not Version.objects.exists()
    assert "left, right" in text(send(averaged, save=""))
    assert Version.objects.get().rules.reference.values == pytest.approx(0.21)


@needs_instrument_files
def test_worked_example(form):
    data = (INSTRUMENT_FILES / "tables" / "colorchecker-ohta-columns.csv").read_bytes()
    send(send(form, name="Синяя", file=upload(data, "chart.csv")), reading="12", save="")
    lab = Version.objects.get().reference_lab
    assert lab == pytest.approx([32.5815, 13.3443, -46.6461], abs=1e-4)


@pytest.mark.parametrize("answer", [{"file_quantity": "transmittance"}, {"file_scale": "fraction"}])
def test_reading_that_cannot_be_a_paints_reference_is_refused(form, answer):
    page = send(send(form, name="Серая", file=table(grey=20)), **answer, save="")
    assert page.context["reference"].errors
    assert not Version.objects.exists()
    send(page, file_quantity="reflectance", file_scale="percent", save="")
    assert Version.objects.exists()


@pytest.mark.parametrize("data", [b"", b"no spectra here", b"1" * (5 * 2**20 + 1)], ids=len)
def test_unusable_file_never_lets_typed_coordinates_stand_in(form, data):
    page = send(form, name="Серая", file=upload(data), L=50, a=0, b=0, save="")
    assert page.context["reference"].errors
    assert not Version.objects.exists()


def test_too_many_readings_are_refused(form, monkeypatch):
    monkeypatch.setattr(sources, "MOST_READINGS", 1)
    assert "Split the file" in text(send(form, file=table(one=20, two=30)))


def test_form_cannot_name_a_stored_file(form):
    stored = send(form, file=table(grey=20)).context["reference"].source.stored
    assert "Upload the file again" in text(send(form, name="Серая", source=stored, save=""))


def test_what_the_file_states_is_never_overwritten():
    stated = replace(FLAT, geometry="8/d", specular="excluded")
    completed = references.completed(stated, PAINT, {"geometry": "d/8", "mode": "included"})
    assert (completed.geometry, completed.specular) == ("8/d", "excluded")


@pytest.mark.parametrize(
    "other",
    [
        {"specular": "excluded"},
        {"quantity": "transmittance"},
        {"wavelengths": FLAT.wavelengths * 1.5 - 220},
    ],
)
def test_unlike_points_are_not_averaged(other):
    first = replace(FLAT, specular="included")
    with pytest.raises(ValidationError):
        references.mean_of([first, replace(first, **other)], PAINT.expects({}))


def test_coordinates_are_averaged_as_tristimulus_values():
    points = [
        Reading("", "coordinates", coordinates=Coordinates("lab", (lightness(y), 0, 0), "D65", 10))
        for y in (0.1, 0.5)
    ]
    mean = references.mean_of(points, PAINT.expects({}), scatter=30).coordinates
    assert (mean.space, mean.values[1]) == ("xyz", pytest.approx(30))
