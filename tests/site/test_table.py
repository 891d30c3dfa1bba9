import re
from datetime import date

import pytest
from django.db.models import Q
from django.http import QueryDict
from django.template import Context, Template

from labsite.accounts.models import Customer
from labsite.ui.columns import (
    Column,
    DateColumn,
    NumberColumn,
    SwatchColumn,
    TickColumn,
    VerdictColumn,
)
from labsite.ui.filters import FilterSet, FlagFilter, SearchFilter, SinceFilter, UntilFilter
from labsite.ui.table import Table


class Customers(Table):
    page_size = 2

    name = Column("Name", order_by=True, link=True)
    town = Column("Town", "address", order_by=True)
    kpp = Column("KPP", visible=False)

    class Meta:
        order_by, empty_text = "name", "nobody yet"


class Filters(FilterSet):
    folded = ("foreign",)

    q = SearchFilter()
    foreign = FlagFilter(Q(is_foreign=True), label="Foreign")
    since, until = SinceFilter("contacts__last_login"), UntilFilter("contacts__last_login")


@pytest.fixture
def listed(db, rf):
    for name in "GFEDCBA":
        Customer.objects.create(name=name, address="Tver", kpp="1", is_foreign=name == "C")

    def table(query="", **more):
        filters = Filters(QueryDict(query), Customer.objects.all())
        return Customers(filters, rf.get(f"/?{query}"), **more)

    return table


def names(table):
    return "".join(record.name for record in table.records)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", "AB"),
        ("sort=-name", "GF"),
        ("page=3", "EF"),
        ("page=99999999999999999999", "G"),
        ("page=0", "AB"),
        ("page=x&sort=kpp", "AB"),
        ("sort=--name", "AB"),
        # All tie, so the order of entry decides.
        ("sort=town&page=3", "CB"),
        ("sort=-town", "AB"),
        ("q=d", "D"),
        ("foreign=on", "C"),
        ("since=yesterday", ""),
        ("since=02.01.2026&until=01.01.2026", ""),
    ],
)
def test_the_address_sorts_pages_and_filters(listed, query, expected):
    assert names(listed(query)) == expected


def test_links_keep_the_filter_and_a_new_order_starts_at_the_first_page(listed):
    html = str(listed("q=&page=2&sort=name"))
    assert re.findall(r'href="(\?[^"]*)"', html.replace("&amp;", "&")) == [
        "?q=&sort=-name",
        "?q=&sort=town",
        "?q=&sort=name&page=1",
        "?q=&sort=name&page=3",
    ]


def test_counting_stops_ahead_of_the_page(listed):
    paginator = listed("page=2", counted_ahead=3).page.paginator
    assert (paginator.count, paginator.has_more) == (5, True)


def test_an_empty_list_tells_nothing_yet_from_nothing_found(listed):
    assert "nobody yet" in str(Customers(Customer.objects.none()))
    assert "nobody yet" not in str(listed("q=zzz"))


def test_an_export_has_every_page_and_the_hidden_columns(listed):
    lines = listed("export=csv&page=2").export("all").content.decode("utf-8-sig").split()
    assert lines == ["Name;Town;KPP", *(f"{name};Tver;1" for name in "ABCDEFG")]
    assert listed("export=csv&since=never").export("all") is None


def test_the_bar_keeps_the_order_and_counts_its_folded_filters(listed):
    html = str(listed("sort=town&foreign=on").filters)
    assert '<input type="hidden" name="sort" value="town">' in html
    assert '<span class="tag info">1</span>' in html


def test_rows_in_memory_sort_with_gaps_last(rf):
    rows = [{"n": 2}, {"n": None}, {"n": 0}]
    table = Table(rows, rf.get("/?sort=n"), columns={"n": NumberColumn("n", order_by=True)})
    assert [row["n"] for row in table.records] == [0, 2, None]


def test_cells_show_their_kinds_and_keep_text_as_text():
    row = {"pk": 1200, "name": '<i>"', "de": 0.126, "on": date(2026, 3, 1), "is": "fail"}
    columns = {
        "tick": TickColumn(named_by="name"),
        "colour": SwatchColumn(value=lambda row: "#0068a2"),
        "name": Column("<i>", link=lambda row: '/?"', under="name"),
        "de": NumberColumn("ΔE", decimals=2),
        "on": DateColumn("On"),
        "is": VerdictColumn("Verdict"),
    }
    html = str(Table([row], columns=columns))
    assert "<i>" not in html
    for part in ('value="1200"', 'fill="#0068a2"', ">0,13<", ">01.03.2026<", '"verdict fail"'):
        assert part in html
    assert '<a class="row-link" href="/?&quot;">&lt;i&gt;&quot;</a>' in html


def test_a_cell_that_misses_a_record_is_an_error_and_no_empty_table(listed):
    lost = Column("Lost", lambda record: Customer.objects.get(name="nobody"))
    with pytest.raises(Customer.DoesNotExist):
        Template("{{ table }}").render(Context({"table": listed(columns={"lost": lost})}))
