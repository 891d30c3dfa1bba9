from celery import signals
from django.db import close_old_connections

from labsite.celery import app
from labsite.jobs.running import beat, execute

# As around a request: a sound connection is kept, and one that broke meanwhile is replaced.
signals.task_prerun.connect(close_old_connections)
signals.task_postrun.connect(close_old_connections)


@app.task(name="jobs.run")
def run(job_id: int) -> None:
    execute(job_id)


@app.task(name="jobs.ping")
def ping(queue: str) -> None:
    beat(queue)
