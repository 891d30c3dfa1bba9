"""The only ways that a stored file leaves the site: each checks the right, and leaves a trace."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from labsite.accounts.access import Request
from labsite.accounts.models import User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.models import Order, Upload
from labsite.ui.pages import download
from reports import files
from reports.models import Protocol

_TYPES = {"pdf": "application/pdf", "sig": "application/pkcs7-signature"}


def protocol_or_404(request: Request, pk: int) -> Protocol:
    return get_object_or_404(Protocol.objects.visible_to(request.user), pk=pk)


def protocol_name(protocol: Protocol, kind: str) -> str:
    return protocol.filename + (".sig" if kind == "sig" else "")


def protocol_bytes(protocol: Protocol, kind: str, *, by: User) -> bytes:
    """`kind` is "pdf", or "sig" for the detached GOST signature."""
    stored = {"pdf": protocol.file, "sig": protocol.gost_signature}.get(kind)
    if not stored or not Protocol.objects.visible_to(by).filter(pk=protocol.pk).exists():
        raise Http404
    data = files.load(stored)
    order = Order.objects.filter(pk=protocol.order_id).first()
    trail.log(Action.DOWNLOADED, protocol, by=by, parent=order, name=protocol_name(protocol, kind))
    return data


def protocol_file(request: Request, protocol: Protocol, kind: str) -> HttpResponse:
    data = protocol_bytes(protocol, kind, by=request.user)
    return download(data, protocol_name(protocol, kind), _TYPES[kind])


def upload_file(upload: Upload, *, by: User) -> HttpResponse:
    if not Upload.objects.visible_to(by).filter(pk=upload.pk).exists():
        raise Http404
    data = files.load(upload.file)
    trail.log(Action.DOWNLOADED, upload, by=by, parent=upload.order)
    return download(data, upload.name)
