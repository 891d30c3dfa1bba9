"""An order as the plain data that `reports` makes a protocol from."""

from datetime import datetime

from django.conf import settings
from django.utils import timezone

from labsite.accounts.models import Laboratory, User
from labsite.equipment import fitness
from labsite.orders.models import Order, Upload, UploadState
from labsite.orders.results.calculating import stored_outcome
from labsite.orders.results.inputs import Inputs, digest
from reports import snapshot


def signer(role: str, user: User, at: datetime) -> snapshot.Signer:
    when = timezone.localtime(at).isoformat(timespec="seconds")
    return {"role": role, "name": user.full_name, "position": user.position, "at": when}


def content_digest(content: snapshot.Snapshot) -> str:
    """Of all that people sign, which is everything but their signatures.

    Whether a file may be attached is left out too, since another order can change that.
    """
    uploads = [{**upload, "file": ""} for upload in content["uploads"]]
    return digest({**content, "signers": [], "uploads": uploads})


def _laboratory() -> snapshot.Laboratory:
    laboratory = Laboratory.load()
    return {
        "name": laboratory.name,
        "organisation": laboratory.organisation,
        "address": laboratory.address,
        "site_address": laboratory.site_address,
        "phone": laboratory.phone,
        "email": laboratory.email,
        "accreditation": laboratory.accreditation,
        "logo": laboratory.logo,
    }


def _order(inputs: Inputs) -> snapshot.Order:
    order, days = inputs.order, set().union(*inputs.days.values())
    return {
        "number": order.number,
        "product": order.product,
        "maker": order.maker,
        "basis": order.basis,
        "sampling": order.sampling,
        "sampled_by_customer": order.sampled_by_customer,
        "condition": order.condition,
        "received_on": order.received_on.isoformat(),
        "tested_from": min(days).isoformat(),
        "tested_to": max(days).isoformat(),
        "deviations": order.deviations,
        "observations": order.observations,
    }


def _uploads(inputs: Inputs) -> list[snapshot.Upload]:
    used = {item.upload_id for items in inputs.measurements.values() for item in items}
    uploads = list(Upload.objects.brief().filter(pk__in=used - {None}).order_by("pk"))
    same_bytes = Upload.objects.filter(file__in=[upload.file for upload in uploads])
    elsewhere = same_bytes.filter(state=UploadState.DONE).exclude(order=inputs.order)
    # A sample may have been excluded because it was another customer's.
    with_strays = same_bytes.filter(measurements__sample__is_excluded=True)
    withheld = {
        *elsewhere.values_list("file", flat=True),
        *with_strays.values_list("file", flat=True),
    }
    return [
        {
            "name": upload.name,
            "sha256": upload.sha256,
            "file": upload.file if upload.is_whole and upload.file not in withheld else "",
        }
        for upload in uploads
    ]


def snapshot_of(inputs: Inputs) -> snapshot.Snapshot:
    """Of an order that has results. It is signed by the submitter, once there is one."""
    order: Order = inputs.order
    signed = order.submitted_by and order.submitted_at
    return {
        "format": snapshot.FORMAT,
        "language": order.language,
        "demo": settings.DEMO,
        "laboratory": _laboratory(),
        "customer": {"name": order.customer.name, "address": order.customer.address},
        "order": _order(inputs),
        "specifications": {
            str(pk): {
                "name": version.name,
                "version": version.number,
                "document": version.document,
                "reference_name": version.reference_name,
                "reference_preparation": version.reference_preparation,
            }
            for pk, version in inputs.versions.items()
        },
        "samples": {
            str(sample.pk): {
                "marking": sample.marking,
                "batch": sample.batch or order.batch,
                "preparation": sample.preparation or order.preparation,
                "features": sample.features,
            }
            for sample in inputs.measured
        },
        "equipment": [
            fitness.describe(inputs.instruments[pk], days, order.standard)
            for pk, days in sorted(inputs.days.items())
        ],
        "uploads": _uploads(inputs),
        "job": inputs.job.to_json(),
        "outcome": stored_outcome(order),
        "signers": [signer("tested", order.submitted_by, signed)]
        if signed and order.submitted_by
        else [],
    }
