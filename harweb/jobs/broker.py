"""What harweb asks of Redis: to wake workers, and to say which are alive. Nothing is kept there."""

import json
import logging
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache

import redis
from celery import Celery
from django.conf import settings
from kombu.exceptions import OperationalError

from harweb import __version__
from harweb.jobs import identity

logger = logging.getLogger(__name__)

TAKE_JOB = "harweb.take_job"
app = Celery("harweb")
app.config_from_object("django.conf:settings", namespace="CELERY")

_WORKER_KEY = "harweb:worker:"
_WORKER_SILENCE_S = 15


@dataclass(frozen=True)
class Worker:
    name: str
    queues: list[str]
    processes: int
    version: str


@cache
def _client() -> redis.Redis:
    url = settings.REDIS_URL or f"unix://{settings.BROKER_SOCKET}"
    return redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=2, retry=None)


def is_reachable() -> bool:
    try:
        return bool(_client().ping())
    except redis.RedisError:
        return False


def wake_workers(queue: str, count: int = 1) -> None:
    """Ask for `count` jobs to be taken. If the broker is down, the sweeper asks later."""
    if not is_reachable():
        return
    try:
        for _ in range(count):
            app.send_task(TAKE_JOB, [queue], queue=queue, retry=False, ignore_result=True)
    except (OperationalError, redis.RedisError) as error:
        logger.warning("The broker did not take a message: %s", error)


def messages_waiting(queue: str) -> int:
    return _client().llen(queue)


def announce_worker(queues: list[str], processes: int) -> None:
    worker = Worker(identity.this_process(), queues, processes, __version__)
    with suppress(redis.RedisError):
        _client().set(_WORKER_KEY + worker.name, json.dumps(asdict(worker)), ex=_WORKER_SILENCE_S)


def live_workers() -> list[Worker]:
    try:
        found = [_client().get(key) for key in sorted(_client().scan_iter(f"{_WORKER_KEY}*"))]
    except redis.RedisError:
        return []
    workers = (Worker(**json.loads(text)) for text in found if isinstance(text, bytes))
    return [worker for worker in workers if not identity.has_died(worker.name)]
