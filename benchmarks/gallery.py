"""A gallery of 5,000 labels beside one of 50, and how well oddness finds mislabelled events."""

import statistics
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from benchmarks.commands import data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.trials import labelled_trials, swap_labels
from evaluation.gallery.oddness import extract, oddness, stack

if TYPE_CHECKING:
    from harweb.accounts.models import User

MANY, FEW = 5_000, 50
TRIALS = 50
"""Of both projects, so that they differ only in their labels."""
REPEATS = 15
AS_FAST = 1.25
"""Times the small gallery's time. That is a few hundredths of a second, which nobody sees."""
SWAPPED_SHARE = 0.03
READ_SHARE = 0.1


def run() -> Iterator[Measurement]:
    with data_folder():
        start_django()
        names = [name for name in ("gait", "hapt") if (SHARED_DATA / f"{name}.zip").exists()]
        for name in names:
            harweb("ingest", SHARED_DATA / f"{name}.zip", "--project", name)
            yield swaps_found(name)
        yield from opening()


def opening() -> Iterator[Measurement]:
    from django.core.management import call_command

    from harweb.accounts.services import create_user
    from tests.factories import client_of, run_jobs

    call_command("migrate", verbosity=0)
    user = create_user("demo-reviewer")
    client = client_of(user)
    galleries = {count: project_with(user, count) for count in (MANY, FEW)}

    def open_ms(count: int, sort: str = "score") -> float:
        """The processor time of the page and of its first plots."""
        activity, began = galleries[count], time.process_time()
        query = {"activity": activity.pk, "sort": sort}
        for path in (
            f"/projects/{activity.tier.project_id}/gallery/",
            f"/api/v1/tiers/{activity.tier_id}/gallery/",
        ):
            assert client.get(path, query, HTTP_HOST="localhost").status_code == 200
        return 1000 * (time.process_time() - began)

    def compared(what: str, many_ms: float, few_ms: float) -> Measurement:
        beside = f"{FEW} labels: {few_ms:.0f} ms"
        what = f"Opening a gallery of {MANY:,} labels, {what}"
        return Measurement(what, many_ms, "ms", at_most=round(AS_FAST * few_ms), beside=beside)

    open_ms(FEW, "subject")  # The first request also loads code and templates.
    yield compared("for the first time", open_ms(MANY), open_ms(FEW))
    began = time.process_time()
    client.post(f"/api/v1/activities/{galleries[MANY].pk}/oddness/", HTTP_HOST="localhost")
    run_jobs()
    yield Measurement("The job that then ranks them by oddness", time.process_time() - began, "s")
    for sort, what in (("score", "oddest first"), ("longest", "longest first")):
        pairs = [(open_ms(MANY, sort), open_ms(FEW, sort)) for _ in range(REPEATS)]
        yield compared(what, *map(statistics.median, zip(*pairs, strict=True)))


def project_with(user: "User", count: int) -> Any:
    """Return the activity of a new project that has this many labels of it."""
    from annotations.activities.services import main_tier
    from harweb.projects.services import create_project
    from tests.factories import make_trial

    project, chance = create_project(f"{count} labels", user), np.random.default_rng(count)
    for trial in range(TRIALS):
        lengths = chance.uniform(0.8, 1.6, count // TRIALS).tolist()
        labels = [(3 * at + 1, 3 * at + 1 + length, "step") for at, length in enumerate(lengths)]
        make_trial(project, f"s{trial}/t1", labels, seconds=3 * MANY // TRIALS)
    return main_tier(project).activities.get()


def swaps_found(name: str) -> Measurement:
    trials = labelled_trials(name)
    truths, swapped = swap_labels([truth for _, truth in trials], SWAPPED_SHARE, seed=0)
    by_oddness = by_length = 0
    for activity in {each for truth in truths for each in truth.names}:
        rows = [[row[:2] for row in truth.rows() if row[2] == activity] for truth in truths]
        spans = {at: np.array(each) for at, each in enumerate(rows) if each}
        is_swapped = np.array([(at, a) in swapped for at in spans for a, _ in rows[at]])
        read = round(READ_SHARE * len(is_swapped))
        found = oddness(stack([extract(trials[at][0], each) for at, each in spans.items()]))
        lengths = np.log(np.diff(np.vstack(list(spans.values())))[:, 0])
        by_oddness += is_swapped[np.argsort(-found)[:read]].sum()
        by_length += is_swapped[np.argsort(-abs(lengths - np.median(lengths)))[:read]].sum()
    return Measurement(
        f"Of {len(swapped)} swapped labels of {name}, those in the oddest {READ_SHARE:.0%}",
        100 * by_oddness / len(swapped),
        "%",
        beside=f"by unusual length: {by_length / len(swapped):.0%}; at random: {READ_SHARE:.0%}",
    )
