"""The work that Celery workers do for orders."""

from labsite.orders.intake.importing import import_upload
from labsite.orders.intake.previewing import read_upload
from labsite.orders.issue.issuing import seal_protocol
from labsite.orders.issue.letters import send_letter
from labsite.orders.results.calculating import calculate

__all__ = ["calculate", "import_upload", "read_upload", "seal_protocol", "send_letter"]
