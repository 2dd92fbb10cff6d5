from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from harweb.jobs import broker
from harweb.jobs.kinds import RUNS, UPLOADS


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    served = {queue for worker in broker.live_workers() for queue in worker.queues}
    parts = {
        "database": _database_answers(),
        "broker": broker.is_reachable(),
        "worker": served >= {RUNS, UPLOADS},
    }
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)
