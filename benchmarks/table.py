"""Processor time to draw one page of a list: by our table, and by django-tables2's own template.

uv run python benchmarks/table.py
"""

import os
import tempfile
import time
from collections.abc import Callable
from datetime import date

ROWS, COLUMNS, RUNS = 50, 8, 30


def least_ms(draw: Callable[[], object]) -> float:
    times = []
    for _run in range(RUNS):
        start = time.process_time()
        draw()
        times.append(time.process_time() - start)
    return min(times) * 1000


def main() -> None:
    import django

    django.setup()
    import django_tables2
    from django.test import RequestFactory

    from labsite.ui.columns import Column
    from labsite.ui.table import Table

    names = [f"c{number}" for number in range(COLUMNS)]
    values = ["Эмаль синяя", 1213, date(2026, 12, 25), "ООО «Пример»"] * (COLUMNS // 4)
    rows = [dict(zip(names, values, strict=True)) for _row in range(ROWS)]
    request = RequestFactory().get("/")
    ours = type("Ours", (Table,), {name: Column(name, order_by=True) for name in names})
    stock = type(
        "Stock", (django_tables2.Table,), {name: django_tables2.Column() for name in names}
    )
    print(f"{ROWS} rows of {COLUMNS} cells, the least of {RUNS} runs")
    print(f"ours            {least_ms(lambda: str(ours(rows, request))):6.1f} ms")
    print(f"django-tables2  {least_ms(lambda: stock(rows).as_html(request)):6.1f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="labsite.settings", COLORLAB_DATA_DIR=folder)
        main()
