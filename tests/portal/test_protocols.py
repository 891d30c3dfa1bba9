import hashlib
import io
import zipfile
from datetime import timedelta
from pathlib import Path

from django.core.files.storage import default_storage

from colorimetry.methods import Limit
from labsite.audit.models import Action, Event
from labsite.orders.issue import amending
from labsite.portal.views import protocols
from reports import files
from reports.models import Protocol
from tests.dashboard.work import GLASS, glass_lot, greys, measured, page, queries_of, rows, words
from tests.orders import making


def archive(browser, **query):
    response = browser.get("/portal/protocols.zip", query)
    with zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content))) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def refusal(browser, **query):
    return words(browser.get("/portal/protocols.zip", query, follow=True).content.decode())


def test_search_by_number_product_batch_and_date(protocol, visitor):
    day, next_day = protocol.issued_on, protocol.issued_on + timedelta(days=1)
    for query in ({"q": protocol.number}, {"q": "эМАЛЬ елка"}, {"since": day, "until": day}):
        assert len(rows(page(visitor, "/portal/", **query))) == 1, query
    for query in ({"q": "грунт"}, {"q": "%"}, {"q": "\0"}, {"since": next_day}, {"until": "вчера"}):
        assert rows(page(visitor, "/portal/", **query)) == [], query


def test_real_pdf_comes_byte_for_byte(order, technician, manager, contact, visitor):
    protocol = making.issue(order, technician, manager)
    data = visitor.get(f"/portal/protocols/{protocol.pk}/pdf/").content
    assert hashlib.sha256(data).hexdigest() == protocol.sha256
    assert archive(visitor, protocol=protocol.pk) == {protocol.filename: data}
    assert Event.objects.filter(action=Action.DOWNLOADED, actor=contact).count() == 2
    assert visitor.get(f"/portal/protocols/{protocol.pk}/sig/").status_code == 404


def test_signature_goes_with_its_pdf(protocol, foreign, visitor):
    Protocol.objects.update(gost_signature=files.store(b"signature"))
    url = f"/portal/protocols/{protocol.pk}/"
    assert f"{url}sig/" in page(visitor, "/portal/")
    assert f"{url}sig/" in page(visitor, url)
    assert visitor.get(f"{url}sig/").content == b"signature"
    expected = {
        protocol.filename: files.load(protocol.file),
        f"{protocol.filename}.sig": b"signature",
    }
    assert archive(visitor, all=1) == expected
    assert archive(visitor, protocol=[protocol.pk, foreign.pk, "x", "9" * 30]) == expected


def test_replaced_and_withdrawn_say_what_became_of_them(
    order, protocol, technician, manager, visitor, issue
):
    old = f"/portal/protocols/{protocol.pk}/"
    assert rows(page(visitor, old))[0][2] == "50,25"
    amending.start_amendment(order, by=manager, reason="Добавлено измерение")
    making.measure(order, technician, greys({"Панель": 50.75}))
    correction = issue(order)
    new = f"/portal/protocols/{correction.pk}/"
    assert rows(page(visitor, new))[0][2] == "50,50"
    assert rows(page(visitor, old)) == []
    assert f"Его заменил № {correction}" in words(page(visitor, old))
    assert "Причина: Добавлено измерение" in words(page(visitor, old))

    amending.withdraw(correction, by=manager, reason="Прибор неисправен")
    assert "Причина: Прибор неисправен" in words(page(visitor, new))
    assert "соответствует" not in page(visitor, new)
    fates = [row[5] for row in rows(page(visitor, "/portal/"))]
    assert fates == ["отозван", f"заменён на № {correction} действующей версии нет"]
    assert rows(page(visitor, "/portal/orders/"))[0][-1] == f"протокол отозван № {correction}"
    assert list(archive(visitor, all=1)) == [
        f"заменённые протоколы/{protocol.filename}",
        f"отозванные протоколы/{correction.filename}",
    ]


def test_numbers_that_give_one_file_name(
    protocol, technician, customer, visitor, issue, monkeypatch
):
    second = issue(measured(technician, customer, None, {"one": 50}))
    monkeypatch.setattr(Protocol, "filename", "protocol-1-26.pdf")
    assert list(archive(visitor, all=1).values()) == [
        files.load(p.file) for p in (protocol, second)
    ]


def test_archive_that_cannot_be_made_says_why(
    protocol, technician, customer, visitor, issue, monkeypatch
):
    second = issue(measured(technician, customer, None, {"one": 50}))
    assert "Отметьте протоколы" in refusal(visitor)
    Path(default_storage.path(second.file)).write_bytes(b"damaged")
    assert "Не удалось прочитать" in refusal(visitor, all=1)
    single = visitor.get(f"/portal/protocols/{second.pk}/pdf/", follow=True)
    assert "Не удалось прочитать" in single.content.decode()
    assert not Event.objects.filter(action=Action.DOWNLOADED).exists()
    monkeypatch.setattr(protocols, "MOST_PROTOCOLS", 1)
    assert "не более 1" in refusal(visitor, all=1)
    assert list(archive(visitor, all=1, q="ёлка")) == [protocol.filename]


def test_lot_that_fails_is_not_hidden_by_its_products(
    manager, technician, customer, visitor, issue
):
    protocol = issue(glass_lot(manager, technician, customer))
    shown = page(visitor, f"/portal/protocols/{protocol.pk}/")
    assert [row[-1] for row in rows(shown)] == ["соответствует"] * 2
    assert "различия между изделиями" in shown
    assert rows(page(visitor, "/portal/"))[0][5] == "не соответствует"
    trend = page(visitor, f"/portal/protocols/{protocol.pk}/trend/")
    assert rows(trend)[0][-1] == "не соответствует"


def test_results_show_the_figure_that_was_judged(manager, technician, customer, visitor, issue):
    rules = making.make_specification(manager, customer, limits=[Limit("dE2000", upper=1.5)])
    protocol = issue(measured(technician, customer, rules, {"Панель": 52}))
    shown = page(visitor, f"/portal/protocols/{protocol.pk}/")
    assert "ΔE00 (D65)" in shown
    # Between greys ΔE00 is ΔL* / S_L, and at a mean L* of 51, S_L is 1 + 0.015 / √21.
    assert rows(shown)[0][-3:] == ["2,00", "1,99 ≤ 1,50", "не соответствует"]


def test_results_name_each_specimen(manager, technician, customer, visitor, issue):
    limits = [Limit("specimen_dE", upper=1.0)]
    rules = making.make_specification(manager, customer, "Стекло", GLASS, limits=limits)
    specimens = {"Лист обр. 1": 50.2, "Лист обр. 2": 51.4, "Лист обр. 3": 50.5}
    protocol = issue(measured(technician, customer, rules, specimens))
    (row,) = rows(page(visitor, f"/portal/protocols/{protocol.pk}/"))
    # The difference within the product follows: 51.4 - 50.2.
    assert row[-3:-1] == ["обр. 1: 0,20 обр. 2: 1,40 обр. 3: 0,50 ≤ 1,00", "1,20"]


def test_queries_do_not_grow(
    protocol, technician, manager, customer, specification, visitor, issue
):
    urls = ["/portal/", "/portal/orders/", "/portal/trends/"]
    urls += [f"/portal/protocols/{protocol.pk}/{part}" for part in ("", "trend/")]
    before = queries_of(visitor, urls)
    for product in ("Эмаль серая", "Грунт"):
        order = measured(technician, customer, specification, {"one": 50, "b": 51}, product=product)
        issue(order)
    amending.start_amendment(order, by=manager, reason="Опечатка")
    making.run_due()
    issue(order)
    assert queries_of(visitor, urls) == before
