"""A day of samples from a server to a frame, beside a read of the same from a Parquet file."""

import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl
import psutil

from benchmarks.commands import data_folder, harweb
from benchmarks.harness import Measurement, timed
from benchmarks.long_trials import write_day
from harweb.client import connect
from tests.servers import Server

ROUNDS = 3
_IMPORT = "import time; t = time.process_time(); import harweb; print(time.process_time() - t)"
_SLOW_READER_S = 2


def _import_ms() -> float:
    runs = (subprocess.check_output([sys.executable, "-c", _IMPORT]) for _ in range(ROUNDS))
    return 1000 * min(map(float, runs))


def _peak_mb(processes: list[psutil.Process]) -> float:
    if sys.platform != "linux":
        return sum(each.memory_info().rss for each in processes) / 1e6
    statuses = (Path(f"/proc/{each.pid}/status").read_text() for each in processes)
    return sum(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) * 1024 / 1e6


def _cost(work: Callable[[], object], server: list[psutil.Process]) -> tuple[float, float]:
    """Return the processor seconds of this process and the server together, and the wall's."""

    def used_s() -> float:
        return time.process_time() + sum(sum(each.cpu_times()[:2]) for each in server)

    before_s, wall_s = used_s(), timed(work)[1]
    return used_s() - before_s, wall_s


def _download_slowly(url: str, token: str) -> None:
    """In one request, from a reader that stalls: a server that buffered would hold it all."""
    request = urllib.request.Request(url, headers={"Authorization": f"Token {token}"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
        time.sleep(_SLOW_READER_S)
        while reply.read(1 << 20):
            pass


def run() -> Iterator[Measurement]:
    yield Measurement("Processor time of `import harweb`", _import_ms(), "ms", at_most=50)
    with data_folder() as folder:
        write_day(folder / "study" / "s1" / "day", seed=0)
        harweb("ingest", folder / "study", "--project", "days")
        server = Server(folder, "--workers", "0").start()
        try:
            token = server.admin_api().token
            connection = connect(server.url, token, cache=folder / "client", progress=False)
            trial = connection.project("days").trial("s1/day")
            for hour in range(ROUNDS):
                trial.samples("wrist", start=hour * 3600, end=(hour + 1) * 3600)
            hour_mb = _peak_mb(server.family())

            day, local = trial.samples("wrist"), folder / "day.parquet"
            assert day.equals(
                pl.read_parquet(next(folder.glob("study/*/*/wrist.parquet"))).rename(
                    {"time (s)": "time"}
                )
            )
            day.write_parquet(local)
            read, fetched, cached = [], [], []
            for _ in range(ROUNDS):
                connection.clear_cache()
                read.append(_cost(lambda: pl.read_parquet(local), []))
                fetched.append(_cost(lambda: trial.samples("wrist"), server.family()))
                cached.append(_cost(lambda: trial.samples("wrist"), server.family()))
            path = f"/api/v1/streams/{trial.streams[0].id}/samples/values.npy"
            _download_slowly(server.url + path, token)
            day_mb = _peak_mb(server.family())
        finally:
            server.stop()
            server.log.unlink()
    for clock, which in enumerate(("processor time, the server's included", "wall time")):
        read_s, fetched_s, cached_s = (min(c[clock] for c in cs) for cs in (read, fetched, cached))
        yield Measurement(
            f"24 h of six channels at 100 Hz to a frame, over polars.read_parquet: {which}",
            fetched_s / read_s,
            "×",
            at_most=5,
            beside=f"{fetched_s:.2f} s and {read_s:.2f} s; {cached_s:.2f} s from the cache",
        )
    yield Measurement(
        "Growth of the server's peak memory, from sending an hour to sending the day (207 MB)",
        day_mb - hour_mb,
        "MB",
        at_most=20,
        beside=f"{hour_mb:.0f} MB after an hour",
    )
