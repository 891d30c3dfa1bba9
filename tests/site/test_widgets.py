import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from django.urls import reverse
from django.utils import translation
from pytest_django.asserts import assertHTMLEqual

from labsite.ui.addresses import address
from labsite.ui.forms import Renderer

NASTY = '"><script>&'


def drawn(field, value):
    form = type("Form", (forms.Form,), {"kind": field})({"kind": value})
    with translation.override("en"):
        return str(form["kind"])


def by_django(field, value):
    attrs = {"id": "id_kind", "required": field.required}
    return forms.Select(choices=list(field.choices)).render("kind", value, attrs, DjangoTemplates())


def test_a_select_is_what_django_would_draw():
    choices = [("", "all"), (NASTY, NASTY), (NASTY + "group", [(1000, "one"), (2, "two")])]
    field = forms.ChoiceField(choices=choices)
    for value in (NASTY, "1000"):
        assertHTMLEqual(drawn(field, value), by_django(field, value))


@pytest.mark.parametrize("value", [None, "", NASTY, 1000, True])
@pytest.mark.parametrize(
    "kind",
    [forms.TextInput, forms.NumberInput, forms.DateInput, forms.HiddenInput, forms.CheckboxInput],
)
def test_an_input_is_what_django_would_draw(kind, value):
    widget = kind({"title": NASTY, "max": 1000, "autofocus": True, "disabled": False})
    ours, djangos = (
        widget.render(NASTY, value, renderer=by()) for by in (Renderer, DjangoTemplates)
    )
    assert ours == djangos


def test_the_blank_choice_says_whether_one_is_needed():
    choices = [("", "---------"), ("1", "one")]
    assert ">choose…<" in drawn(forms.ChoiceField(choices=choices), "1")
    assert ">not given<" in drawn(forms.ChoiceField(choices=choices, required=False), "1")


def test_an_address_is_the_one_that_django_reverses():
    for route in ("orders:order", "orders:review"):
        assert address(route, 12345) == reverse(route, args=[12345])
    assert address("orders:protocol_file", 5, "pdf") == reverse(
        "orders:protocol_file", args=[5, "pdf"]
    )
