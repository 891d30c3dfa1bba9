"""The general information: who asked for the test, of what, when, and by which method."""

from collections.abc import Iterator

from colorimetry.methods.batches import count_positions
from reports.blanks.blank import FIELD, field_names
from reports.compose.report import Report, shared
from reports.document import Block, Facts, Paragraph
from reports.formatting import day, joined

# The mark of the footnote on what the customer supplied.
SUPPLIED = "¹"


def section(report: Report) -> Iterator[Block]:
    supplied = {"product", "maker"}
    if report.snapshot["order"]["sampled_by_customer"]:
        supplied.add("sampling")
    rows = [
        (report.label(f"label.{code}") + SUPPLIED * (code in supplied), text)
        for code, text in _facts(report).items()
        if text and report.shows(code)
    ]
    rows += [
        (report.blank.words.get(f"field.{label}", {}).get(report.language) or label, value)
        for label, value in _own_fields(report).items()
    ]
    yield Facts(rows)
    yield Paragraph(f"{SUPPLIED} {report.label('statement.supplied')}", "small footnote")


def _facts(report: Report) -> dict[str, str]:
    """By the codes of their labels in texts/labels.toml. An empty one is not printed."""
    customer, order, say = report.snapshot["customer"], report.snapshot["order"], report.say
    numbers = (
        say(f"customer.{name}", value=value)
        for name in ("tax_number", "kpp")
        if (value := customer.get(name))
    )
    actual = customer.get("actual_address", "")
    sampled = "sampled_by_customer" if order["sampled_by_customer"] else "sampled_by_laboratory"
    return {
        "customer": joined([customer["name"], *numbers], ", "),
        "address": customer["address"] or "—",
        "actual_address": actual if actual != customer["address"] else "",
        "contact": customer.get("contact", ""),
        "product": order["product"] or "—",
        "maker": order["maker"] or say("not_supplied"),
        "basis": joined([order["basis"], say("order", number=order["number"])]),
        "sampling": joined([say(sampled), order["sampling"]], " "),
        "sample_count": say(
            f"sample_count.{report.method.subject if report.job.has_colour else 'paint'}",
            samples=len(report.job.samples),
            positions=sum(map(count_positions, report.job.samples)),
        ),
        "condition": order["condition"],
        "received_on": day(order["received_on"]),
        "tested_on": days_of_testing(report),
        "method": "\n".join(_methods(report)) or say("not_named"),
        "documents": _documents(report),
    }


def _own_methods(report: Report) -> dict[str, list[str]]:
    """The test methods that gave typed results, each with the names of its characteristics."""
    used = {
        key
        for result in report.outcome["samples"]
        for key, typed in result.get("typed", {}).items()
        if not typed.get("not_tested")
    }
    return shared((o.name, [o.test_method]) for o in report.job.characteristics if o.key in used)


def _methods(report: Report) -> Iterator[str]:
    if report.job.has_colour:
        designation = report.method.designation.text(report.language)
        title = report.method.title.text(report.language)
        yield report.say("standard", designation=designation, title=title)
    yield from (f"{method} ({joined(names)})" for method, names in _own_methods(report).items())


def days_of_testing(report: Report) -> str:
    first, last = report.snapshot["order"]["tested_from"], report.snapshot["order"]["tested_to"]
    return joined([day(first), day(last or first)], " – ")


def _documents(report: Report) -> str:
    described = report.snapshot["specifications"]
    documents = shared(
        (sample.key, [described[sample.specification]["document"] or report.say("not_named")])
        for sample in report.job.samples
        if sample.specification in described
    )
    return joined(report.about(text, keys) for text, keys in documents.items())


def _own_fields(report: Report) -> dict[str, str]:
    given = {item["label"]: item["value"] for item in report.snapshot["order"].get("fields", ())}
    return {label: given.get(label) or "—" for label in report.blank.fields}


def filled_in(report: Report, text: str) -> str:
    """A text of the blank's own, with its named fields replaced by what they stand for."""
    if "{" not in text:
        return text
    snapshot, imprint = report.snapshot, report.imprint
    standard = report.method.designation.text(report.language) * report.job.has_colour
    by_code = _facts(report) | {
        "number": imprint.number or "—",
        "date": day(imprint.issued_on),
        "laboratory": snapshot["laboratory"]["name"],
        "customer": snapshot["customer"]["name"],
        "order": snapshot["order"]["number"],
        "method": joined([standard, *_own_methods(report)]) or "—",
    }
    values = {name: by_code[code] for name, code in field_names().items()}
    values |= {label.casefold(): value for label, value in _own_fields(report).items()}
    return FIELD.sub(lambda field: values.get(field[1].strip().casefold(), field[0]), text)
