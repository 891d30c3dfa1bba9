"""The plain data that a protocol is made from. Dates and times are ISO 8601 text.

A snapshot is stored and attached to its PDF. Within a format, keys are only ever added.
"""

from typing import Any, TypedDict

from colorimetry.messages import MessageJSON
from colorimetry.methods.results import Outcome

FORMAT = 1
FORMS = ("full", "short")


class Laboratory(TypedDict):
    """`logo` is a stored PNG's name, or empty."""

    name: str
    organisation: str
    address: str
    site_address: str
    phone: str
    email: str
    accreditation: str
    logo: str


class Customer(TypedDict):
    name: str
    address: str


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


class Specification(TypedDict):
    name: str
    version: int
    document: str
    reference_name: str
    reference_preparation: str


class Sample(TypedDict):
    marking: str
    batch: str
    preparation: str
    features: str


class Verification(TypedDict):
    number: str
    body: str
    valid_from: str
    valid_until: str
    arshin: str


class Instrument(TypedDict):
    """`kind` is as in `InstrumentNeeds`. `deviations` say where it falls short of the method."""

    kind: str
    maker: str
    model: str
    serial: str
    register_number: str
    verifications: list[Verification]
    deviations: list[MessageJSON]


class Upload(TypedDict):
    """`file` is the stored name, and is empty where the file must not be attached."""

    name: str
    sha256: str
    file: str


class Signer(TypedDict):
    """`role` is "tested" or "approved". `at` is in the laboratory's time zone."""

    role: str
    name: str
    position: str
    at: str


class Snapshot(TypedDict):
    """`job` is `Job.to_json()`; `specifications` and `samples` use its keys."""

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
