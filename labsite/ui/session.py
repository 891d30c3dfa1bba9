"""What lets a page warn before its session ends. See static/session.js."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET


def seconds_left(request: HttpRequest) -> int:
    if not request.user.is_authenticated:
        return 0
    now = timezone.now().timestamp()
    idle = request.laboratory.idle_minutes * 60  # type: ignore[attr-defined]
    return max(0, int(request.session.get("seen_at", now) + idle - now))


@never_cache
@require_GET
def session(request: HttpRequest) -> HttpResponse:
    """Asking counts as activity, unless it is a poll, which has the header HX-Request."""
    return JsonResponse({"user": request.user.pk, "left": seconds_left(request)})
