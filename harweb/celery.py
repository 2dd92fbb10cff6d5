"""What a Celery worker loads. Its one task takes the next row from the job ledger."""

import os
from typing import Any

from celery.signals import heartbeat_sent, worker_init

# Before the application is made, which then sets Django up in each worker.
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "harweb.settings")

from harweb.jobs.broker import TAKE_JOB, announce_worker, app


@app.task(name=TAKE_JOB)
def take_job(queue: str) -> None:
    from harweb.jobs.execution import execute_next

    execute_next(queue=queue, expendable=True)


@worker_init.connect
def _announce_with_each_heartbeat(sender: Any, **_: Any) -> None:
    def announce(**_: Any) -> None:
        announce_worker(sorted(app.amqp.queues.consume_from), sender.concurrency)

    # No later than this: Celery sends the signal only if someone listens as its heart starts.
    heartbeat_sent.connect(announce, weak=False)
