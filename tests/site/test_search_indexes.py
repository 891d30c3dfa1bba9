import pytest
from django.apps import apps
from django.db import connection

from labsite.ui import search_indexes
from labsite.ui.search import search

pytestmark = [
    pytest.mark.django_db,
    pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL"),
]


@pytest.mark.parametrize("table", search_indexes.TABLES)
def test_a_search_can_go_by_its_index(table):
    (model,) = (model for model in apps.get_models() if model._meta.db_table == table)
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL enable_seqscan = off")
    assert f"{table}_trigrams" in search(model.objects.order_by(), "ЭМАЛЬ").explain()


def test_migrating_goes_on_where_the_extension_is_refused(caplog):
    def refuse(execute, sql, *rest):
        return execute(sql.replace("pg_trgm", "not_on_this_server"), *rest)

    with connection.execute_wrapper(refuse):
        search_indexes.after_migrate(using="default")
    assert "pg_trgm cannot be used" in caplog.text
    assert not apps.get_model("orders", "Order").objects.exists()
