"""Fields that choose among thousands of records: the page holds a few, and the server searches.

What a picker offers is one call, which gives the field its records. Signed, the same call goes
into the address that static/pickers.js asks, so a search finds only what the form will take.
"""

from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from typing import Any, NamedTuple, TypeVar

from django import forms
from django.apps import apps
from django.core import signing
from django.db.models import F, QuerySet, TextField, Value
from django.db.models.expressions import Combinable
from django.db.models.functions import Concat, Length
from django.forms.utils import flatatt
from django.http import Http404, HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.ui.search import search
from labsite.ui.widgets import DJANGOS_BLANK, blank_label

SHOWN = 20
_SALT = "ui.picker"
_EXTRAS = ("note", "swatch")

Offer = Callable[..., QuerySet]
AnyOffer = TypeVar("AnyOffer", bound=Offer)
_OFFERS: dict[str, Offer] = {}


class _Look(NamedTuple):
    searched: Combinable = F("search_text")
    note: str = ""
    swatch: str = ""
    unread: tuple[str, ...] = ()
    text: Callable[[Any], str] = str


# Any other model with a `search_text` is shown by its name alone.
_LOOKS = {
    "accounts.Customer": _Look(note="tax_number"),
    "orders.Order": _Look(
        Concat("search_text", Value(" "), "customer__search_text", output_field=TextField()),
        "customer__name",
        "specification__swatch",
        text=lambda order: f"{order.number}: {order.product}",
    ),
    "specifications.Specification": _Look(note="customer__name", swatch="current__swatch"),
    "specifications.Version": _Look(
        F("specification__search_text"),
        "specification__customer__name",
        "swatch",
        ("content", "reference_origin", "reference_lab"),
    ),
}


def offered(function: AnyOffer) -> AnyOffer:
    """Lets a picker offer what a function gives. A manager's methods need no such mark."""
    _OFFERS[f"{function.__module__}.{function.__name__}"] = function
    return function


def token_of(call: partial) -> str:
    """The call, signed, for an address."""
    function: Any = call.func
    if manager := getattr(function, "__self__", None):
        source = manager.model._meta.label
    elif _OFFERS.get(f"{function.__module__}.{function.__name__}") is function:
        source = function.__module__
    else:
        raise TypeError(f"{function} is neither a manager's method nor marked @offered")
    return signing.Signer(salt=_SALT).sign_object(
        [source, function.__name__, call.args, call.keywords]
    )


def _records(token: str) -> QuerySet:
    try:
        source, name, args, kwargs = signing.Signer(salt=_SALT).unsign_object(token)
        function = _OFFERS.get(f"{source}.{name}") or getattr(apps.get_model(source).objects, name)
    except (signing.BadSignature, LookupError, AttributeError, ValueError):
        # Also that of a page which was opened before an upgrade.
        raise Http404 from None
    return function(*args, **kwargs)


def _look(records: QuerySet) -> _Look:
    return _LOOKS.get(records.model._meta.label, _Look())


def _options(records: QuerySet, most: int | None = None) -> list[dict[str, str]]:
    look = _look(records)
    extras = {"note": look.note, "swatch": look.swatch}
    records = records.annotate(**{f"picker_{key}": F(path) for key, path in extras.items() if path})
    return [
        {"value": str(record.pk), "text": look.text(record)}
        | {key: getattr(record, f"picker_{key}", None) or "" for key in extras}
        for record in records.defer(*look.unread)[:most]
    ]


@allow(*STAFF)
def find(request: Request) -> HttpResponse:
    """The first records that have every word. The shortest come first: one may be the whole."""
    records = _records(request.GET.get("among", "")).visible_to(request.user)  # type: ignore[attr-defined]
    records = records.alias(picker_words=_look(records).searched)
    found = search(records, request.GET.get("q", ""), "picker_words")
    return JsonResponse({"options": _options(found.order_by(Length("picker_words"), "pk"), SHOWN)})


def _keys(values: Iterable[str]) -> list[str]:
    return [value for value in values if value.isascii() and value.isdigit() and len(value) < 19]


def _option(option: dict[str, str], chosen: list[str]) -> str:
    attrs = "".join(f' data-{key}="{escape(option[key])}"' for key in _EXTRAS if option.get(key))
    selected = " selected" if option["value"] in chosen else ""
    return f'<option value="{option["value"]}"{attrs}{selected}>{escape(option["text"])}</option>'


class PickerWidget(forms.Select):
    """With `offer`, it also serves a plain choice field that lists the same records by their keys.

    That spares the queries where a page repeats one form many times.
    """

    def __init__(self, attrs: Any = None, offer: partial | None = None) -> None:
        super().__init__(attrs)
        self.call = offer

    def _shortlist(self, chosen: list[str]) -> tuple[Any, list[dict[str, str]], bool]:
        """The words for no choice; the chosen and the first records; whether there are more."""
        choices: Any = self.choices
        if field := getattr(choices, "field", None):
            records = field.queryset if field.queryset.ordered else field.queryset.order_by("pk")
            blank, first = field.empty_label, _options(records, SHOWN + 1)
            missing = set(_keys(chosen)) - {option["value"] for option in first[:SHOWN]}
            far = _options(records.filter(pk__in=missing)) if missing and first[SHOWN:] else []
        else:
            (_key, blank), *pairs = choices
            first = [{"value": str(key), "text": str(text)} for key, text in pairs]
            far = [option for option in first[SHOWN:] if option["value"] in chosen]
        return blank, far + first[:SHOWN], len(first) > SHOWN

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        assert self.call
        chosen, token = self.format_value(value), token_of(self.call)
        blank, options, has_more = self._shortlist(chosen)
        own: dict[str, Any] = {"data-picker": "", "data-nothing": _("Nothing is found")}
        if has_more:
            own["data-picker"] = f"{reverse('pick')}?among={token}"
            own["data-more"] = _("Type to find the others")
            own["data-failed"] = _("The search failed. Reload the page.")
        if self.allow_multiple_selected:
            own |= {"multiple": True, "data-remove": _("Remove")}
        else:
            if blank in (None, DJANGOS_BLANK):
                blank = blank_label(self.is_required)
            options.insert(0, {"value": "", "text": str(blank)})
        written = flatatt(self.build_attrs(self.attrs, attrs) | own)
        inner = "".join(_option(option, chosen) for option in options)
        return SafeString(f'<select name="{escape(name)}"{written}>{inner}</select>')


class ManyPickerWidget(PickerWidget, forms.SelectMultiple):
    pass


class _Offering:
    widget: Any
    queryset: Any

    def __init__(self, offer: Offer, **kwargs: Any) -> None:
        super().__init__(None, **kwargs)  # type: ignore[call-arg]
        self.offer(offer)

    def offer(self, function: Offer, *args: Any, **kwargs: Any) -> None:
        """Offer what this call gives. Its arguments are plain: keys, strings, lists of them."""
        self.widget.call = partial(function, *args, **kwargs)
        self.queryset = self.widget.call()


class Picker(_Offering, forms.ModelChoiceField):
    """`Picker(Customer.objects.all)`, or with arguments `Picker(partial(…))` or `offer`."""

    widget = PickerWidget


class ManyPicker(_Offering, forms.ModelMultipleChoiceField):
    widget = ManyPickerWidget
