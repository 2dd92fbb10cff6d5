"""The timeline on a day at 100 Hz with six channels and 10,000 labels, beside five minutes."""

import http.client
import os
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import django
import numpy as np
import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream
from benchmarks.harness import Measurement, timed
from tests import chromium
from tests.servers import Server

RATE_HZ = 100
DAY_S, SHORT_S = 86_400, 300
DAY_LABELS = 10_000
OPENINGS = 7
WINDOWS = 400
PIXELS = 1024
FRAMES = 360

# One wheel event a frame: zoom in, pan, zoom further to single samples, pan, and zoom back out.
SWEEP = """async (frames) => {
  const canvas = document.querySelector('.lane[data-lane^="stream/"] canvas');
  const { left, top, width } = canvas.getBoundingClientRect();
  const moves = [[0, -38], [25, 0], [0, -38], [-25, 0], [0, 38], [0, 38]];
  const stamps = [];
  for (let frame = 0; frame < frames; frame++) {
    const [deltaX, deltaY] = moves[Math.floor((frame * moves.length) / frames)];
    const place = { clientX: left + width * 0.4, clientY: top + 20 };
    canvas.dispatchEvent(new WheelEvent("wheel", { deltaX, deltaY, ...place }));
    stamps.push(await new Promise(requestAnimationFrame));
  }
  return stamps;
}"""


@dataclass(frozen=True)
class Stored:
    page: str
    stream: int
    seconds: int


def recording(seconds: int) -> tuple[Recording, Track]:
    chance = np.random.default_rng(seconds)
    count = round(DAY_LABELS * seconds / DAY_S)
    edges = np.sort(chance.choice(seconds * RATE_HZ, 2 * count, replace=False))
    names = chance.choice(["walk", "run", "sit", "stand", "cycle", "stairs"], count)
    spans = (edges * (US_PER_S // RATE_HZ)).reshape(-1, 2).tolist()
    rows = [(start, end, str(name)) for (start, end), name in zip(spans, names, strict=True)]
    lengths = np.diff(np.r_[0, edges, seconds * RATE_HZ])
    values = chance.standard_normal((seconds * RATE_HZ, 6), dtype=np.float32)
    values *= np.repeat(chance.uniform(0.02, 1, len(lengths)).astype(np.float32), lengths)[:, None]
    channels = tuple(
        Channel(f"{quantity}_{axis}", quantity, axis, unit)
        for quantity, unit in (("acceleration", "g"), ("angular_velocity", "rad/s"))
        for axis in "xyz"
    )
    stream = Stream("wrist", "motion", "wrist", channels, Samples(values, RATE_HZ))
    duration_us = seconds * US_PER_S
    whole = Recording(f"simulated/{seconds}", "simulated", duration_us, (stream,))
    return whole, Track.from_rows(rows, duration_us)


def fill(data_dir: Path) -> tuple[Stored, Stored, str, str]:
    """Return the day, the five minutes, a sign-in link and an API token."""
    os.environ.update(HARWEB_DATA_DIR=str(data_dir), DJANGO_SETTINGS_MODULE="harweb.settings")
    django.setup()
    from django.urls import reverse

    from annotations.trials.services.building import create_trial
    from harweb.accounts.models import ApiToken
    from harweb.accounts.services import create_user, sign_in_url
    from harweb.projects.services import create_project

    user = create_user("demo-labeller")
    project = create_project("Benchmark", user)

    def store(seconds: int) -> Stored:
        trial = create_trial(project, *recording(seconds))
        return Stored(reverse("timeline", args=[trial.pk]), trial.streams.get().pk, seconds)

    token = ApiToken.issue(user=user, name="benchmark")[1]
    return store(DAY_S), store(SHORT_S), sign_in_url(user), token


def first_paint_ms(page: Page, trial: Stored) -> float:
    """From asking for the page until every signal and label is drawn."""
    page.goto("about:blank")
    page.goto(trial.page)
    mark = "() => performance.getEntriesByName('timeline-painted')[0]?.startTime"
    painted_ms: float = page.wait_for_function(mark, polling=100).json_value()
    page.wait_for_load_state("networkidle")
    return painted_ms


def windows(port: int, token: str, trial: Stored) -> tuple[float, float]:
    """Return the 95th percentile in ms and the largest answer in kB, over all zooms."""
    chance = np.random.default_rng(0)
    connection = http.client.HTTPConnection("127.0.0.1", port)

    def ask(start: float, end: float) -> int:
        query = f"start={start}&end={end}&pixels={PIXELS}"
        path = f"/api/v1/streams/{trial.stream}/window/?{query}"
        connection.request("GET", path, headers={"Authorization": f"Token {token}"})
        answer = connection.getresponse()
        assert answer.status == 200
        return len(answer.read())

    lengths = np.exp(chance.uniform(0, np.log(trial.seconds), WINDOWS))
    starts = chance.uniform(0, trial.seconds - lengths)
    asked = [timed(partial(ask, *pair)) for pair in zip(starts, starts + lengths, strict=True)]
    sizes, seconds = np.array(asked).T
    return 1000 * float(np.percentile(seconds, 95)), sizes.max() / 1000


def frames_per_second(page: Page, trial: Stored) -> tuple[float, float]:
    """Return the rate during a sweep, and the page's own processor time a frame in ms."""
    first_paint_ms(page, trial)
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy_s() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    before_s = busy_s()
    stamps = page.evaluate(SWEEP, FRAMES)
    return 1000 * (FRAMES - 1) / (stamps[-1] - stamps[0]), 1000 * (busy_s() - before_s) / FRAMES


def tab_megabytes(browser: Browser) -> float:
    """The tab's resident memory, the code that it shares with the browser included."""
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    tabs = [psutil.Process(each["id"]) for each in processes if each["type"] == "renderer"]
    return max(tab.memory_info().rss for tab in tabs) / 1e6


def in_browser(url: str, link: str, day: Stored, short: Stored) -> Iterator[Measurement]:
    with sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        page = browser.new_page(base_url=url, viewport={"width": 1440, "height": 900})
        page.goto(link)
        cold_ms = first_paint_ms(page, day)
        pairs = [[first_paint_ms(page, trial) for trial in (day, short)] for _ in range(OPENINGS)]
        day_ms, short_ms = map(statistics.median, zip(*pairs, strict=True))
        cold = f"{cold_ms:.0f} ms on the first visit, with nothing cached"
        yield Measurement("First paint of 24 hours", day_ms, "ms", at_most=1000, beside=cold)
        beside = f"5 minutes: {short_ms:.0f} ms"
        yield Measurement("Over that of 5 minutes", day_ms / short_ms, "×", None, 1.5, beside)

        short_rate, _ = frames_per_second(page, short)
        rate, busy_ms = frames_per_second(page, day)
        beside = f"{busy_ms:.1f} ms of work a frame; 5 minutes: {short_rate:.0f} frames/s"
        yield Measurement("Pan and zoom", round(rate), "frames/s", at_least=60, beside=beside)
        samples = f"the samples are {DAY_S * RATE_HZ * 6 * 4 / 1e6:.0f} MB"
        yield Measurement("The tab after that", tab_megabytes(browser), "MB", None, 300, samples)


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as scratch:
        data_dir = Path(scratch) / "data"
        server = Server(data_dir, "--workers", "0", HARWEB_WEB_PROCESSES="2").start()
        try:
            day, short, link, token = fill(data_dir)
            yield from in_browser(server.url, link, day, short)
            day_ms, day_kb = windows(server.port, token, day)
            short_ms, short_kb = windows(server.port, token, short)
        finally:
            server.stop()
    what = f"A window of {PIXELS} pixels, 95th percentile"
    yield Measurement(what, day_ms, "ms", at_most=30, beside=f"5 minutes: {short_ms:.1f} ms")
    beside = f"5 minutes: {short_kb:.0f} kB"
    yield Measurement("The largest window", day_kb, "kB", at_most=1.1 * short_kb, beside=beside)
