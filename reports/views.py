"""The public page that a protocol's QR code leads to. It never shows results or the customer."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from reports.models import Protocol
from reports.verification import examine
from reports.wording import phrase

_TONES = {"issued": "ok", "replaced": "warn", "withdrawn": "error"}


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def verify(request: HttpRequest, token: str = "") -> HttpResponse:
    language = get_language() or "en"
    protocol = Protocol.objects.filter(token=token).first() if token else None
    context: dict[str, Any] = {"language": language, "unknown_token": token and not protocol}
    status = 404 if context["unknown_token"] else 200
    if request.method == "POST":
        upload = request.FILES.get("file")
        if upload is None or not upload.size:
            context["refusal"] = phrase("verify.no_file", language)
        else:
            finding = examine(upload.read())
            context["finding"] = finding
            context["finding_text"] = phrase(
                f"verify.{finding.kind}", language, signer=finding.signer
            )
            if protocol and finding.protocol and finding.protocol != protocol:
                context["expected"] = protocol
            protocol = finding.protocol or protocol
    if protocol:
        state = "unissued" if protocol.state not in _TONES else protocol.state
        context |= {
            "protocol": protocol,
            "in_force": protocol.version_in_force,
            "is_past": state in ("replaced", "withdrawn") and not protocol.withdrawn_before_issue,
            "state": phrase(f"state.{state}", language),
            "tone": _TONES.get(state, "warn"),
        }
    return render(request, "reports/verify.html", context, status=status)
