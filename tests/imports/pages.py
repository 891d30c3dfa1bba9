"""Taking a file through the import's pages."""

import io
from datetime import date

import xlsxwriter

from labsite.imports.models import Import
from labsite.jobs.running import run_due
from tests.accounts.pages import send, upload


def workbook(rows):
    """As Excel keeps what is typed: numbers as numbers, and days as dates."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "dd.mm.yyyy"}) as book:
        sheet = book.add_worksheet("Лист1")
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                write = sheet.write_datetime if isinstance(cell, date) else sheet.write
                write(number, place, cell)
    return data.getvalue()


def columns_page(client, kind, table):
    data = table.encode("cp1251") if isinstance(table, str) else table
    data = workbook(data) if isinstance(data, list) else data
    return send(client.get(f"/imports/{kind}/"), file=upload(data, "таблица"))


def matched(page, **chosen):
    """Send the form of columns. `A="name"` matches a column; other names are defaults."""
    form = page.context["form"]
    data = {field.name: field.value() or "" for field in form} | {
        "revision": form["revision"].value()
    }
    data |= {f"{'column' if k.isupper() else 'default'}-{k}": v for k, v in chosen.items()}
    return page.client.post(page.wsgi_request.path, data, follow=True)


def previewed(client, kind, table, **chosen):
    page = matched(columns_page(client, kind, table), **chosen)
    assert page.context["record"].is_busy, page.context["form"].errors
    run_due()
    return Import.objects.latest("pk")


def confirmed(client, record):
    client.post(f"/imports/{record.pk}/confirm/", {"revision": record.revision})
    run_due()
    return Import.objects.get(pk=record.pk)


def imported(client, kind, table, **chosen):
    record = confirmed(client, previewed(client, kind, table, **chosen))
    assert record.state == "done", [line for line in record.lines if line["outcome"] != "same"]
    return record


def outcomes(record):
    return [line["outcome"] for line in record.lines]


def exported(client, kind):
    return client.get(f"/imports/{kind}/export/").content
