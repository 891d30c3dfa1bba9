"""An order as the plain data that `reports` makes a protocol from."""

import json
from collections import defaultdict
from datetime import date, datetime
from typing import Any, cast

from django.conf import settings
from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.utils import timezone, translation
from django.utils.functional import cached_property

from colorimetry.methods.characteristics import CHANGE
from labsite.accounts.models import Laboratory, User
from labsite.accreditation.models import Scope
from labsite.equipment import fitness
from labsite.equipment.daily.ambient import auxiliary_on
from labsite.orders.findings.case import Case
from labsite.orders.findings.of_order import to_print
from labsite.orders.models import (
    Measurement,
    Order,
    State,
    Upload,
    UploadState,
)
from labsite.orders.results.circumstances import Circumstances, digest
from labsite.orders.results.inputs import Inputs
from labsite.orders.results.reference import takes_measured
from labsite.orders.results.stored import stored_outcome
from labsite.specifications.models import ReferenceKind, Version
from reports import amendment, snapshot
from reports.compose.edition import edition
from reports.models import Protocol

_OF_LABORATORY = (
    *("name", "organisation", "address", "site_address", "phone", "email"),
    *("accreditation", "logo"),
)
_OF_CUSTOMER = ("name", "address", "actual_address", "tax_number", "kpp")
_OF_ORDER = (
    *("number", "product", "maker", "basis", "sampling", "sampled_by_customer"),
    *("condition", "deviations", "observations", "opinions"),
)
_OF_SAMPLE = ("number", "marking", "batch", "condition", "preparation", "features")


def _person(user: User, language: str) -> snapshot.Tester:
    name, position = user.full_name, user.position
    if language != "ru":
        name, position = user.full_name_en or name, user.position_en or position
    return {"name": name, "position": position}


def signer(role: str, user: User, at: datetime, language: str) -> snapshot.Signer:
    when = timezone.localtime(at).isoformat(timespec="seconds")
    return {"role": role, **_person(user, language), "at": when}


def _copied(record: object, fields: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(record, name) for name in fields}


def laboratory_details() -> snapshot.Laboratory:
    return cast(snapshot.Laboratory, _copied(Laboratory.load(), _OF_LABORATORY))


def _laboratory_for(order: Order) -> snapshot.Laboratory:
    """With what lies outside its scope."""
    laboratory, scope = laboratory_details(), Scope.of(order.method)
    laboratory["unaccredited"] = scope.unaccredited
    if not scope.is_accredited:
        laboratory["unaccredited_method"] = True
    return laboratory


def _has_accredited_result(made: snapshot.Snapshot, used: Circumstances) -> bool:
    """Among those that the test is for: the limited, the method's main and the requested ones."""
    outside = made["laboratory"]["unaccredited"]
    typed_inside = any(not item.is_outside_accreditation for item in used.tested_characteristics)
    if typed_inside or (used.days and not outside):
        return True
    method, outcome = used.order.standard, made["outcome"]
    limited = {
        check["characteristic"]
        for results in (outcome["samples"], outcome["lots"])
        for result in results
        for check in result["checks"]
    }
    inside = {
        item.key
        for item in method.characteristics
        if item.key in {*limited, *method.headline} or item.source or item.key.startswith(CHANGE)
    }
    return not inside.difference(outside).isdisjoint(snapshot.figure_keys(outcome))


def _iso(days: list[date]) -> list[str]:
    return [day.isoformat() for day in days]


class Contents:
    """What an order's protocol would say now. Only `as_snapshot` reads spectra and results."""

    def __init__(self, order: Order, used: Circumstances | None = None) -> None:
        self.order, self.used = order, used or Circumstances(order)
        self.case = Case(order, self.used)
        self.calculation = self.case.calculation

    @property
    def exist(self) -> bool:
        return bool(self.used.all_days and self.calculation.sample_count)

    @cached_property
    def digest(self) -> str:
        """Of all that the protocol is made from, but `signers` and `withheld`.

        The results are those of the inputs that it names. An amendment's list of changes follows
        from the rest and from the protocol that it replaces.
        """
        uploads = [(upload.name, upload.file, upload.layout) for upload in self._uploads]
        results = self.calculation.inputs, self.calculation.core
        inherited = self.order.batch, self.order.preparation
        amends = self.replaces and (self.replaces.last_issued.pk, self.order.amendment_reason)
        made_of = [self._described, self._sample_rows, inherited, uploads, results, amends]
        return digest([*made_of, edition()])

    @cached_property
    def replaces(self) -> Protocol | None:
        """An amended order's last protocol, which may be a correction that was never issued."""
        protocols = Protocol.objects.filter(order_id=self.order.pk)
        return protocols.latest("pk") if self.order.issued_at else None

    @cached_property
    def _testers(self) -> list[User]:
        people = {work.person for work in self.case.work}
        return list(User.objects.filter(pk__in=people).order_by("full_name", "pk"))

    @property
    def signers(self) -> list[snapshot.Signer]:
        """The submitter, once there is one."""
        order = self.order
        if not (order.submitted_by and order.submitted_at):
            return []
        role = "tested" if order.submitted_by in self._testers else "prepared"
        return [signer(role, order.submitted_by, order.submitted_at, order.language)]

    def as_snapshot(self, inputs: Inputs) -> snapshot.Snapshot:
        order, samples = self.order, self._samples()
        content = self._described | {
            "samples": {sample.key: samples[sample.key] for sample in inputs.job.samples},
            "uploads": self._attached(inputs),
            "job": inputs.job.to_json(),
            "outcome": stored_outcome(order),
            "signers": self.signers,
        }
        made = cast(snapshot.Snapshot, content)
        if not _has_accredited_result(made, self.used):
            made["laboratory"] = made["laboratory"].copy()
            made["laboratory"].update({"accreditation": "", "unaccredited_protocol": True})
        if self.replaces:
            earlier = self.replaces.last_issued
            made["replaces"] = {
                "number": earlier.number,
                "issued_on": earlier.issued_on.isoformat(),
                "reason": order.amendment_reason,
                "changes": amendment.changes(earlier.snapshot, made),
            }
        return made

    @cached_property
    def _described(self) -> dict[str, Any]:
        order, used, blank = self.order, self.used, self.order.blank
        # The site has no Chinese.
        with translation.override("ru" if order.language == "ru" else "en"):
            findings = to_print(self.case)
        return {
            "format": snapshot.FORMAT,
            "language": order.language,
            "demo": settings.DEMO,
            "blank": blank.to_json(),
            "budget_annex": order.budget_annex,
            "laboratory": _laboratory_for(order),
            "customer": _copied(order.customer, _OF_CUSTOMER)
            | {"contact": order.customer.contact_person},
            "order": _copied(order, _OF_ORDER)
            | {
                "fields": [
                    {"label": label, "value": order.own_fields.get(label, "")}
                    for label in blank.fields
                ],
                "received_on": order.received_on.isoformat(),
                "tested_from": used.all_days[0].isoformat(),
                "tested_to": used.all_days[-1].isoformat(),
            },
            "specifications": {
                str(pk): _copied(version, ("name", "document"))
                | _copied(version, ("reference_name", "reference_preparation"))
                | {"version": version.number}
                for pk, version in used.versions.items()
            },
            "references": self._references(),
            "equipment": [
                {**fitness.describe(instrument, days, method), "key": str(instrument.pk)}
                for instrument, days in used.equipment.items()
                for method in [order.standard if instrument.pk in used.instruments else None]
            ],
            "auxiliary": auxiliary_on(order.room, used.all_days),
            "ambient": self._ambient(),
            "findings": findings,
            "photographs": self._photographs(),
            "testers": [_person(user, order.language) for user in self._testers],
        }

    @cached_property
    def _sample_rows(self) -> list[tuple[Any, ...]]:
        """With the specimens as text, since decoding them is most of a large order's digest."""
        samples = self.order.samples.filter(is_excluded=False).order_by("number")
        return list(samples.values_list("pk", Cast("specimens", TextField()), *_OF_SAMPLE))

    def _samples(self) -> dict[str, dict[str, Any]]:
        described = {}
        for pk, specimens, *values in self._sample_rows:
            own = dict(zip(_OF_SAMPLE, values, strict=True))
            described[str(pk)] = own | {
                "batch": own["batch"] or self.order.batch,
                "preparation": own["preparation"] or self.order.preparation,
                "specimens": json.loads(specimens),
            }
        return described

    def _photographs(self) -> list[snapshot.Photograph]:
        """One of a merged sample follows it, and one of an excluded sample is left out."""
        ticked = self.order.attachments.filter(is_removed=False).exclude(picture="")
        printed = []
        for item in ticked.select_related("sample").order_by("pk"):
            sample = item.sample.after_merges() if item.sample else None
            if not (sample and sample.is_excluded):
                key = str(sample.pk) if sample else ""
                printed.append(
                    snapshot.Photograph(file=item.picture, caption=item.caption, sample=key)
                )
        return printed

    def _ambient(self) -> list[snapshot.Ambient]:
        used, room = self.used, self.order.room.name if self.order.room else ""
        return [
            {"days": _iso([day]), "room": room, "values": values}
            for day, values in used.ambient_by_day.items()
        ]

    def _references(self) -> list[snapshot.Reference]:
        order, measured = self.order, self.used.reference_days
        versions = {str(pk): version for pk, version in sorted(self.used.versions.items())}
        own = [
            key for key, version in versions.items() if measured and takes_measured(order, version)
        ]
        references = [
            _reference_of(version)
            for key, version in versions.items()
            if key not in own and version.rules.reference
        ]
        if measured:
            instruments = sorted({str(self.used.instruments[pk]) for pk, _day in measured})
            references.append(
                {
                    "specifications": ["", *own],
                    "kind": ReferenceKind.ORDER.value,
                    "name": order.reference_name,
                    "marking": order.reference_marking,
                    "preparation": order.reference_preparation,
                    "measured_on": _iso(sorted({day for _pk, day in measured})),
                    "instrument": "; ".join(instruments),
                }
            )
        return references

    @cached_property
    def _uploads(self) -> list[Upload]:
        used = Measurement.objects.counted_in(self.order).values("upload")
        return list(Upload.objects.brief().filter(pk__in=used).order_by("pk"))

    @cached_property
    def withheld(self) -> dict[str, str]:
        """Why a stored file must not be attached: what was left out may be another customer's."""
        same_bytes = Upload.objects.filter(file__in=[upload.file for upload in self._uploads])
        elsewhere = same_bytes.filter(state=UploadState.DONE).exclude(
            Q(order=self.order)
            | Q(order__state=State.CANCELLED)
            | Q(order__in=Protocol.objects.closed_orders())
        )
        strays = Measurement.objects.filter(
            upload__in=self._uploads, sample__is_excluded=True, sample__merged_into=None
        )
        left_out = [upload.file for upload in self._uploads if not upload.is_whole]
        left_out += strays.values_list("upload__file", flat=True).distinct()
        in_others = elsewhere.values_list("file", flat=True)
        return dict.fromkeys(left_out, "left_out") | dict.fromkeys(in_others, "other_order")

    def _attached(self, inputs: Inputs) -> list[snapshot.Upload]:
        withheld, points = self.withheld, defaultdict(list)
        for sample in inputs.measured:
            for measurement in inputs.measurements[sample.pk]:
                points[measurement.upload_id].append(str(measurement.pk))
        return [
            {
                "name": upload.name,
                "sha256": upload.sha256,
                "file": "" if upload.file in withheld else upload.file,
                "withheld": withheld.get(upload.file, ""),
                "points": points[upload.pk],
                "quantity": upload.quantity,
                "scale": upload.scale,
                "layout": upload.layout,
                "typed": upload.is_typed,
            }
            for upload in self._uploads
        ]


def _reference_of(version: Version) -> snapshot.Reference:
    day, reading = version.reference_measured_on, version.rules.reference
    return {
        "specifications": [str(version.pk)],
        "kind": str(version.kind_of_reference),
        "name": version.reference_name or (reading.name if reading else ""),
        "marking": version.reference_marking,
        "preparation": version.reference_preparation,
        "measured_on": _iso([day] if day else []),
        "instrument": version.reference_instrument,
    }
