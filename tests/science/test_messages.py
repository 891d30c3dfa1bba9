"""A stored code must read in every language, with the values that it is given."""

import ast
import re
import tomllib
from pathlib import Path
from string import Formatter

import colorimetry
from colorimetry.limits import VERDICTS
from colorimetry.messages import TEXTS, Message, catalogue, say
from colorimetry.methods import METHODS
from colorimetry.methods.gost_r_8_827 import COLOUR_SAMPLES
from colorimetry.methods.job import DECISION_RULES

NODES = [
    node
    for path in Path(colorimetry.__file__).parent.rglob("*.py")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_message_has_both_languages_and_the_same_placeholders_in_all():
    for code, entry in catalogue().items():
        assert {"en", "ru"} <= entry.keys() <= {"en", "ru", "zh"}, code
        for text in entry.values():
            assert text.strip(), code
            assert placeholders(text) == placeholders(entry["en"]), code


def test_no_code_stands_in_two_files():
    codes = [
        code for path in TEXTS.glob("*.toml") for code in tomllib.loads(path.read_text("utf-8"))
    ]
    assert len(codes) == len(catalogue())


def test_every_code_in_the_source_is_in_the_catalogue():
    groups = "|".join({code.split(".")[0] for code in catalogue()})
    strings = {node.value for node in NODES if isinstance(node, ast.Constant)}
    pattern = re.compile(rf"({groups})\.(?!(csv|toml|xml)$)[\w.]*[a-z\d]")
    used = {text for text in strings if isinstance(text, str) and pattern.fullmatch(text)}
    assert len(used) > 200
    assert used - catalogue().keys() == set()


def test_every_call_gives_the_values_that_its_text_takes():
    calls = [
        node
        for node in NODES
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") == "say"
        and isinstance(node.args[0], ast.Constant)
    ]
    assert len(calls) > 100
    for call in calls:
        code, given = call.args[0].value, {keyword.arg for keyword in call.keywords}
        # A call that spreads a mapping is met by the test of its own rule.
        assert None in given or placeholders(catalogue()[code]["en"]) <= given, code


def test_each_method_describes_itself_in_all_its_languages():
    for method in METHODS.values():
        options = [*method.conditions, *method.sample_details]
        printed = [method.designation, method.title]
        printed += [item.label for item in (*options, *method.characteristics)]
        printed += [label for option in options for _, label in option.choices]
        printed += [say(f"verdict.{verdict}") for verdict in VERDICTS]
        printed += [say(f"rule.{rule}") for rule in DECISION_RULES]
        for message in printed:
            assert catalogue()[message.code].keys() >= set(method.languages), message.code
        on_screen = [option.hint for option in options if option.hint]
        on_screen += [say(f"instrument.kind.{needs.kind}") for needs in method.instruments]
        assert {message.code for message in on_screen} <= catalogue().keys()
    assert len({sample.name.text("ru") for sample in COLOUR_SAMPLES}) == 14


def test_a_stored_message_reads_in_any_language_and_users_text_stays_text():
    message = say("reason.point", at="{cause}", cause=say("paint.other_rho0", rho0=0.035))
    stored = Message.from_json(message.to_json())
    assert stored.text("en").startswith("Measurement {cause}: ")
    assert "ρ₀ = 0,035" in stored.text("ru")


def test_a_text_that_cites_a_table_or_a_clause_says_whose():
    cites = re.compile(
        r"(таблиц\w+|раздел\w*|услови\w+( по)?) \d|\(\d+\.\d[\d., ]*\)", re.IGNORECASE
    )
    for code, entry in catalogue().items():
        assert not cites.search(entry["ru"]) or re.search("ГОСТ|{method}", entry["ru"]), code
