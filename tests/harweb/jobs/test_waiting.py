"""Heavy requests queue, and leave threads for the rest."""

import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from django.http import HttpResponse

from harweb.jobs import waiting


def test_two_compute_others_wait_and_one_too_many_is_told_to_come_back(rf, monkeypatch):
    monkeypatch.setattr(waiting, "waiting_places", threading.BoundedSemaphore(1))
    begun, go_on = [], threading.Event()

    @waiting.heavy
    def view(request):
        begun.append(request)
        assert go_on.wait(30)
        return HttpResponse()

    with ThreadPoolExecutor(4) as pool:
        asked = [pool.submit(view, rf.get("/api/v1/")) for _ in range(4)]
        refused, begun_by_then = next(as_completed(asked)).result(), len(begun)
        go_on.set()
    assert (refused.status_code, refused["Retry-After"]) == (503, "5")
    assert begun_by_then <= 2
    assert sorted(each.result().status_code for each in asked) == [200, 200, 200, 503]


def test_a_request_that_fails_gives_up_its_place(rf, monkeypatch):
    monkeypatch.setattr(waiting, "waiting_places", threading.BoundedSemaphore(0))
    for _ in range(3):
        with pytest.raises(ZeroDivisionError):
            waiting.heavy(lambda request: 1 / 0)(rf.get("/api/v1/"))
