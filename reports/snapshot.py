"""The plain data that a protocol is made from. Dates and times are ISO 8601 text.

A snapshot is stored and attached to its PDF. Within a format, keys are only ever added. Those
that are `NotRequired` came with a later format, and `completed` supplies format 2's to format 1.
"""

from collections.abc import Iterator
from typing import Any, NotRequired, TypedDict

from colorimetry.messages import MessageJSON
from colorimetry.methods.results import Outcome

FORMAT = 3


class Laboratory(TypedDict):
    """`logo` is a stored PNG's name, or empty.

    `unaccredited` holds the keys of characteristics outside the scope of accreditation. With
    `unaccredited_method` the order's whole standard is outside it, and they are all of its keys.
    With `unaccredited_protocol` so is all that the test is for, and `accreditation` is empty.
    """

    name: str
    organisation: str
    address: str
    site_address: str
    phone: str
    email: str
    accreditation: str
    logo: str
    unaccredited: NotRequired[list[str]]
    unaccredited_method: NotRequired[bool]
    unaccredited_protocol: NotRequired[bool]


class Customer(TypedDict):
    name: str
    address: str
    actual_address: NotRequired[str]
    contact: NotRequired[str]
    tax_number: NotRequired[str]
    kpp: NotRequired[str]


class OwnField(TypedDict):
    """One that the blank has, as the order fills it in."""

    label: str
    value: str


class Order(TypedDict):
    """The customer supplies the product, the maker, and the samples' marking and batch."""

    number: str
    product: str
    maker: str
    basis: str
    sampling: str
    sampled_by_customer: bool
    condition: str
    received_on: str
    tested_from: str
    tested_to: str
    deviations: str
    observations: str
    opinions: NotRequired[str]
    fields: NotRequired[list[OwnField]]


class Specification(TypedDict):
    name: str
    version: int
    document: str
    reference_name: str
    reference_preparation: str


class Reference(TypedDict):
    """`kind` is "physical", "nominal", or "order" for one measured with the samples."""

    specifications: list[str]
    kind: str
    name: str
    marking: str
    preparation: str
    measured_on: list[str]
    instrument: str


class Specimen(TypedDict):
    position: str
    thickness: float | None
    cut_from: str


class Sample(TypedDict):
    marking: str
    batch: str
    preparation: str
    features: str
    number: NotRequired[int]
    condition: NotRequired[str]
    specimens: NotRequired[list[Specimen]]


class Ambient(TypedDict):
    """`values` are as `Job.ambient`. They were recorded once, for all of the `days`."""

    days: list[str]
    room: str
    values: dict[str, float]


class Verification(TypedDict):
    number: str
    body: str
    valid_from: str
    valid_until: str
    arshin: str


class Instrument(TypedDict):
    """`kind` is as in `InstrumentNeeds`. `deviations` say where it falls short of the method.

    `key` is the `instrument` of its budgets and typed values in the job. `kind_name` is the
    laboratory's name for a kind of its own. What is `attested` is test equipment.
    """

    kind: str
    maker: str
    model: str
    serial: str
    register_number: str
    verifications: list[Verification]
    deviations: list[MessageJSON]
    key: NotRequired[str]
    kind_name: NotRequired[str]
    attested: NotRequired[bool]


class Upload(TypedDict):
    """`file` is the stored name, and is empty where the file must not be attached.

    `withheld` then says why: "other_order" or "left_out". `points` are the keys of the job's
    points that came from it. `quantity`, `scale` and `layout` are what `formats.read` was told.
    `typed` marks values that a person typed or pasted, which are no instrument's file.
    """

    name: str
    sha256: str
    file: str
    withheld: NotRequired[str]
    layout: NotRequired[dict[str, Any]]
    points: NotRequired[list[str]]
    quantity: NotRequired[str]
    scale: NotRequired[str]
    typed: NotRequired[bool]


class Photograph(TypedDict):
    """`file` is a stored JPEG's name. `sample` is a key, or empty for the whole order."""

    file: str
    caption: str
    sample: str


class Tester(TypedDict):
    """One who measured readings, or typed values, that count."""

    name: str
    position: str


class Replaced(TypedDict):
    """The protocol that this one amends. A change is [what, before, after], in `language`."""

    number: str
    issued_on: str
    reason: str
    changes: list[list[str]]


class Signer(TypedDict):
    """`role` is "tested", "approved", or "prepared" for a submitter who measured nothing.

    `at` is in the laboratory's time zone.
    """

    role: str
    name: str
    position: str
    at: str


class Snapshot(TypedDict):
    """`job` is `Job.to_json()`; `specifications`, `references` and `samples` use its keys.

    `findings` are the deviations that the site found beyond those of the outcome, in `language`.
    """

    format: int
    language: str
    demo: bool
    laboratory: Laboratory
    customer: Customer
    order: Order
    specifications: dict[str, Specification]
    samples: dict[str, Sample]
    equipment: list[Instrument]
    uploads: list[Upload]
    job: dict[str, Any]
    outcome: Outcome
    signers: list[Signer]
    form: NotRequired[str]
    blank: NotRequired[dict[str, Any]]
    budget_annex: NotRequired[bool]
    references: NotRequired[list[Reference]]
    ambient: NotRequired[list[Ambient]]
    auxiliary: NotRequired[list[Instrument]]
    findings: NotRequired[list[str]]
    photographs: NotRequired[list[Photograph]]
    testers: NotRequired[list[Tester]]
    replaces: NotRequired[Replaced]


def numbers_of(snapshot: Snapshot) -> dict[str, int]:
    """The samples' numbers, by key. Format 1 numbered them by their places."""
    keys = (sample["key"] for sample in snapshot["job"]["samples"])
    return {key: snapshot["samples"][key].get("number", n) for n, key in enumerate(keys, 1)}


def figure_keys(part: Any) -> Iterator[str]:
    """The keys of all figures in an outcome: of samples, points, stages, specimens and lots."""
    for item in part if isinstance(part, list) else [part]:
        if isinstance(item, dict):
            keys = (*item.get("figures", ()), *item.get("typed", ()))
            yield from (key.partition("@")[0] for key in keys)
            yield item.get("characteristic", "")
            for name, inner in item.items():
                if isinstance(inner, dict | list) and name not in ("figures", "uncertainty"):
                    yield from figure_keys(inner)


def completed(snapshot: Snapshot) -> Snapshot:
    """A copy with the top-level keys that its format lacked. It claims nothing new."""
    job = snapshot["job"]
    references = [
        Reference(
            specifications=[key],
            kind="physical" if reading.get("values") else "nominal",
            name=described["reference_name"] or reading["name"],
            marking="",
            preparation=described["reference_preparation"],
            measured_on=[],
            instrument="",
        )
        for key, described in snapshot["specifications"].items()
        if (reading := job["specifications"].get(key, {}).get("reference"))
    ]
    whole = snapshot.copy()
    whole.setdefault("budget_annex", False)
    whole.setdefault("references", references)
    whole.setdefault("ambient", [Ambient(days=[], room="", values=job["ambient"])])
    whole.setdefault("auxiliary", [])
    whole.setdefault("findings", [])
    return whole
