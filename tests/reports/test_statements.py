"""A protocol says what is so, and nothing that is not."""

from dataclasses import replace

import pytest

from colorimetry.methods import Limit, Specification
from reports import issue, pdf
from reports.compose import conclusion
from reports.compose.report import Report
from tests.reports.snapshots import filled_in, flat, job, job_of, snapshot, with_budget
from tests.reports.steps import IMPRINT, pages, rows, text_of
from tests.reports.test_contents import GREY, JOBS, missing

# Against 0.49, ΔE*ab is 0.62 for 0.50 and 1.83 for 0.52.
MIXED = job_of("gost-r-71216", GREY, [flat(0.5)], [flat(0.52)])


def draft(content):
    return text_of(issue.draft_html(content))


def verdict_lines(content):
    lines = conclusion.section(Report(content, IMPRINT))
    return [line.text for line in lines if line.text and line.style != "basis"]


def basis_lines(content):
    lines = conclusion.section(Report(content, IMPRINT))
    return [line.text for line in lines if line.text and line.style == "basis"]


def plainly(lines):
    return [" ".join(line.split()) for line in lines]


def test_conclusion_names_what_failed_under_the_samples_own_numbers():
    content = snapshot(language="en", of=MIXED)
    content["samples"]["s0"]["number"], content["samples"]["s1"]["number"] = 4, 9
    failed, passed, why = plainly(verdict_lines(content))
    assert failed == "Sample 9 does not conform to the requirements."
    assert passed.startswith("Sample 4 conforms")
    assert why.startswith("Does not conform: ΔE*ab (D65)")
    assert why.endswith("Requirement: ≤ 1.00; result: 1.83 ± 0.15 (sample 9).")
    assert "missing numbers are not in this report" in draft(content)
    printed = rows(issue.draft_html(content))
    assert ["9", "Проба 2", "М-2", "П-118"] in printed
    assert [row[0] for row in printed if "≤ 1.00" in row] == ["No. 4", "No. 9"]


@pytest.mark.parametrize(
    ("rule", "words"),
    [("simple", "простая приёмка"), ("guard_band", "защитная полоса"), ("four_outcomes", "исхода")],
)
def test_only_simple_acceptance_lets_a_result_on_the_limit_conform(rule, words):
    text = draft(
        snapshot(of=job_of("gost-r-71216", replace(GREY, decision_rule=rule), [flat(0.5)]))
    )
    assert words in text
    assert ("равный границе" in text) == (rule == "simple")


def test_each_specification_and_rule_is_named_for_its_own_samples():
    other = replace(MIXED.samples[1], specification="primer")
    rules = {"spec": GREY, "primer": replace(GREY, decision_rule="guard_band")}
    work = replace(MIXED, samples=[MIXED.samples[0], other], specifications=rules)
    content = snapshot(language="en", of=work)
    described = content["specifications"]
    described["primer"] = described["spec"] | {"name": "Грунт", "document": ""}
    lines = plainly(basis_lines(content))
    assert lines[1] == "Requirements (sample 2): specification “Грунт”, version 2."
    assert lines[3].startswith("Decision rule (sample 2): guard band.")
    documents = [
        "Document that sets the limits",
        "ТУ 0000-001-2026 (sample 1); not named (sample 2)",
    ]
    assert documents in rows(issue.draft_html(content))


def test_glass_is_judged_as_tested_and_never_as_a_whole_lot():
    content = snapshot(of=JOBS["gost-32278"])
    assert "партия в целом" not in draft(content).lower()
    assert "1,04 (изделия № 1, 2)" in plainly(verdict_lines(content))[-1]


def test_a_limit_between_products_is_said_to_apply_to_them_all():
    sheets = [[flat(level, "transmittance")] * 3 for level in (0.50, 0.501, 0.45)]
    rules = Specification({}, None, [Limit("lot_dE", upper=1.2)])
    content = snapshot(language="en", of=job_of("gost-32278", rules, *sheets))
    together, why = plainly(verdict_lines(content))
    assert together == "The set of products tested (products 1–3): does not conform."
    assert why.endswith("(products 2, 3, the worst pair).")
    assert [line.partition(":")[0] for line in basis_lines(content)] == [
        "Requirements",
        "Decision rule",
    ]


def test_a_limit_that_was_not_judged_is_named_beside_one_that_failed():
    rules = replace(GREY, limits=[*GREY.limits, Limit("change_dE76", upper=2, stage=500)])
    content = snapshot(language="en", of=job_of("gost-r-71216", rules, [flat(0.52)]))
    last = plainly(verdict_lines(content))[-1]
    assert last.startswith("Cannot be judged: ΔE*ab(t) (500 h)")
    assert last.endswith("Requirement: ≤ 2.00; sample 1.")


def test_an_exposure_that_is_still_running_is_called_so():
    rules = replace(GREY, limits=[Limit("change_dE76", upper=2, stage=500)])
    content = snapshot(language="en", of=job_of("gost-r-71216", rules, [flat(0.5)]))
    assert verdict_lines(content)[0].startswith("Sample 1: the test is under way")


@pytest.mark.parametrize("by_customer", [True, False])
def test_results_are_as_received_only_where_the_customer_drew_the_samples(by_customer):
    content = snapshot(of=MIXED)
    content["order"] |= {"sampled_by_customer": by_customer, "sampling": ""}
    text = draft(content)
    assert ("в каком они получены" in text) == by_customer
    assert ("Образцы отобраны лабораторией." in text) != by_customer


@pytest.mark.parametrize("cause", ["other_order", "left_out", None])
def test_a_file_is_said_to_be_of_another_order_only_if_it_is(cause):
    kept = {"name": "a.csv", "sha256": "0", "file": ""} | ({"withheld": cause} if cause else {})
    text = draft(snapshot(of=MIXED, uploads=[kept]))
    assert "(1)" in text
    assert ("в другом заказе" in text) == (cause == "other_order")


def test_what_the_first_format_did_not_record_of_a_reference_is_not_made_up():
    content = snapshot(language="en", of=MIXED, format=1)
    wanted = """Reference Контрольный образец № 4 Preparation: Два слоя на стали
    Date of measurement: not recorded; instrument: not recorded"""
    assert not missing(wanted, draft(content))


def test_a_special_coating_is_printed():
    work = job_of("gost-r-71216", GREY, [flat(0.5)], details={"coating": "metallic"})
    assert "металли" in draft(snapshot(of=work))


def test_an_unaccredited_figure_is_marked_only_where_it_is_given():
    content = snapshot(language="en", of=MIXED)
    content["laboratory"]["unaccredited"] = ["Rf"]
    assert "Outside the" not in draft(content)
    content["laboratory"]["unaccredited"] = ["Rf", "dE76"]
    assert basis_lines(content)[-1].endswith("accreditation: ΔE*ab.")


def test_three_panels_take_two_pages_in_the_short_form():
    work = with_budget(job(count=3))
    content = filled_in(snapshot(of=work, form="short", demo=True, findings=["Поверка просрочена"]))
    first, second = pages(pdf.render(content, IMPRINT))
    assert not missing("1 Заключение Образцы № 1–3 | Правило принятия решения", first)
    wanted = """ИНН 0000000018, КПП 000001001 | ул. Складская | Сидоров П. П. | КО-4/26
    Дата измерения: 02.03.2026; прибор: СП-800 № 100245 | Термогигрометр ТГ-7
    17.12.2026, Комната 12 23,5 °C 52 % | 18.12.2026, Комната 12 23,5 °C 48 %
    Поверка просрочена | d/8 | Иванов И. И. | Конец протокола испытаний"""
    assert not missing(wanted, first + second)


def test_the_budget_is_annexed_only_on_request():
    content = filled_in(snapshot(of=with_budget(MIXED)))
    assert "Бюджет неопределённости" not in draft(content)
    page = issue.draft_html(content | {"budget_annex": True})
    annex = rows(page.partition("Бюджет неопределённости")[2])
    assert ["0,25", "% от значения"] in [row[1:3] for row in annex]
    assert [row[1:3] for row in annex if row[-1] == "Описание типа"] == [["0,3", "нм"]]
    assert ["№ 2", "ΔE*ab"] in [row[:2] for row in annex]
    assert text_of(page).endswith("Конец протокола испытаний")


def test_arbitration_on_agreed_conditions_says_so_in_the_short_form():
    rules = replace(GREY, conditions={"arbitration": True, "observer": 2})
    text = draft(snapshot(of=job_of("gost-r-71216", rules, [flat(0.5)]), form="short"))
    assert "11.2" in text.partition("Отклонения от метода и наблюдения")[2]
