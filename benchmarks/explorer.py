"""The explorer on 1,000 trials with 100,000 true events, beside 10 trials with 1,000."""

import statistics
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from playwright.sync_api import Page, sync_playwright

from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from benchmarks.commands import data_folder, start_django
from benchmarks.harness import Measurement, timed
from tests import chromium
from tests.servers import Server

if TYPE_CHECKING:
    from harweb.accounts.models import User

MANY_TRIALS, FEW_TRIALS = 1_000, 10
TRIALS_A_SUBJECT = 10
EVENTS_A_TRIAL = 100
TRIAL_S = 600
ACTIVITIES = [f"activity {number}" for number in range(12)]
REPEATS = 5

FILTERS = (
    "report/",
    "report/?subject=subject+0",
    "report/?" + "&".join(f"subject=subject+{number}" for number in range(80)),
    "report/?activity=activity+1&activity=activity+2&activity=NULL",
    "report/?by=trial&set=multi-class&strips_order=worst",
)
DRILL_DOWNS = (
    "list/?part=error",
    "list/?block=false_positive&cell=M",
    "list/?truth_event=fragmented&activity=activity+1",
    "list/?edge=start&low=0&high=0.2&offset=40",
)
OPENED = """() => {
  const [loading] = performance.getEntriesByType("navigation");
  const [paint] = performance.getEntriesByName("first-contentful-paint");
  const isDrawn = paint && document.querySelector(".figure[data-drawn]");
  return isDrawn && [Math.max(loading.loadEventEnd, paint.startTime), performance.now()];
}"""

Rows = list[tuple[float, float, str]]


def simulated(chance: np.random.Generator) -> tuple[Rows, Rows]:
    """Return a truth, and a prediction of it with errors of every kind."""
    edges = np.cumsum(chance.uniform(1, 4.5, 2 * EVENTS_A_TRIAL))
    names = chance.choice(ACTIVITIES, EVENTS_A_TRIAL)
    truth = list(zip(edges[::2].tolist(), edges[1::2].tolist(), names.tolist(), strict=True))
    shifted = edges + chance.uniform(-0.45, 0.45, len(edges))
    stretches = [each for name in names for each in (name, "")][:-1]
    for wrong in chance.choice(len(stretches), len(stretches) // 8):
        stretches[wrong] = chance.choice(["", *names[wrong // 2 :][:2]])
    prediction: Rows = []
    for start, end, name in zip(shifted, shifted[1:], stretches, strict=False):
        middle = (start + end) / 2
        pieces = (
            [(start, middle), (middle + 0.04, end)] if chance.random() < 0.05 else [(start, end)]
        )
        prediction += [(*piece, str(name)) for piece in pieces if name]
    return truth, prediction


def track(rows: Rows) -> Track:
    in_us = [(round(start * US_PER_S), round(end * US_PER_S), name) for start, end, name in rows]
    return Track.from_rows(in_us, TRIAL_S * US_PER_S)


def stored_result(user: "User", trials: int) -> str:
    """Return the address of a result on this many labelled trials, each with a stream."""
    from django.db import transaction

    from annotations.activities.services import main_tier
    from evaluation.experiments.models import Experiment
    from evaluation.results.services.storage import Outcome, save_result
    from harweb.projects.services import create_project
    from tests.factories import make_trial

    project, chance = create_project(f"{trials} trials", user), np.random.default_rng(0)
    outcomes = []
    with transaction.atomic():
        for number in range(trials):
            truth, prediction = simulated(chance)
            name = f"subject {number // TRIALS_A_SUBJECT}/trial {number}"
            trial = make_trial(project, name, truth, TRIAL_S, rate_hz=5, signal=truth[:1])
            revision = trial.tracks.get().revisions.get().pk
            aligned = {trial.streams.get().pk: [0, 0.0]}
            outcomes.append(Outcome(trial.pk, revision, track(truth), track(prediction), aligned))
    experiment = Experiment.objects.create(
        project=project, tier=main_tier(project), name="Simulated", method="imported"
    )
    return save_result(experiment, outcomes).get_absolute_url()


def queries(user: "User", result: str) -> int:
    """Count those of the page, every filter and every drill-down together."""
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    client = Client(headers={"host": "127.0.0.1"})
    client.force_login(user)
    with CaptureQueriesContext(connection) as made:
        for part in ("", *FILTERS, *DRILL_DOWNS):
            assert client.get(result + part).status_code == 200
    return len(made)


def opening_ms(page: Page, result: str) -> list[float]:
    """From asking for the page until it is loaded and painted, and until a chart is drawn."""
    page.goto("about:blank")
    page.goto(result, wait_until="commit")
    times_ms: list[float] = page.wait_for_function(OPENED).json_value()
    page.wait_for_load_state("networkidle")
    return times_ms


def answer_ms(page: Page, address: str) -> float:
    replies = [timed(partial(page.request.get, address)) for _ in range(REPEATS)]
    assert all(reply.ok for reply, _ in replies)
    return 1000 * statistics.median(seconds for _, seconds in replies)


def in_browser(page: Page, many: str, few: str) -> Iterator[Measurement]:
    def beside(few_ms: float) -> str:
        return f"{FEW_TRIALS} trials: {few_ms:.0f} ms"

    cold_ms, _ = opening_ms(page, many)
    (open_ms, chart_ms), (few_open_ms, few_chart_ms) = (
        np.median([opening_ms(page, each) for _ in range(REPEATS)], axis=0) for each in (many, few)
    )
    cold = f"{beside(few_open_ms)}; a new server with nothing cached: {cold_ms:.0f} ms"
    yield Measurement(
        "The page opens, with the SET and its tables", open_ms, "ms", None, 1000, cold
    )
    what = "Plotly has started and drawn the first chart"
    yield Measurement(what, chart_ms, "ms", beside=beside(few_chart_ms))
    for what, parts in ("filter", FILTERS), ("drill-down", DRILL_DOWNS):
        many_ms, few_ms = (max(answer_ms(page, each + p) for p in parts) for each in (many, few))
        slowest = f"The slowest {what} of {len(parts)} answers"
        yield Measurement(slowest, many_ms, "ms", at_most=300, beside=beside(few_ms))


def run() -> Iterator[Measurement]:
    with data_folder() as folder:
        start_django()
        from harweb.accounts.services import create_user, sign_in_url

        user = create_user("demo-researcher")
        many, few = (stored_result(user, trials) for trials in (MANY_TRIALS, FEW_TRIALS))
        baseline = queries(user, few)
        what = f"Queries for {1 + len(FILTERS + DRILL_DOWNS)} views of {MANY_TRIALS:,} trials"
        beside = f"{FEW_TRIALS} trials: {baseline}"
        yield Measurement(what, queries(user, many), at_most=baseline, beside=beside)
        server = Server(folder, "--workers", "0").start()
        try:
            link = sign_in_url(user)  # It names the port of the server that is running.
            with sync_playwright() as playwright:
                browser = chromium.launch(playwright)
                page = browser.new_page(
                    base_url=server.url, viewport={"width": 1280, "height": 900}
                )
                page.goto(link)
                yield from in_browser(page, many, few)
        finally:
            server.stop()
            server.log.unlink()
