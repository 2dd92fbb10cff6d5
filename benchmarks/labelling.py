"""The keys, clicks and drags that bring a set to its ground truth, by hand and with assistance.

The simulated labeller knows an event when they see it, and never slips. They page through every
trial either way, and draw each event that has no label yet. With assistance they also search the
subject for the like of what they drew, and judge the hits in the gallery. They search for an
activity again for as long as its last search saved them work.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals.recording import Recording
from benchmarks.commands import data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.similar import Trials, overlaps
from benchmarks.trials import labelled_trials
from evaluation.recognition.sensors import find_sensors
from evaluation.similar.search.candidates import Query
from evaluation.similar.search.feedback import rerank
from evaluation.similar.search.query import Searcher

SETS = {"gait": (0.1, 1 / 3), "stereotypy": (1.0, 0.999)}
"""How far an edge may be off, in seconds, and the most actions for each one by hand."""
TOLERANCES_ON_SCREEN = 250
"""The timeline is zoomed so that the tolerance is about four pixels."""
DRAW = 2
"""A drag and the activity's key."""
SEARCH = 3
"""`*`, `#` for the gallery, and the way back."""
CHOOSE_SCOPE = 2
RELABEL = 2
"""A click on the tile and the activity's key."""
TILES = 36
RECOGNISED_FROM = 0.4
"""A tile that overlaps its event by less of their union is struck out, and not mended."""


def run() -> Iterator[Measurement]:
    with data_folder():
        start_django()
        for name in SETS:
            if (SHARED_DATA / f"{name}.zip").exists():
                harweb("ingest", SHARED_DATA / f"{name}.zip", "--project", name)
                yield compare(name, labelled_trials(name))


def compare(name: str, trials: Trials) -> Measurement:
    tolerance_s, target = SETS[name]
    by_subject = defaultdict(list)
    for trial in trials:
        by_subject[trial[0].subject].append(trial)
    moving = sum(_moves(recording, tolerance_s) for recording, _ in trials)
    by_hand = moving + DRAW * sum(len(truth) for _, truth in trials)
    assisted = moving + CHOOSE_SCOPE
    assisted += sum(Labeller.of(own, tolerance_s).label_all() for own in by_subject.values())
    return Measurement(
        f"{name}: actions with assistance for each one by hand, edges within {tolerance_s:g} s",
        assisted / by_hand,
        at_most=round(target, 3),
        beside=f"{assisted:,} against {by_hand:,}, of which {moving:,} move through the trials",
    )


def _moves(recording: Recording, tolerance_s: float) -> int:
    """Zoom in, page to the end, mark the trial as finished, and open the next."""
    screens = math.ceil(recording.duration_us / US_PER_S / (TOLERANCES_ON_SCREEN * tolerance_s))
    return math.ceil(math.log2(screens)) + screens - 1 + 2


@dataclass
class Labeller:
    """Labels one subject's trials."""

    recordings: list[Recording]
    events: NDArray[np.int64]
    """Rows of (trial, start, end)."""
    activities: list[str]
    tolerance_us: float
    labelled: set[int] = field(default_factory=set)

    @classmethod
    def of(cls, trials: Trials, tolerance_s: float) -> "Labeller":
        rows = [(at, *row) for at, (_, truth) in enumerate(trials) for row in truth.rows()]
        events, activities = np.array([row[:3] for row in rows]), [row[3] for row in rows]
        return cls([each for each, _ in trials], events, activities, tolerance_s * US_PER_S)

    def label_all(self) -> int:
        """Return the number of actions."""
        actions, given_up = 0, set()
        for event, activity in enumerate(self.activities):
            if event in self.labelled:
                continue
            self.labelled.add(event)
            actions += DRAW
            if activity not in given_up:
                before = len(self.labelled)
                actions += (spent := self._search(event))
                if spent >= DRAW * (len(self.labelled) - before):
                    given_up.add(activity)
        return actions

    def _search(self, example: int) -> int:
        own, start_us, end_us = self.events[example].tolist()
        order = [own, *(at for at in range(len(self.recordings)) if at != own)]
        recordings = [self.recordings[at] for at in order]
        searcher = Searcher(Query(recordings[0], start_us, end_us, find_sensors(recordings[0])))
        hits = searcher.find(recordings, 5 * TILES + len(self.labelled))
        spans = np.array([(order[hit.trial], hit.start_us, hit.end_us) for hit in hits])
        free = np.flatnonzero(self._labelled_share(spans) <= 0.5)
        hits, spans = [hits[at] for at in free], spans[free]
        similarities = np.array([hit.similarity for hit in hits])
        embeddings, verdicts = searcher.embed(recordings, hits), np.zeros(len(hits), int)
        actions = SEARCH
        while not verdicts.all():
            ranked = np.argsort(-rerank(similarities, embeddings, verdicts), kind="stable")
            page = ranked[verdicts[ranked] == 0][:TILES]
            spent, taken, read_all = self._judge(spans[page], self.activities[example])
            actions += spent
            verdicts[page] = -1
            verdicts[page[taken]] = 1
            if not read_all:
                break
        return actions

    def _labelled_share(self, spans: NDArray[np.int64]) -> NDArray[np.float64]:
        labels = self.events[sorted(self.labelled)]
        trials, starts, ends = spans.T[:, :, None]
        shared = np.minimum(ends, labels[:, 2]) - np.maximum(starts, labels[:, 1])
        return (np.maximum(shared, 0) * (trials == labels[:, 0]) / (ends - starts)).sum(axis=1)

    def _judge(self, tiles: NDArray[np.int64], activity: str) -> tuple[int, list[int], bool]:
        """Mend or strike each tile, up to where it pays to strike all the rest with one click.

        Return the actions, the tiles that were accepted as `activity`, and whether to read on.
        """
        shown: list[int | None] = []
        costs = []
        for tile, shares in zip(tiles, overlaps(tiles, self.events), strict=True):
            event = int(shares.argmax())
            edges = int((np.abs(tile - self.events[event])[1:] > self.tolerance_us).sum())
            cost = edges + RELABEL * (self.activities[event] != activity)
            is_new = event not in self.labelled and event not in shown
            is_kept = is_new and shares[event] >= RECOGNISED_FROM and cost <= DRAW
            shown.append(event if is_kept else None)
            costs.append(cost if is_kept else 1)
        saved = [
            DRAW * (event is not None) - cost for event, cost in zip(shown, costs, strict=True)
        ]
        stop = int(np.argmax(np.cumsum([0, *saved])))
        kept = {at: event for at, event in enumerate(shown[:stop]) if event is not None}
        self.labelled |= set(kept.values())
        # Strike the rest, and save the page. A page with nothing to keep is simply left.
        closing = (stop < len(tiles)) + 1 if kept else 0
        taken = [at for at, event in kept.items() if self.activities[event] == activity]
        return sum(costs[:stop]) + closing, taken, stop > 0.75 * TILES
