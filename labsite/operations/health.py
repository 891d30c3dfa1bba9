"""Whether each part that the laboratory's work passes through is alive."""

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from labsite import disk
from labsite.jobs.sweep import SCHEDULER, heard_from, messages_waiting
from labsite.jobs.work import CALCULATIONS, MAIL, QUEUES
from labsite.operations import demo_state
from labsite.operations.failures import Handler

PARTS = ("database", "disk", "broker", SCHEDULER, *(f"{queue}_worker" for queue in QUEUES))
# Any worker of protocols stands for that of mail.
_VITAL = [part for part in PARTS if part != f"{MAIL}_worker"]


def _broker_answers() -> bool:
    try:
        messages_waiting(CALCULATIONS)
    except Exception:
        # Each broker has errors of its own.
        return False
    return True


def parts(only: str | None = None) -> dict[str, bool]:
    try:
        alive = {name if name == SCHEDULER else f"{name}_worker" for name in heard_from()}
        alive.add("database")
    except (DatabaseError, InterfaceError):
        alive = set()
    if not disk.is_low():
        alive.add("disk")
    # A frozen broker takes seconds to give up on, so it is asked only when it is asked about.
    if only in (None, "broker") and _broker_answers():
        alive.add("broker")
    found = {part: part in alive for part in ([only] if only else _VITAL)}
    if settings.DEMO and not only:
        found["demo"] = demo_state.is_whole()
    return found


def failing() -> list[str]:
    """The parts that are down, of those that the laboratory cannot start without."""
    return [name for name, alive in parts().items() if not alive and name != "disk"]


@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    only = request.GET.get("only")
    if only not in (None, *PARTS):
        return JsonResponse({"error": f"`only` is one of {', '.join(PARTS)}"}, status=400)
    found = parts(only)
    return JsonResponse(found, status=200 if all(found.values()) else 503)


def answer_any_host(get_response: Handler) -> Handler:
    """Answer /healthz first: a monitor asks by IP address, and while the database is down."""

    def middleware(request: HttpRequest) -> HttpResponse:
        return healthz(request) if request.path == "/healthz" else get_response(request)

    return middleware
