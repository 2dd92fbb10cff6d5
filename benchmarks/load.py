"""Twenty simulated annotators beside a running experiment, and the lists of 10,000 trials.

Each annotator pans about twice a second, which fetches two tiles, and saves a label at every
fourth pan. All of it goes over loopback, for a fixed time.
"""

import http.client
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import load_data
from benchmarks.harness import Measurement, in_fresh_process, timed
from benchmarks.load_data import ANNOTATORS, LABELLED_S, LISTED_TRIALS, TRIAL_S, Lab, Seat
from tests import services
from tests.servers import Api, RefusalError, Server, wait_until

IDLE_S, BUSY_S = 10, 25
PAN_EVERY_S, PANS_A_SAVE, PIXELS = 0.5, 4, 1024
MOST_PANS = 200
LABEL_S = 1 / 128
LISTS = {
    "the first page": "/projects/{}/",
    "the last page": "/projects/{}/?page=200",
    "a search": "/projects/{}/?q=subject-1+day-4",
    "not started": "/projects/{}/?labelling=none",
    "finished, with a search": "/projects/{}/?labelling=finished&q=day",
    "the board": "/projects/{}/board/?page=50",
    "the API": "/api/v1/projects/{}/trials/?page=50",
}


@dataclass
class Annotator:
    seat: Seat
    api: Api
    place: int = 0
    """Among those who share its track. Each labels time of their own."""
    saved: list[str] = field(default_factory=list)
    errors: int = 0

    def work(self, seconds: float) -> list[tuple[str, float]]:
        """Return the method and the ms of each request."""
        chance, until = (
            random.Random(self.seat.track + ANNOTATORS * self.place),
            time.monotonic() + seconds,
        )
        times = []
        for pan in range(MOST_PANS):
            time.sleep(chance.uniform(0, 2 * PAN_EVERY_S))
            if time.monotonic() > until:
                break
            length = chance.choice((8, 30, 120, 480))
            left = chance.uniform(0, TRIAL_S - 2 * length)
            for start in (left, left + length):
                query = f"start={start}&end={start + length}&pixels={PIXELS}"
                times.append(self._timed("GET", f"streams/{self.seat.stream}/window/?{query}"))
            if pan % PANS_A_SAVE == 0:
                times.append(self._save())
        return times

    def _save(self) -> tuple[str, float]:
        errors, start = self.errors, LABELLED_S + 2 * (len(self.saved) + self.errors)
        start_s = start + self.place * LABEL_S
        uid = f"at-{start_s}"
        label = {
            "uid": uid,
            "start": start_s,
            "end": start_s + LABEL_S / 2,
            "activity": self.seat.activity,
        }
        took = self._timed("POST", f"tracks/{self.seat.track}/edits/", {"add": [label]})
        if self.errors == errors:
            self.saved.append(uid)
        return took

    def _timed(self, method: str, path: str, body: Any = None) -> tuple[str, float]:
        began = time.perf_counter()
        try:
            self.api.send(method, path, body)
        except (RefusalError, OSError, http.client.HTTPException) as error:
            print(f"{method} {path}: {error}", file=sys.stderr)
            self.errors += 1
        return method, 1000 * (time.perf_counter() - began)

    def lost_edits(self) -> int:
        labels = self.api("GET", f"tracks/{self.seat.track}/labels/")["labels"]
        return len(set(self.saved) - {label["uid"] for label in labels})


def work_together(team: list[Annotator], seconds: float) -> dict[str, list[float]]:
    with ThreadPoolExecutor(len(team)) as pool:
        times = [each for own in pool.map(lambda one: one.work(seconds), team) for each in own]
    return {method: [ms for kind, ms in times if kind == method] for method in ("GET", "POST")}


def annotating(name: str, port: int, lab: Lab) -> Iterator[Measurement]:
    owner = Api(port, lab.owner_token)
    team = [Annotator(seat, Api(port, seat.token)) for seat in lab.seats]
    idle = work_together(team, IDLE_S)
    # More than the workers can finish in the time, so that they are busy throughout.
    path = f"projects/{lab.project}/experiments/"
    jobs = [f"jobs/{owner('POST', path, {'seed': seed})['job']}/" for seed in range(8)]
    wait_until(lambda: owner("GET", jobs[0])["progress"], "the experiment to begin")
    busy = work_together(team, BUSY_S)
    states = [owner("GET", job)["state"] for job in jobs]
    if "failed" in states or states[-1] == "done":
        raise RuntimeError(f"The experiments did not run throughout: {states}")
    for job in jobs:
        owner("POST", f"{job}cancel/")

    for method, deed in (("GET", "panning"), ("POST", "saving")):
        yield Measurement(
            f"{name}: {ANNOTATORS} annotators {deed} during an experiment, 95th percentile",
            float(np.percentile(busy[method], 95)),
            "ms",
            at_most=200,
            beside=f"{len(busy[method]) / BUSY_S:.0f} requests/s; "
            f"with no experiment {np.percentile(idle[method], 95):.0f} ms",
        )
    requests = f"of {sum(map(len, (*idle.values(), *busy.values()))):,} requests"
    yield Measurement(f"{name}: errors", sum(a.errors for a in team), "", None, 0, requests)
    saved = f"of {sum(len(each.saved) for each in team):,} saved"
    yield Measurement(f"{name}: lost edits", sum(a.lost_edits() for a in team), "", None, 0, saved)


def listing(name: str, port: int, lab: Lab) -> Measurement:
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as line:

        def fetch(path: str) -> None:
            line.request("GET", path, headers={"Cookie": lab.owner_cookie.strip()})
            reply = line.getresponse()
            reply.read()
            if reply.status != 200:
                raise RuntimeError(f"{path} answered {reply.status}")

        def median_ms(path: str) -> float:
            return 1000 * statistics.median(timed(lambda: fetch(path))[1] for _ in range(5))

        times = {what: median_ms(path.format(lab.large_project)) for what, path in LISTS.items()}
        totals = median_ms(f"/projects/{lab.large_project}/board/time/")
        small = median_ms(f"/projects/{lab.project}/")
    each = ", ".join(f"{what} {ms:.0f}" for what, ms in times.items())
    return Measurement(
        f"{name}: the slowest list of {LISTED_TRIALS:,} trials",
        max(times.values()),
        "ms",
        at_most=300,
        beside=f"{each}; a project of {ANNOTATORS} trials {small:.0f} ms; "
        f"the board's totals per activity follow in {totals:.0f} ms",
    )


def on_pair(name: str, database_url: str = "", redis_url: str = "") -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as scratch:
        data_dir, urls = (
            Path(scratch, "data"),
            {"DATABASE_URL": database_url, "REDIS_URL": redis_url},
        )
        lab, _ = in_fresh_process(load_data.fill, urls | {"HARWEB_DATA_DIR": str(data_dir)})
        server = Server(data_dir, "--no-link", HARWEB_WEB_PROCESSES="", **urls).start()
        try:
            yield listing(name, server.port, lab)
            yield from annotating(name, server.port, lab)
        finally:
            server.stop()


def run() -> Iterator[Measurement]:
    yield from on_pair("SQLite")
    if not services.are_installed():
        print("PostgreSQL or Redis is not installed, so that half is left out.", file=sys.stderr)
        return
    with services.Postgres(durable=True) as postgres, services.Redis() as redis:
        yield from on_pair("PostgreSQL", postgres.url, redis.url)
