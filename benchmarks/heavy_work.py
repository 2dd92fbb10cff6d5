"""A labeller's slowest save beside other people's heavy work, and the largest team that is held.

Release 0.1.0 is given the same work, through the same routes, which answer at once. It is stopped
after `RELEASE_S` of each, so its figure may be only a lower bound.
HARWEB_BENCH_SCALE=0.01 shrinks all of it, to check the benchmark itself.
"""

import http.client
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from benchmarks.harness import Measurement, timed
from benchmarks.load import Annotator, work_together
from benchmarks.load_data import ANNOTATORS, TRIAL_S, Lab, Seat
from benchmarks.release import Version, then_and_today
from tests.servers import Api, RefusalError, Server, kill, wait_until

SCALE = float(os.environ.get("HARWEB_BENCH_SCALE", "1"))
IMPORTS, READERS = 8, 20
INGESTED, ON_TRACK = round(500_000 * SCALE), round(100_000 * SCALE)
FRAMES = round(50_000 * SCALE)
"""Of each trial's prediction."""
TEAM_S, TEAM_STEP, LARGEST_TEAM = max(8 * SCALE, 2), 20, max(round(320 * SCALE), 20)
SAVE_EVERY_S, RELEASE_S = 0.2, 60
_FILL = """
import dataclasses, json, os
from benchmarks import load_data
load_data._add_many_trials = lambda project: None
print(json.dumps(dataclasses.asdict(load_data.fill(dict(os.environ)))))
"""


def at_once(calls: int, call: Callable[[int], Any]) -> None:
    with ThreadPoolExecutor(calls) as pool:
        list(pool.map(call, range(calls)))


@dataclass
class Owner:
    """Does the heavy work. The labeller's project has the results, and another the long trials."""

    api: Api
    lab: Lab

    def _listed(self, project: int, what: str) -> Any:
        return self.api("GET", f"projects/{project}/{what}/")["results"]

    def import_predictions(self, times: int = IMPORTS) -> None:
        chance, names = np.random.default_rng(0), np.array(["walk", "run", "sit", "stairs"])
        frames = names[chance.integers(4, size=(ANNOTATORS, FRAMES // 25))].repeat(25, axis=1)
        trials = [{"trial": f"s{n}/t1", "frames": own.tolist()} for n, own in enumerate(frames)]
        body = {"predictions": trials, "rate_hz": FRAMES / TRIAL_S}
        path = f"projects/{self.lab.project}/predictions/"
        at_once(times, lambda _: self.api("POST", path, body))

    def _read_result(self, path: str) -> None:
        """Each reader leaves out another subject, so that none is served from what is kept."""
        path = path.format(self._listed(self.lab.project, "results")[0]["id"])
        subjects = [f"subject=s{number}" for number in range(ANNOTATORS)]
        headers = {"Cookie": self.lab.owner_cookie.strip()}

        def read(number: int) -> None:
            with closing(http.client.HTTPConnection("127.0.0.1", self.api.port)) as line:
                line.request(
                    "GET", f"{path}?{'&'.join(np.delete(subjects, number))}", None, headers
                )
                reply = line.getresponse()
                if (text := reply.read()) and reply.status != 200:
                    raise RefusalError(reply.status, text)

        at_once(READERS, read)

    def read_reports(self) -> None:
        self._read_result("/api/v1/results/{}/files/report.html")

    def open_results(self) -> None:
        self._read_result("/results/{}/")

    def ingest(self, labels: int = INGESTED) -> None:
        samples = (f"{n / 5},{n % 7},0,1\n" for n in range(labels + 1))
        rows = (f"{n / 5},{(n + 1) / 5},{('walk', 'sit')[n % 2]}\n" for n in range(labels))
        files = {
            f"s{labels}/t1/wrist.csv": "time,acc_x,acc_y,acc_z\n" + "".join(samples),
            f"s{labels}/t1/labels.csv": "start,end,label\n" + "".join(rows),
        }
        listed = [{"path": path, "size": len(content)} for path, content in files.items()]
        made = self.api("POST", f"projects/{self.lab.large_project}/uploads/", {"files": listed})
        upload = f"uploads/{made['id']}/"
        for number, content in enumerate(files.values()):
            self.api("PUT", f"{upload}files/{number}/", content.encode())
        for step, body in (("read", None), ("store", {"confirmed": True})):
            self.api("POST", f"{upload}{step}/", body)
            wait_until(lambda: self.api("GET", upload)["job"]["ended_at"], f"the {step}", 900)
        if (state := self.api("GET", upload))["state"] != "done":
            raise RuntimeError(f"The ingest failed: {state}")

    def _long_track(self) -> Any:
        [trial] = self._listed(self.lab.large_project, "trials")
        return self.api("GET", f"trials/{trial['id']}/tracks/")[0]

    def download_labels(self) -> None:
        path = f"trials/{self._long_track()['trial']}/label-file/?format=csv"
        at_once(READERS, lambda _: self.api.send("GET", path))

    def merge(self) -> None:
        [tier] = self._listed(self.lab.large_project, "tiers")
        first, second = (activity["id"] for activity in tier["activities"])
        self.api("POST", f"activities/{first}/merge/", {"into": second})

    def restore(self) -> None:
        """Empty it, and bring all back."""
        for number in (0, 1):
            self.api("POST", f"tracks/{self._long_track()['id']}/revisions/{number}/restore/")

    def erase(self) -> None:
        """The labels are deleted after the answer, so this waits some more."""
        [subject] = self._listed(self.lab.large_project, "subjects")
        self.api("POST", f"subjects/{subject['id']}/erase/", {"name": subject["name"]})
        time.sleep(5 * SCALE)


WORK: dict[str, Callable[[Owner], None]] = {
    f"{IMPORTS} imports of {ANNOTATORS * FRAMES:,} frames": Owner.import_predictions,
    f"{READERS} reports": Owner.read_reports,
    f"{READERS} result pages": Owner.open_results,
    f"an ingest of {INGESTED:,} labels": Owner.ingest,
    f"{READERS} downloads of {ON_TRACK:,} labels": Owner.download_labels,
    f"merging on a track of {ON_TRACK:,}": Owner.merge,
    f"restoring on a track of {ON_TRACK:,}": Owner.restore,
    f"erasing a subject with {ON_TRACK:,} labels": Owner.erase,
}


def filled(version: Version) -> Lab:
    """Each version makes the lab with its own code. It has one result and one long track."""
    environment = version.server().environment
    made = subprocess.check_output(
        [sys.executable, "-c", _FILL], cwd=version.source, env=environment
    )
    fields = json.loads(made)
    lab = Lab(**fields | {"seats": [Seat(**seat) for seat in fields["seats"]]})
    server = version.server().start()
    try:
        owner = Owner(Api(server.port, lab.owner_token), lab)
        owner.import_predictions(times=1)
        owner.ingest(ON_TRACK)
    finally:
        server.stop()
    return lab


@contextmanager
def on_a_copy(version: Version) -> Iterator[Server]:
    """Each piece of work starts from the same data, and leaves nothing running."""
    copy = replace(version, data_dir=version.data_dir.with_name("copy"))
    shutil.copytree(version.data_dir, copy.data_dir, ignore=shutil.ignore_patterns("run"))
    server = copy.server().start()
    try:
        yield server
    finally:
        kill(*server.family())
        shutil.rmtree(copy.data_dir)


def slowest_save(
    version: Version, lab: Lab, work: Callable[[Owner], None], most_s: float | None = None
) -> tuple[float, float | None]:
    """Return its seconds, and the work's unless that was stopped."""
    seat, over, times = lab.seats[0], threading.Event(), []

    def save(api: Api) -> None:
        while not over.is_set():
            marker = {"uid": f"at-{time.time_ns()}", "start": 1, "end": 1, "kind": "marker"}
            began = time.perf_counter()
            try:
                api("POST", f"tracks/{seat.track}/edits/", {"add": [marker]})
            finally:
                times.append(time.perf_counter() - began)
            over.wait(SAVE_EVERY_S)

    with ThreadPoolExecutor(2) as pool, on_a_copy(version) as server:
        owner = Owner(Api(server.port, lab.owner_token), lab)
        saving = pool.submit(save, Api(server.port, seat.token))
        working = pool.submit(timed, lambda: work(owner))
        is_done = bool(wait([working], most_s).done)
        over.set()
        if is_done:
            saving.result()
            return max(times), working.result()[1]
    with suppress(OSError, http.client.HTTPException, RefusalError):
        saving.result()
    return max(times), None


def largest_team(port: int, lab: Lab) -> Measurement:
    """Double the team, then halve the step, until pans or saves just take 200 ms or one fails."""
    numbers, tried = count(), []

    def is_held(size: int) -> bool:
        seats = (lab.seats[number % ANNOTATORS] for number in range(size))
        team = [
            Annotator(seat, Api(port, seat.token), next(numbers) // ANNOTATORS) for seat in seats
        ]
        slow_ms = max(np.percentile(ms, 95) for ms in work_together(team, TEAM_S).values())
        tried.append(f"{size}: {slow_ms:.0f} ms")
        return bool(slow_ms <= 200) and not any(each.errors for each in team)

    is_held(TEAM_STEP)  # The server starts its threads and connections.
    tried.clear()
    held, size = 0, TEAM_STEP
    while size <= LARGEST_TEAM and is_held(size):
        held, size = size, 2 * size
    while size - held > TEAM_STEP and held < LARGEST_TEAM:
        middle = (held + size) // 2
        held, size = (middle, size) if is_held(middle) else (held, middle)
    what = "The largest team whose pans and saves take 200 ms at the 95th percentile"
    beside = f"{', '.join(tried)}; the simulated team runs on the same cores"
    return Measurement(what, held, "annotators", at_least=ANNOTATORS, beside=beside)


def run() -> Iterator[Measurement]:
    with then_and_today() as (then, today):
        old_lab, lab = filled(then), filled(today)
        for what, work in WORK.items():
            old_s, old_took_s = slowest_save(then, old_lab, work, RELEASE_S)
            slowest_s, took_s = slowest_save(today, lab, work)
            stopped = "" if old_took_s else f" before it was stopped at {RELEASE_S} s"
            beside = f"0.1.0: {old_s:.2g} s{stopped}. Today's work took {took_s:.0f} s"
            yield Measurement(
                f"A labeller's slowest save beside {what}", slowest_s, "s", None, 1, beside
            )
        with on_a_copy(today) as server:
            yield largest_team(server.port, lab)
