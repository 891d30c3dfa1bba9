"""The general information, and the tables of samples, instruments and ambient conditions."""

from collections.abc import Iterator
from typing import Any

from reports.proof.earlier.matching import Exact, Table
from reports.proof.earlier.wording import Wording, day, grouped, joined, sentence

_AMBIENT = ("temperature", "humidity", "pressure", "voltage")
# The mark of the footnote on what the customer supplied.
_SUPPLIED = "¹"


def facts(words: Wording) -> list[tuple[str, str]]:
    """Each as its label and its text."""
    say, snapshot = words.say, words.snapshot
    customer, order = snapshot["customer"], snapshot["order"]
    designation = say(f"method.{words.job['method']}.designation")
    demo = [("", say("demo"))] if snapshot["demo"] else []
    product = say("product") + _SUPPLIED, order["product"] or "—"
    if words.is_first:
        return [(say("customer"), customer["name"]), product, ("", designation), *demo]
    taxes = (
        say(f"customer.{key}", value=customer[key])
        for key in ("tax_number", "kpp")
        if customer.get(key)
    )
    actual, drew = customer.get("actual_address", ""), order["sampled_by_customer"]
    sampled = say("sampled_by_customer" if drew else "sampled_by_laboratory")
    positions = sum(
        len({point["position"] or place for place, point in enumerate(sample["points"])})
        for sample in words.samples.values()
    )
    count = say(f"sample_count.{words.subject}", samples=len(words.samples), positions=positions)
    title = say(f"method.{words.job['method']}.title")
    documents = grouped(
        (described["document"] or say("not_named"), key)
        for key, sample in words.samples.items()
        if (described := snapshot["specifications"].get(sample["specification"]))
    )
    texts = {
        "customer": joined([customer["name"], *taxes], ", "),
        "customer.address": customer["address"] or "—",
        "customer.actual_address": actual if actual != customer["address"] else "",
        "customer.contact": customer.get("contact", ""),
        "maker": order["maker"] or say("not_supplied"),
        "basis": joined([order["basis"], say("order", number=order["number"])]),
        "sampling": joined([sampled, order["sampling"]], " "),
        "sample_count": count,
        "condition": order["condition"],
        "received_on": day(order["received_on"]),
        "tested_on": _tested(order),
        "method": say("standard", designation=designation, title=title),
        "documents": joined(words.about(text, keys) for text, keys in documents.items()),
    }
    marks = {"maker": _SUPPLIED, "sampling": _SUPPLIED if drew else ""}
    labelled = [(say(code) + marks.get(code, ""), text) for code, text in texts.items() if text]
    return [*labelled, product, *demo]


def _tested(order: Any) -> str:
    return joined(
        [day(order["tested_from"]), day(order["tested_to"] or order["tested_from"])], " – "
    )


def tables(words: Wording) -> Iterator[Table]:
    """What people typed is there to the letter."""
    for head, rows in [_samples(words), *([] if words.is_first else _conditions(words))]:
        yield Table(head, [[Exact(text or "—") for text in row] for row in rows])


def _samples(words: Wording) -> Table:
    typed = words.snapshot["samples"]
    head = [*words.exact("index"), *words.loose("sample.name")]
    head += [label + _SUPPLIED for label in words.loose("sample.marking", "sample.batch")]
    rows = [
        [str(words.numbers[key]), sample["name"], typed[key]["marking"], typed[key]["batch"]]
        for key, sample in words.samples.items()
    ]
    return Table(words.loose("index") if words.is_first else head, rows)


def _conditions(words: Wording) -> Iterator[Table]:
    say, snapshot, rows = words.say, words.snapshot, []
    for item in (*snapshot["equipment"], *snapshot.get("auxiliary", [])):
        kind, number = sentence(say(f"instrument.kind.{item['kind']}")), item["register_number"]
        register = number and say("instrument.register", number=number)
        papers = "\n".join(_verification(words, paper) for paper in item["verifications"])
        name = joined([f"{kind} {item['model']}", register], ", ")
        rows.append([name, item["maker"], item["serial"], papers])
    yield Table(
        words.loose("instrument", "maker", "instrument.serial", "instrument.verification"), rows
    )

    # A snapshot that format 1 approved may have been sealed as format 2.
    records = snapshot.get("ambient", [{"days": [], "room": "", "values": words.job["ambient"]}])
    keys = [key for key in _AMBIENT if any(key in record["values"] for record in records)]
    rows = []
    for record in records if keys else []:
        place = joined([*map(day, record["days"]), record["room"]], ", ")
        known = {key: value for key, value in record["values"].items() if value is not None}
        values = (
            say(f"ambient.{key}", value=words.plain(known[key])) if key in known else ""
            for key in keys
        )
        rows.append([place or _tested(snapshot["order"]), *values])
    yield Table([say("ambient"), *words.exact(*(f"ambient.{key}.head" for key in keys))], rows)


def _verification(words: Wording, paper: Any) -> str:
    dates = {"start": day(paper["valid_from"]), "end": day(paper["valid_until"])}
    arshin = paper["arshin"] and words.say("verification.arshin", record=paper["arshin"])
    return joined(
        [words.say("verification", number=paper["number"], **dates), paper["body"], arshin]
    )
