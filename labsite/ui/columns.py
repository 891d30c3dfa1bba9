"""The columns of `labsite.ui.table.Table`."""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from html import escape
from typing import Any

import django_tables2
from django.template import Context
from django.template.loader import get_template
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labsite.ui.templatetags import ui
from labsite.ui.verdicts import verdict_name
from reports.formatting import sentence

# A path such as "order__customer__name", or a function of the record.
Source = str | Callable[[Any], Any]


def reader(source: Source) -> Callable[[Any], Any]:
    """A function that takes a value from a record. A path stops at None, and calls methods."""
    if callable(source):
        return source
    names = source.split("__")

    def read(value: Any) -> Any:
        for name in names:
            value = value[name] if isinstance(value, Mapping) else getattr(value, name)
            if callable(value):
                value = value()
            if value is None:
                break
        return value

    return read


def written(value: Any) -> str:
    """A value as a list shows it. Markup stays markup."""
    if isinstance(value, str):
        return value or "—"
    if isinstance(value, date):
        return ui.moment(value) if isinstance(value, datetime) else ui.day(value)
    if isinstance(value, int):
        return f"{value:,}".replace(",", "\u202f")
    return ui.number(value) if value is None or isinstance(value, float) else str(value)


class Column(django_tables2.Column):
    """Text. docs/screens.md lists the arguments."""

    css = "text"

    def __init__(
        self,
        label: Any = "",
        value: Source | None = None,
        *,
        order_by: str | tuple[str, ...] | bool = False,
        link: Callable[[Any], str | None] | bool = False,
        show: Callable[[Any], Any] | None = None,
        under: Source | None = None,
        css: str | None = None,
        hides_label: bool = False,
        **kwargs: Any,
    ) -> None:
        super().__init__(
            verbose_name=label,
            accessor=value if isinstance(value, str) else None,
            orderable=bool(order_by),
            order_by=None if isinstance(order_by, bool) else order_by,
            **kwargs,
        )
        self.source, self.show, self.under, self.hides_label = value, show, under, hides_label
        self.href = reader("get_absolute_url") if link is True else link
        self.css = self.css if css is None else css

    def __deepcopy__(self, memo: Any) -> "Column":
        # Every table copies its columns, and changes only their own attributes.
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    @property
    def header(self) -> str:
        return sentence(label) if (label := str(self.verbose_name)) else ""

    def heading(self) -> str:
        """The markup in the column's head."""
        text = escape(self.header)
        return f'<span class="hidden-label">{text}</span>' if self.hides_label else text

    def render(self, value: Any) -> Any:
        return written(value)

    def value(self, value: Any) -> Any:
        return value

    def drawer(self, name: str, table: Any) -> Callable[[Any], Any]:
        """A function from a record to what its cell shows."""
        read, render = reader(self.source or name), self.render
        return self.show or (lambda record: render(read(record)))


class NumberColumn(Column):
    """With `decimals`, rounded as protocols are."""

    css = "num"

    def __init__(self, *args: Any, decimals: int | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.decimals = decimals

    def render(self, value: Any) -> str:
        return written(value) if self.decimals is None else ui.number(value, self.decimals)


class DateColumn(Column):
    """The day, in the laboratory's time zone; `with_time`, the minute too."""

    css = "nowrap"

    def __init__(self, *args: Any, with_time: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.with_time = with_time

    def render(self, value: Any) -> str:
        return ui.moment(value) if self.with_time else ui.day(value)


class VerdictColumn(Column):
    css = ""

    def render(self, value: str) -> SafeString:
        return ui.verdict(value)

    def value(self, value: str) -> str:
        return verdict_name(value or "")


class SwatchColumn(Column):
    """One colour such as "#0068a2", or several side by side."""

    css = "fit"

    def __init__(self, label: Any = "", value: Source | None = None, **kwargs: Any) -> None:
        kwargs.setdefault("hides_label", True)
        kwargs.setdefault("exclude_from_export", True)
        super().__init__(label, value, **kwargs)

    @property
    def header(self) -> str:
        return super().header or _("Colour")

    def render(self, value: Any) -> SafeString:
        return ui.chip(value) if isinstance(value, str) else ui.chip(*value or ())


class TickColumn(Column):
    """A box named `name` in each row whose value is not None, and one that ticks them all."""

    css = "fit tick"

    def __init__(
        self, name: str = "chosen", value: Source = "pk", *, named_by: Source = str, form: str = ""
    ) -> None:
        super().__init__("", value, exclude_from_export=True)
        self.name, self.named_by, self.form = name, named_by, form

    def heading(self) -> str:
        label = escape(_("Choose all"))
        return f'<input type="checkbox" data-checks-all aria-label="{label}">'

    def drawer(self, name: str, table: Any) -> Callable[[Any], Any]:
        read, words = reader(self.source or name), reader(self.named_by)
        form = f' form="{self.form}"' if self.form else ""
        start = f'<input type="checkbox" name="{self.name}"{form}'

        def draw(record: Any) -> SafeString:
            if (key := read(record)) is None:
                return SafeString("")
            label = escape(str(words(record)))
            return SafeString(f'{start} value="{escape(str(key))}" aria-label="{label}">')

        return draw


class TemplateColumn(Column):
    """A template that gets `record`, `request` and the table's `context`. The dearest column."""

    def __init__(
        self, label: Any, template: str, value: Source | None = None, **kwargs: Any
    ) -> None:
        kwargs.setdefault("exclude_from_export", value is None)
        super().__init__(label, value, **kwargs)
        self.template = template

    def drawer(self, name: str, table: Any) -> Callable[[Any], Any]:
        template = get_template(self.template).template  # type: ignore[attr-defined]
        context = Context({"request": table.request, **table.context})

        def draw(record: Any) -> SafeString:
            with context.push(record=record):
                return SafeString(template.render(context).strip())

        return draw
