from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from labsite.jobs.work import QUEUES
from labsite.operations import services


class Command(BaseCommand):
    help = "Do one queue's background work. A worker of protocols sends the mail too."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("queue", choices=QUEUES)
        parser.add_argument("--processes", type=services.process_count, default=2)

    def handle(self, *, queue: str, processes: int, **options: Any) -> None:
        with services.as_command():
            services.worker(queue, processes)
