"""What the standards ask of a protocol, looked for in the PDF's own text."""

import re
from dataclasses import replace

import pytest

from colorimetry.methods import METHODS, Limit, Specification
from reports import issue, pdf
from reports.wording import phrase
from tests.reports.snapshots import flat, job, job_of, lamp, snapshot
from tests.reports.steps import IMPRINT, pages, rows, text_of

# L* = 116 ∛ρ − 16: 76.07 for 0.50, 75.45 for 0.49 and 74.82 for 0.48. Less ρ₀ = 0.04, it is
# 73.55 for 0.50 and 72.89 for 0.49.
GREY = Specification({}, flat(0.49), [Limit("dE76", upper=1.0, uncertainty=0.15)])
SHEETS = [[flat(level, "transmittance")] * 3 for level in (0.50, 0.48)]
SHEETS[0][1] = flat(0.49, "transmittance")
LEVELS = [Limit(f"{level}_dE", upper=0.7) for level in ("specimen", "product", "lot")]
JOBS = {
    "gost-r-71216": job_of("gost-r-71216", GREY, [flat(0.5)]),
    "gb-11186.3": job_of("gb-11186.3", GREY, [flat(0.5)]),
    "gost-r-52489": job_of("gost-r-52489", Specification(), [flat(0.5)]),
    "gost-32278": job_of("gost-32278", Specification({}, SHEETS[0][1], LEVELS), *SHEETS),
    "gost-r-8.827": job_of(
        "gost-r-8.827", Specification(limits=[Limit("Ra", lower=80)]), [lamp("F2")]
    ),
}

# Each item is found as it stands here; "|" only parts them.
TYPED = """Испытательная лаборатория «Спектр» | ул. Опытная, д. 1, корп. 2 | +7 000 000-00-00
lab@example.org | RA.RU.00ХХ00 | АО «Зелёный дом» | пр. Строителей, д. 7 | ООО «Завод»
Договор № 17 | Эмаль ПФ-115 зелёная | Проба 1 М-1 П-118 | Без повреждений | Акт отбора № 5
15.12.2026 | 17.12.2026 – 18.12.2026 | ТУ 0000-001-2026 | Распыление, сушка 24 ч
СП-800 | ООО «Прибор» | 100245 | С-ХХ/01-06-2026/1 | 31.05.2027 | Сушка сокращена | Лёгкая шагрень
Инженер-испытатель | Иванов И. И. | Руководитель лаборатории Петрова А. С. 21.12.2026
https://lab.test/verify/token/ | 4F1A77 | 21.12.2026 09:31 UTC+03:00"""
GENERAL = {
    "ru": """Протокол испытаний № 2026-0007 от 21.12.2026 | УТВЕРЖДАЮ | предоставлены заказчиком
    23,5 °C | 52 % | 100,4 кПа | только к испытанным образцам | только полностью | Рисунок 1""",
    "en": """Test report No. 2026-0007 of 21.12.2026 | supplied by the customer | 23.5 °C | 52 %
    100.4 kPa | only the samples tested | only in full | Figure 1""",
    "zh": "试验报告 | 批准 | 由委托方提供 | 23.5 °C | 仅与所试样品有关 | 只可全文复制 | 图 1",
}
ENDS = {"ru": "Конец протокола испытаний", "en": "End of the test report", "zh": "试验报告结束"}
FOOTERS = {"ru": "страница {} из {}", "en": "page {} of {}", "zh": "第 {} 页，共 {} 页"}
PAINT = "d/8 | D65 | 10° | 380–780 | 380–760 | 94.811; 100; 107.304"
COMPARED = f"{PAINT} | Контрольный образец № 4 | Два слоя на стали"
# Figures are written with a point, and looked for with a comma in Russian.
FIGURES = {
    "gost-r-71216": f"""{COMPARED} | 50.00 | 76.07 | 75.45 | ≤ 1.00 0.62 ± 0.15
    ΔL* Δa* Δb* ΔC*ab ΔH*ab ΔE*ab | CMC(2:1)""",
    "gb-11186.3": f"{COMPARED} | ρ₀ = 0.04 | 73.55 | ≤ 1.00 0.65 ± 0.15 | ΔC*ab ΔH*ab ΔE*ab",
    "gost-r-52489": f"{PAINT} | X Y Z x y L* a* b* | 50.00 | 76.07",
    "gost-32278": """D65 | 10° | X Y Z x y z L* a* b* | 76.07 | 75.45 | 74.82 | 0.31; 0.33; 0.36
    1 0.62 0.00 0.00 0.62 | ΔL*′ Δa*′ Δb*′ ΔE*ab′ | ≤ 0.70 1.04""",
    "gost-r-8.827": "221 | x y u v | 0.3721 0.3751 | Duv | 0.0018 | ΔC | ≥ 80.0 64.1",
}
WORDS = {
    ("gost-r-71216", "ru"): """ГОСТ Р 71216—2024 | с зеркальной составляющей | простая приёмка
    Образец № 1 по проверенным показателям соответствует""",
    ("gost-r-71216", "en"): "GOST R 71216—2024 | specular included | Sample 1 conforms",
    ("gb-11186.3", "ru"): "GB 11186.3—89 | метод a | простая приёмка",
    ("gb-11186.3", "en"): "GB 11186.3—89 | method a | simple acceptance",
    ("gb-11186.3", "zh"): "GB 11186.3—89 | 方法 a | 简单接受 | 1 号试样所检项目符合要求",
    ("gost-r-52489", "ru"): "ГОСТ Р 52489—2005 | ГОСТ Р 71216—2024 | без оценки соответствия",
    ("gost-r-52489", "en"): "was replaced by GOST R 71216—2024 on 1 April 2024",
    ("gost-32278", "ru"): """ГОСТ 32278—2013 | по спектральному пропусканию | образцов стекла: 6
    Отклонения координат цвета от номинальных значений | Разброс координат цвета одного изделия
    Совокупность испытанных изделий (изделия № 1, 2): не соответствует""",
    ("gost-32278", "en"): """GOST 32278—2013 | from spectral transmittance | specimens of glass: 6
    The set of products tested (products 1, 2): does not conform""",
    ("gost-r-8.827", "ru"): """ГОСТ Р 8.827—2013 | излучатель Планка, 422 | № 1 не соответствует
    R9 4.5R 4/13 Насыщенный красный −84""",
    ("gost-r-8.827", "en"): "GOST R 8.827—2013 | Planckian radiator, 422 | 4.5R 4/13 Strong red",
}


def missing(wanted, text):
    """Spaces are left out of the comparison, since a line may break anywhere."""
    squeezed = "".join(text.split())
    return [item for item in re.split(r"[|\n]", wanted) if "".join(item.split()) not in squeezed]


def test_every_standard_is_checked_in_each_of_its_languages():
    assert set(WORDS) == {(key, code) for key, item in METHODS.items() for code in item.languages}


@pytest.mark.parametrize(("method", "language"), WORDS)
def test_protocol_has_every_required_item(method, language):
    content = snapshot(language=language, of=JOBS[method])
    content["order"] |= {"deviations": "Сушка сокращена", "observations": "Лёгкая шагрень"}
    printed = pages(pdf.render(content, IMPRINT))
    figures = FIGURES[method].replace(".", "," if language == "ru" else ".")
    for wanted in (TYPED, GENERAL[language], figures, WORDS[method, language]):
        assert not missing(wanted, " ".join(printed))
    for number, page in enumerate(printed, 1):
        assert not missing(f"2026-0007 | {FOOTERS[language].format(number, len(printed))}", page)
    assert ENDS[language] in printed[-1]


def test_chinese_protocol_has_no_english_left():
    specification = replace(GREY, conditions={"rho0": 0.035, "extra_illuminants": ["C", "F2"]})
    work = job_of("gb-11186.3", specification, [], *[[flat(0.5)], [flat(0.6)]] * 16)
    content = snapshot(language="zh", of=work, demo=True)
    known = {"example", "https", "test", "verify", "token", "colorlab", "protocol", "json"}
    assert set(re.findall("[a-z]{4,}", text_of(pdf.page(content, IMPRINT)))) <= known


def test_lamp_has_all_fourteen_indices():
    table = [row for row in rows(issue.draft_html(snapshot(of=JOBS["gost-r-8.827"]))) if row]
    indices = [row[-1] for row in table if re.fullmatch(r"R\d+", row[0])]
    assert " ".join(indices) == "56 77 90 57 59 67 74 33 −84 45 46 54 60 94"


def test_illuminant_c_another_rho0_and_features_are_stated():
    conditions = {"illuminant": "C", "mode": "corrected", "rho0": 0.035}
    work = job_of("gost-r-71216", replace(GREY, conditions=conditions), [flat(0.5)], [flat(0.5)])
    content = snapshot(of=work)
    content["samples"]["s1"]["features"] = "Неукрывающее покрытие"
    wanted = """источник освещения С по ГОСТ 7721 | ρ₀ = 0,035 | после корректировки
    Особенности образцов (образец № 2) Неукрывающее покрытие | Подготовка образцов Распыление"""
    assert not missing(wanted, text_of(issue.draft_html(content)))


@pytest.mark.parametrize("method", ["gost-r-71216", "gb-11186.3"])
def test_near_white_has_no_chroma_or_hue_difference(method):
    work = job_of(method, Specification({"near_white": True}, flat(0.85)), [flat(0.86)])
    heads = next(row for row in rows(issue.draft_html(snapshot(of=work))) if "ΔL*" in row)
    assert {"Δa*", "Δb*", "ΔE*ab"} <= set(heads)
    assert not {"ΔC*ab", "ΔH*ab"} & set(heads)


def test_method_b_is_named():
    matt = replace(flat(0.5), specular="excluded")
    work = job_of("gb-11186.3", Specification({"mode": "excluded"}, matt), [matt])
    text = text_of(issue.draft_html(snapshot(language="en", of=work)))
    assert "method b" in text
    assert "ρ₀" not in text


@pytest.mark.parametrize(
    ("limit", "rule", "expected"),
    [
        # ΔL* is 0.6175, which prints as 0.62.
        (Limit("dL", upper=0.62), "simple", ["≤ 0.62", "0.62", "conforms"]),
        (Limit("dL", upper=0.619), "simple", ["≤ 0.619", "0.62", "does not conform"]),
        (Limit("dL", lower=0.62), "simple", ["≥ 0.62", "0.62", "conforms"]),
        (Limit("dL", -0.5, 0.61), "simple", ["−0.50 … +0.61", "0.62", "does not conform"]),
        (Limit("dL", None, 0.7, "", 0.08), "guard_band", ["≤ 0.70", "0.62 ± 0.08", "conforms"]),
        (
            Limit("dL", None, 0.7, "", 0.081),
            "guard_band",
            ["≤ 0.70", "0.62 ± 0.09", "does not conform"],
        ),
        (None, "simple", ["≤ 1.00", "0.62", "conforms"]),
    ],
)
def test_printed_limit_is_the_one_judged(limit, rule, expected):
    specification = Specification({}, flat(0.49), [limit] if limit else [], rule)
    content = snapshot(language="en", of=job_of("gost-r-71216", specification, [flat(0.5)]))
    printed = rows(issue.draft_html(content))
    assert [[*row[2:4], row[-1]] for row in printed if row[0] == "No. 1"] == [expected]


def test_glass_names_each_specimen_that_fails_or_else_the_farthest():
    sheets = [[flat(v, "transmittance") for v in own] for own in ((0.49, 0.5), (0.4, 0.49, 0.6))]
    work = job_of("gost-32278", Specification({}, SHEETS[0][1], LEVELS[:1]), *sheets)
    printed = rows(issue.draft_html(snapshot(language="en", of=work)))
    assert [(row[0], row[-1]) for row in printed if "≤ 0.70" in row] == [
        ("No. 1, specimen 2", "conforms"),
        ("No. 2, specimen 1", "does not conform"),
        ("No. 2, specimen 3", "does not conform"),
    ]


def test_long_protocol_gives_each_limit_once_and_each_sample_its_verdict():
    work = job_of("gost-r-71216", GREY, *[[flat(0.5)]] * 39, [flat(0.52)], [])
    page = issue.draft_html(snapshot(language="en", of=work))
    assert [row[1:] for row in rows(page) if "≤ 1.00" in row] == [["≤ 1.00", "0.15 (k = 2)"]]
    failed = ["40. Проба 40", "does not conform", "ΔE*ab (D65) = 1.83 ± 0.15"]
    assert failed in [row[:3] for row in rows(page)]
    wanted = "Samples 1–39 conform | Sample 40 does not | Sample 41: conformity cannot be judged"
    assert not missing(wanted, text_of(page))


def test_conditions_outside_the_standard_are_a_deviation():
    work = job("gost-r-8.827")
    content = snapshot(of=replace(work, ambient={**work.ambient, "temperature": 29}))
    deviations = text_of(issue.draft_html(content)).partition("Отклонения от метода:")[2]
    assert "29 при норме от 23 до 27" in deviations


def test_warning_level_is_not_printed():
    work = job_of("gost-r-71216", replace(GREY, warning_level=0.5), [flat(0.5)])
    content = snapshot(of=work)
    assert content["outcome"]["samples"][0]["warning"]
    assert phrase("near_limit", "ru") not in pdf.page(content, IMPRINT)
