"""Snapshots for each method. The spectra are the CIE's; all names are invented."""

from dataclasses import replace

import numpy as np

from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification, evaluate
from colorimetry.readings import Reading
from colorimetry.tables import table
from colorimetry.uncertainty.budget import Budget
from reports import files
from reports.snapshot import FORMAT

WAVELENGTHS = np.arange(380.0, 781, 5)
LAMPS = ("LED-B3", "F2", "F11", "HP1", "LED-B1")
PAINT_LIMITS = [Limit("dE76", upper=1.0, uncertainty=0.15), Limit("dL", -0.5, 0.8)]


def spectrum(source, column):
    return table(source).at(WAVELENGTHS)[:, table(source).names.index(column)]


def paint(shift=0.0, tilt=0.0):
    values = spectrum("test-colour-samples", "TCS04") * (
        1 + shift + tilt * (WAVELENGTHS - 560) / 200
    )
    return Reading("", "reflectance", WAVELENGTHS, values, geometry="d/8", specular="included")


def glass(shift=0.0, tilt=0.0):
    values = 0.55 + 0.6 * paint(shift * 4, tilt * 4).values
    return Reading("", "transmittance", WAVELENGTHS, values)


def flat(level, quantity="reflectance"):
    """A neutral, whose coordinates can be worked out by hand."""
    values = np.full(len(WAVELENGTHS), level)
    return Reading("", quantity, WAVELENGTHS, values, geometry="d/8", specular="included")


def lamp(name):
    return Reading("", "emission", WAVELENGTHS, spectrum("lamps", name))


SPECIFICATIONS = {
    "gost-r-71216": Specification({}, paint(), [*PAINT_LIMITS, Limit("dE_cmc", upper=0.7)]),
    "gb-11186.3": Specification({}, paint(), PAINT_LIMITS),
    "gost-r-52489": Specification(),
    "gost-32278": Specification(
        {},
        glass(),
        [Limit(f"{level}_dE", upper=1.0) for level in ("specimen", "product", "lot")],
    ),
    "gost-r-8.827": Specification(
        limits=[Limit("Ra", lower=80), Limit("R9", lower=0), Limit("cct", 3700, 4300)]
    ),
}


def job_of(method, specification, *readings_of_samples, details=None):
    samples = [
        Sample(
            f"s{index}",
            f"Проба {index + 1}",
            [Point(f"m{index}-{n}", str(n), item) for n, item in enumerate(readings, 1)],
            "spec",
            details or {},
        )
        for index, readings in enumerate(readings_of_samples)
    ]
    ambient = {"temperature": 23.5, "humidity": 52, "pressure": 100.4}
    if METHODS[method].subject == "lamp":
        ambient["voltage"] = 221
    return Job(method, samples, {"spec": specification}, ambient)


def job(method="gost-r-71216", count=1):
    """The first sample conforms; the others scatter, and some do not."""
    random, subject, samples = np.random.default_rng(5), METHODS[method].subject, []
    for index in range(count):
        centre = random.normal(0, 0.022, 2) if index else np.array([0.01, 0.012])
        if subject == "lamp":
            samples.append([lamp(LAMPS[index % len(LAMPS)])] * 2)
        else:
            make = {"paint": paint, "glass": glass}[subject]
            samples.append([make(*centre + random.normal(0, 0.003, 2)) for _ in range(3)])
    details = {"area": 6000, "aperture": 8} if method == "gost-r-71216" else {}
    return job_of(method, SPECIFICATIONS[method], *samples, details=details)


def with_budget(work):
    """Every reading, and the reference, is of one instrument with a full budget."""
    terms = {"tile": 0.0025, "zero": 0.0005, "linearity": 0.001, "wavelength": 0.3, "noise": 0.0002}
    if METHODS[work.method].subject == "lamp":
        terms = {"lamp": 0.01, "wavelength": 0.3}
    budget = Budget(terms, sources={"wavelength": "Описание типа"}, instrument="1", key="1")
    samples = [
        replace(sample, points=[replace(point, budget=budget) for point in sample.points])
        for sample in work.samples
    ]
    specifications = {
        key: replace(item, reference_budget=budget if item.reference else None)
        for key, item in work.specifications.items()
    }
    return replace(work, samples=samples, specifications=specifications)


def upload(name, data, attached=True):
    stored = files.store(data)
    return {"name": name, "sha256": files.sha256_of(stored), "file": stored if attached else ""}


def snapshot(method="gost-r-71216", count=1, language="ru", *, of=None, **changes):
    work = of or job(method, count)
    return {
        "format": FORMAT,
        "language": language,
        "demo": False,
        "laboratory": {
            "name": "Испытательная лаборатория «Спектр»",
            "organisation": "Общество с ограниченной ответственностью «Испытательный центр»",
            "address": "000000, г. Примерск, ул. Опытная, д. 1",
            "site_address": "000000, г. Примерск, ул. Опытная, д. 1, корп. 2",
            "phone": "+7 000 000-00-00",
            "email": "lab@example.org",
            "accreditation": "RA.RU.00ХХ00",
            "logo": "",
        },
        "customer": {"name": "АО «Зелёный дом»", "address": "г. Примерск, пр. Строителей, д. 7"},
        "order": {
            "number": "2026-0042",
            "product": "Эмаль ПФ-115 зелёная",
            "maker": "ООО «Завод»",
            "basis": "Договор № 17 от 02.11.2026",
            "sampling": "Акт отбора № 5 от 14.12.2026",
            "sampled_by_customer": True,
            "condition": "Без повреждений",
            "received_on": "2026-12-15",
            "tested_from": "2026-12-17",
            "tested_to": "2026-12-18",
            "deviations": "",
            "observations": "",
        },
        "specifications": {
            "spec": {
                "name": "Зелёный 04",
                "version": 2,
                "document": "ТУ 0000-001-2026",
                "reference_name": "Контрольный образец № 4",
                "reference_preparation": "Два слоя на стали",
            }
        },
        "samples": {
            sample.key: {
                "marking": f"М-{number}",
                "batch": "П-118",
                "preparation": "Распыление, сушка 24 ч",
                "features": "",
            }
            for number, sample in enumerate(work.samples, 1)
        },
        "equipment": [
            {
                "kind": METHODS[work.method].instruments[0].kind
                if METHODS[work.method].instruments
                else "spectrophotometer",
                "maker": "ООО «Прибор»",
                "model": "СП-800",
                "serial": "100245",
                "register_number": "00000-20",
                "verifications": [
                    {
                        "number": "С-ХХ/01-06-2026/1",
                        "body": "ФБУ «Примерский ЦСМ»",
                        "valid_from": "2026-06-01",
                        "valid_until": "2027-05-31",
                        "arshin": "",
                    }
                ],
                "deviations": [],
            }
        ],
        "uploads": [],
        "job": work.to_json(),
        "outcome": evaluate(work),
        "signers": [
            {"role": role, "name": name, "position": position, "at": f"{at}:00+03:00"}
            for role, name, position, at in (
                ("tested", "Иванов И. И.", "Инженер-испытатель", "2026-12-18T16:05"),
                ("approved", "Петрова А. С.", "Руководитель лаборатории", "2026-12-21T09:30"),
            )
        ],
        **changes,
    }


def filled_in(content):
    """With all that a laboratory may record: its customer's details, the reference, two days."""
    (instrument,) = content["equipment"]
    instrument["key"] = "1"
    content["customer"] |= {
        "actual_address": "г. Примерск, ул. Складская, д. 2",
        "contact": "Сидоров П. П., +7 000 111-11-11",
        "tax_number": "0000000018",
        "kpp": "000001001",
    }
    reference = {
        "specifications": ["spec"],
        "kind": "physical",
        "name": "Контрольный образец № 4",
        "marking": "КО-4/26",
        "preparation": "Два слоя на стали",
        "measured_on": ["2026-03-02"],
        "instrument": "СП-800 № 100245",
    }
    values = content["job"]["ambient"]
    return content | {
        "references": [reference] if content["job"]["specifications"]["spec"]["reference"] else [],
        "auxiliary": [instrument | {"kind": "thermohygrometer", "model": "ТГ-7", "serial": "771"}],
        "ambient": [
            {"days": ["2026-12-17"], "room": "Комната 12", "values": values},
            {"days": ["2026-12-18"], "room": "Комната 12", "values": values | {"humidity": 48}},
        ],
    }
