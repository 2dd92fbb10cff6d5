"""A labeller's slowest save beside other people's heavy work, and the largest team that is held.

HARWEB_BENCH_SCALE=0.01 shrinks all of it, to check the benchmark itself.
"""

import os
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import load_data
from benchmarks.harness import Measurement, in_fresh_process, timed
from benchmarks.load import Annotator, work_together
from benchmarks.load_data import ANNOTATORS, TRIAL_S, Lab, Seat
from tests.servers import Api, Server, wait_until

SCALE = float(os.environ.get("HARWEB_BENCH_SCALE", "1"))
IMPORTS, REPORTS, LABELS = 8, 20, round(500_000 * SCALE)
FRAMES = round(50_000 * SCALE)
"""Of each trial's prediction."""
TEAM_S, TEAM_STEP, LARGEST_TEAM = max(15 * SCALE, 2), 20, max(round(400 * SCALE), 20)
SAVE_EVERY_S = 0.2


def slowest_save_s(api: Api, seat: Seat, work: Callable[[], object]) -> tuple[float, float]:
    """Save again and again during the work. Return the slowest, and how long the work took."""
    over, times = threading.Event(), []

    def save_one() -> None:
        marker = {"uid": f"at-{time.time_ns()}", "start": 1, "end": 1, "kind": "marker"}
        api("POST", f"tracks/{seat.track}/edits/", {"add": [marker]})

    def save() -> None:
        times.append(timed(save_one)[1])
        while not over.wait(SAVE_EVERY_S):
            times.append(timed(save_one)[1])

    with ThreadPoolExecutor(1) as beside:
        saving = beside.submit(save)
        try:
            _, took_s = timed(work)
        finally:
            over.set()
        saving.result()
    return max(times), took_s


def at_once(calls: int, call: Callable[[int], Any]) -> list[Any]:
    with ThreadPoolExecutor(calls) as pool:
        return list(pool.map(call, range(calls)))


def predictions() -> dict[str, Any]:
    chance, names = np.random.default_rng(0), np.array(["walk", "run", "sit", "stairs"])
    frames = (names[chance.integers(4, size=FRAMES // 25)].repeat(25) for _ in range(ANNOTATORS))
    trials = [{"trial": f"s{n}/t1", "frames": own.tolist()} for n, own in enumerate(frames)]
    return {"predictions": trials, "rate_hz": FRAMES / TRIAL_S}


def ingest(owner: Api, project: int, labels: int) -> None:
    samples = (f"{n / 5},{n % 7},0,1\n" for n in range(labels + 1))
    rows = (f"{n / 5},{(n + 1) / 5},{('walk', 'sit')[n % 2]}\n" for n in range(labels))
    files = {
        "long/t1/wrist.csv": ("time,acc_x,acc_y,acc_z\n" + "".join(samples)).encode(),
        "long/t1/labels.csv": ("start,end,label\n" + "".join(rows)).encode(),
    }
    listed = [{"path": path, "size": len(content)} for path, content in files.items()]
    upload = f"uploads/{owner('POST', f'projects/{project}/uploads/', {'files': listed})['id']}/"
    for number, content in enumerate(files.values()):
        owner("PUT", f"{upload}files/{number}/", content)
    for step, body in (("read", None), ("store", {"confirmed": True})):
        owner("POST", f"{upload}{step}/", body)
        wait_until(lambda: owner("GET", upload)["job"]["ended_at"], f"the {step}", 900)
    if (state := owner("GET", upload))["state"] != "done":
        raise RuntimeError(f"The ingest failed: {state}")


def beside_heavy_work(port: int, lab: Lab) -> Iterator[Measurement]:
    owner, seat, body = Api(port, lab.owner_token), lab.seats[0], predictions()
    project = f"projects/{lab.project}"

    def reports() -> None:
        result = owner("GET", f"{project}/results/")["results"][0]["id"]
        # Each leaves out another subject, so that none is served from what is kept.
        subjects = [f"subject=s{number}" for number in range(ANNOTATORS)]
        path = f"results/{result}/files/report.html?"
        at_once(REPORTS, lambda n: owner.send("GET", path + "&".join(np.delete(subjects, n))))

    def imports() -> None:
        at_once(IMPORTS, lambda _: owner("POST", f"{project}/predictions/", body))

    heavy: dict[str, Callable[[], object]] = {
        f"{IMPORTS} imports of {ANNOTATORS * FRAMES:,} frames": imports,
        f"{REPORTS} reports": reports,
        f"an ingest of {LABELS:,} labels": lambda: ingest(owner, lab.large_project, LABELS),
    }
    labeller = Api(port, seat.token)
    alone_s, _ = slowest_save_s(labeller, seat, lambda: time.sleep(2))
    for what, work in heavy.items():
        slowest_s, took_s = slowest_save_s(labeller, seat, work)
        beside = f"alone {alone_s:.2f} s; the work took {took_s:.0f} s"
        yield Measurement(
            f"A labeller's slowest save beside {what}", slowest_s, "s", None, 1, beside
        )


def largest_team(port: int, lab: Lab) -> Measurement:
    """Grow the team until pans or saves pass 200 ms at the 95th percentile, or one fails."""
    held, tried, numbers = 0, [], count()
    for size in range(TEAM_STEP, LARGEST_TEAM + 1, TEAM_STEP):
        seats = (lab.seats[number % ANNOTATORS] for number in range(size))
        team = [
            Annotator(seat, Api(port, seat.token), next(numbers) // ANNOTATORS) for seat in seats
        ]
        slow_ms = max(np.percentile(ms, 95) for ms in work_together(team, TEAM_S).values())
        tried.append(f"{size}: {slow_ms:.0f} ms")
        if slow_ms > 200 or any(each.errors for each in team):
            break
        held = size
    what = "The largest team whose pans and saves take 200 ms at the 95th percentile"
    beside = f"{', '.join(tried)}; the simulated team runs on the same cores"
    return Measurement(what, held, "annotators", at_least=ANNOTATORS, beside=beside)


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as scratch:
        data_dir, urls = Path(scratch, "data"), {"DATABASE_URL": "", "REDIS_URL": ""}
        lab, _ = in_fresh_process(load_data.fill, urls | {"HARWEB_DATA_DIR": str(data_dir)}, False)
        server = Server(data_dir, "--no-link", HARWEB_WEB_PROCESSES="", **urls).start()
        try:
            yield from beside_heavy_work(server.port, lab)
            yield largest_team(server.port, lab)
        finally:
            server.stop()
