"""What a blank changes in a protocol, and what it cannot."""

from dataclasses import replace

import pytest

from colorimetry.methods import Limit, Specification
from reports import pdf
from reports.blanks import validation
from reports.blanks.blank import PARTS, SECTIONS, SHIPPED
from reports.compose import compose
from reports.document import Columns, Heading, Table
from reports.errors import ReportError
from tests.reports.snapshots import filled_in, flat, job, job_of, lamp, snapshot, with_budget
from tests.reports.steps import IMPRINT, pages, rows, text_of
from tests.reports.test_contents import GREY, JOBS, missing

FULL, CUSTOMARY = SHIPPED["full"], SHIPPED["customary"]
# Against 0.49, ΔE*ab is 0.62 for 0.50 and 1.83 for 0.52.
GOOD, MIXED = (job_of("gost-r-71216", GREY, [flat(0.5)], *more) for more in ([], [[flat(0.52)]]))
BARE = replace(
    FULL,
    sections=[key for key, clause in SECTIONS.items() if clause],
    left_out=[part for own in PARTS.values() for part in own if part != "summary"],
)


def on(blank, work=GOOD, **changes):
    return filled_in(snapshot(of=work, blank=blank.to_json(), **changes))


def headings(content):
    blocks = compose(content, IMPRINT).blocks
    return [" ".join(b.text.split()) for b in blocks if isinstance(b, Heading) and b.level == 2]


def test_three_panels_take_two_pages_after_the_customary_title():
    content = on(CUSTOMARY, with_budget(job(count=3)), findings=["Поверка просрочена"])
    title, *rest = pages(pdf.render(content, IMPRINT))
    assert len(rest) <= 2
    assert not missing(
        "УТВЕРЖДАЮ | М.П. | № 2026-0007 | Эмаль ПФ-115 | Форма CL-3, версия 1", title
    )
    assert "Общие сведения" not in title
    assert headings(content)[-1] == "6 Заключение"
    assert "электронно" not in " ".join([title, *rest])
    (table,) = (b for b in compose(content, IMPRINT).blocks if isinstance(b, Table) and b.caption)
    assert [" ".join(cell.text.split()) for cell in table.head] == [
        *("Показатель", "Ед. изм.", "Метод испытаний", "Требование", "Результат ± U", "Оценка")
    ]


def test_the_summary_names_each_figures_unit_and_source():
    rules = Specification(limits=[Limit("cct", 3700, 4300), Limit("Rf", 81)])
    work = job_of("gost-r-8.827", rules, [lamp("F11")])
    printed = rows(pdf.page(on(CUSTOMARY, work, language="en"), IMPRINT))
    assert [row[1:] for row in printed if len(row) == 6 and "conform" in row[-1]] == [
        ["K", "GOST R 8.827—2013", "3700 … 4300", "3999", "conforms"],
        ["—", "CIE 224:2017", "≥ 81.0", "80.0", "does not conform"],
    ]


def test_a_blank_orders_titles_and_numbers_its_sections():
    blank = replace(
        FULL,
        sections=["general", "own.1", "results", "own.2", "conditions", "samples", "deviations"],
        words={
            "section.results": {"ru": "Итоги"},
            "own.1.text": {"ru": "Без заголовка"},
            "own.2.title": {"ru": "Оговорка"},
            "own.2.text": {"ru": "Текст"},
        },
    )
    assert headings(on(blank))[:3] == ["1 Общие сведения", "2 Итоги", "3 Оговорка"]
    assert headings(on(blank, language="en"))[1:3] == ["2 Results", "3 Оговорка"]
    assert headings(on(replace(blank, is_numbered=False)))[1] == "Итоги"


@pytest.mark.parametrize(("is_numbered", "cited"), [(True, "разделе 4"), (False, "«Результаты")])
def test_the_conclusion_cites_the_section_where_it_stands(is_numbered, cited):
    content = on(replace(CUSTOMARY, is_numbered=is_numbered), job_of("gost-r-71216", GREY, []))
    assert cited in text_of(pdf.page(content, IMPRINT)).partition("причина указана")[2][:30]


def test_named_fields_are_filled_in_once_and_stay_text():
    text = "<i>{Заказчик}</i> от {date}, {Номер договора}; {Шифр}"
    blank = replace(
        FULL,
        sections=[*FULL.sections, "own.1"],
        fields=["Номер договора", "Шифр"],
        words={"own.1.text": {"ru": text}, "label.received_on": {"ru": "Дата поступления"}},
    )
    content = on(blank)
    content["order"]["fields"] = [{"label": "Номер договора", "value": "{дата} 7"}]
    page = pdf.page(content, IMPRINT)
    assert "<i>АО «Зелёный дом»</i> от 21.12.2026, {дата} 7; —" in text_of(page)
    assert ["Дата поступления", "15.12.2026"] in rows(page)
    assert ["Номер договора", "{дата} 7"] in rows(page)


def test_with_no_conclusion_a_conforming_order_has_no_verdict():
    page = pdf.page(on(BARE), IMPRINT)
    assert "оответствует" not in text_of(page)
    assert ["≤ 1,00", "0,62"] in [row[-2:] for row in rows(page)]


def test_no_blank_hides_a_failure_a_deviation_or_an_opinion():
    content = on(BARE, MIXED, findings=["Поверка просрочена"])
    content["order"]["opinions"] = "Оттенок заметен глазом"
    wanted = """Образец № 2 не соответствует | ≤ 1,00 1,83 не соответствует | простая приёмка
    Поверка просрочена | Мнения и интерпретации Оттенок заметен глазом | Петрова А. С.
    только к испытанным образцам | RA.RU.00ХХ00 | ул. Опытная | СП-800"""
    assert not missing(wanted, text_of(pdf.page(content, IMPRINT)))
    assert not [text for text in headings(content) if "Заключение" in text]


def test_u_stays_where_the_rule_uses_it_and_glass_keeps_what_its_standard_needs():
    guarded = job_of("gost-r-71216", replace(GREY, decision_rule="guard_band"), [flat(0.5)])
    assert "0,62 ± 0,15" in text_of(pdf.page(on(BARE, guarded), IMPRINT))
    glass = on(BARE, JOBS["gost-32278"])
    wanted = "Количество образцов | ТУ 0000-001-2026 | Заключение | Разброс координат цвета одного"
    assert not missing(wanted, text_of(pdf.page(glass, IMPRINT)))


def test_only_those_who_gave_their_password_are_said_to_have_signed():
    content = on(FULL, testers=[{"name": "Сидоров С. С.", "position": "Лаборант"}])
    content["signers"][0]["role"] = "prepared"
    lines = [row for row in rows(pdf.page(content, IMPRINT)) if "(а):" in row[0]]
    assert [(row[0].split()[1], bool(row[1]), row[2]) for row in lines] == [
        ("провёл(а):", False, "Сидоров С. С."),
        ("составил(а):", True, "Иванов И. И."),
        ("утвердил(а):", True, "Петрова А. С."),
    ]


def test_typed_values_are_not_called_an_instruments_files():
    typed = {"name": "typed.txt", "sha256": "0", "file": "00/0", "typed": True}
    text = text_of(pdf.page(on(FULL, uploads=[typed]), IMPRINT))
    assert "введённые вручную (1)" in text
    assert "файлы приборов" not in text


def test_a_failing_lamp_is_not_drawn_as_a_conforming_one():
    blocks = compose(on(FULL, JOBS["gost-r-8.827"]), IMPRINT).blocks
    charts = next(b for b in blocks if isinstance(b, Columns) and b.style == "charts")
    assert "Не соответствует" in charts.columns[0][0].svg


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"sections": ["general", "samples", "conditions", "results"]}, "blank_section_needed"),
        ({"left_out": ["summary", "checks"]}, "blank_results_needed"),
        ({"fields": ["Заказчик"]}, "blank_field_twice"),
        ({"words": {"own.1.text": {"ru": "Для {закащик}"}}}, "blank_field_unknown"),
        ({"words": {"foot": {"ru": "{заказчик}"}}}, "blank_field_here"),
        ({"words": {"statement.scope": {"ru": "—"}}}, "blank_no_words"),
        ({"words": {"own.1.text": {"ru": "Партия СООТВЕТ\u200bСТВУЕТ"}}}, "blank_verdict"),
        ({"words": {"section.deviations": {"en": "All conform"}}}, "blank_verdict"),
        ({"words": {"head.below": {"ru": "Продукция годна"}}}, "blank_verdict"),
        ({"words": {"foot": {"ru": "Отклонения не выявлены"}}}, "blank_verdict"),
        ({"words": {"own.1.text": {"ru": "Продукция отвечает требованиям ТУ"}}}, "blank_verdict"),
        ({"words": {"statement.scope": {"ru": "Результаты верны для партии"}}}, "blank_statement"),
        ({"words": {"signer.prepared": {"ru": "Испытания провёл:"}}}, "blank_prepared"),
        ({"code": "Ф\U000f1234"}, "glyph_private"),
    ],
)
def test_a_blank_that_would_mislead_or_not_print_is_refused(changes, code):
    assert [error.code for _, error in validation.problems(replace(FULL, **changes))] == [code]


def test_a_foot_that_runs_off_the_page_is_refused():
    laboratory = snapshot()["laboratory"]
    assert all(not [*validation.problems(blank)] for blank in SHIPPED.values())
    validation.try_printing(replace(CUSTOMARY, words={"foot": {"ru": "Строка " * 14}}), laboratory)
    with pytest.raises(ReportError) as refused:
        validation.try_printing(replace(FULL, words={"foot": {"ru": "Строка\n" * 9}}), laboratory)
    assert refused.value.code == "blank_unprintable"
