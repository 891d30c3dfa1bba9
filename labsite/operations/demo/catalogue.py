"""The demo's specifications, for each of the five standards."""

from dataclasses import dataclass, replace
from typing import Any

from colorimetry.methods import Limit
from colorimetry.methods import Specification as Rules
from colorimetry.methods.job import Grade
from colorimetry.readings import Reading
from labsite import clock
from labsite.accounts.models import Customer
from labsite.operations.demo.bench import Bench
from labsite.operations.demo.spectra import readings_of
from labsite.specifications.library import create_specification
from labsite.specifications.models import Specification


@dataclass(frozen=True)
class Catalogue:
    blue: Specification
    red: Specification
    graphite: Specification
    green: Specification
    glass: Specification
    lamp: Specification
    facade: Specification
    luminaire: Specification


def _in_sphere(reading: Reading, specular: str = "included") -> Reading:
    return replace(reading, geometry="d/8", specular=specular)


def specify(bench: Bench) -> Catalogue:
    paint, glass = bench.cast.paint_works, bench.cast.glass_works
    blue, nominal = readings_of("paint-reference.csv")[0], readings_of("glass-nominal.csv")[0]
    red, green, graphite, _purple = readings_of("paint-colours.csv")

    def add(
        customer: Customer, method: str, name: str, *limits: Limit, **rules: Any
    ) -> Specification:
        description: dict[str, Any] = {}
        if "reference" in rules and customer == glass:
            description = {"reference_kind": "nominal"}
        elif "reference" in rules:
            description = {
                "reference_kind": "physical",
                "reference_name": "Контрольный образец заказчика",
                "reference_marking": f"КО-{Specification.objects.count() + 1}",
                "reference_preparation": "Распыление на стальную пластину",
                "reference_measured_on": clock.today(),
                "reference_measured_with": bench.cast.instruments["paint"],
            }
        return create_specification(
            by=bench.cast.manager,
            customer=customer,
            method=method,
            name=name,
            rules=Rules(limits=limits, **rules),
            document=f"ТУ ДЕМО-{Specification.objects.count() + 1:03d}",
            **description,
        )

    with bench.days_ago(140):
        return Catalogue(
            blue=add(
                paint,
                "gost-r-71216",
                "Эмаль синяя",
                Limit("dE76", upper=1.0),
                Limit("dL", lower=-0.5, upper=1.0),
                reference=_in_sphere(blue),
                warning_level=0.8,
            ),
            red=add(
                paint,
                "gost-r-71216",
                "Краска порошковая красная",
                Limit("dE2000", upper=0.8),
                Limit("metamerism", upper=0.5),
                reference=_in_sphere(red, "excluded"),
                conditions={"mode": "excluded"},
                decision_rule="four_outcomes",
            ),
            graphite=add(
                paint,
                "gb-11186.3",
                "Эмаль графитовая на экспорт",
                Limit("dE76", upper=1.5),
                reference=_in_sphere(graphite),
            ),
            green=add(
                paint,
                "gost-r-52489",
                "Грунт-эмаль зелёная",
                Limit("L", lower=45.0, upper=50.0),
                Limit("dominant", lower=500.0, upper=550.0),
            ),
            glass=add(
                glass,
                "gost-32278",
                "Стекло зелёное 6 мм",
                Limit("specimen_dE", upper=1.0),
                Limit("product_dE", upper=0.5),
                Limit("lot_dE", upper=1.2),
                reference=nominal,
            ),
            lamp=add(
                glass,
                "gost-r-8.827",
                "Лампа светодиодная 4000 К",
                Limit("Ra", lower=80.0),
                Limit("cct", lower=3700.0, upper=4700.0),
            ),
            facade=add(
                paint,
                "gost-r-71216",
                "Покрытие фасадное зелёное",
                Limit("dE76", upper=1.0),
                Limit("change_dE76", upper=1.5, stage=48),
                Limit("change_dE76", upper=3.0, stage=240),
                reference=_in_sphere(green),
                conditions={"exposure": "Ксеноновая лампа, режим А (демо)"},
                grades=[Grade("Ц1 (демо)", 1.0), Grade("Ц2 (демо)", 2.5), Grade("Ц3 (демо)", None)],
            ),
            luminaire=add(
                glass,
                "gost-r-8.827",
                "Светильник офисный 4000 К",
                Limit("Ra", lower=80.0),
                Limit("sdcm", upper=5.0),
                conditions={"declared_cct": 4000, "further": ["quadrangle", "Rf", "Rg"]},
            ),
        )
