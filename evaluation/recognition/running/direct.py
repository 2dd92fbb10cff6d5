"""Run a method on recordings that are in hand, with no database, as a test or a notebook would."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from annotations.labels.track import Track
from annotations.signals.recording import Recording, Stream
from evaluation.recognition.method import Groups
from evaluation.recognition.parameters import Settings
from evaluation.recognition.running.cache import Cache, digest
from evaluation.recognition.running.classes import ClassMapping
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.findings import Findings, gather, gather_chosen
from evaluation.recognition.running.nested import choose
from evaluation.recognition.running.planning import Offer, make_plan
from evaluation.recognition.running.stages import Stages, TrialInput
from evaluation.scoring import Score, pool, score_tracks


@dataclass(frozen=True, eq=False)
class DirectRun:
    settings: Settings
    trials: list[str]
    findings: Findings
    warnings: list[str]

    def score(self, variant: str = "") -> Score:
        """Pool the test trials."""
        return pool(
            {
                self.trials[at]: score_tracks(truth, predicted)
                for at, truth in self.findings.truths.items()
                if (predicted := self.findings.track(at, variant)) is not None
            }
        )


def run_design(
    design: Design,
    trials: Sequence[tuple[Recording, Track]],
    groups: Groups | None = None,
    cache: Path | None = None,
) -> list[DirectRun]:
    """Return one run for each point of the sweep, or the only one. `cache` keeps work for later.

    A nested design adds a last run, whose settings lack those that each fold chose.
    """
    activities = {name for _, truth in trials for name in truth.names}
    offers = [Offer(recording, truth, sampled=recording.sampled()) for recording, truth in trials]
    plan = make_plan(design, offers, activities, groups or {})
    sources = [_source(*trial) for trial in trials]
    classes = ClassMapping(design.drop, design.merge, groups or {})
    names, runs = [source.name for source in sources], []
    with TemporaryDirectory() as scratch:
        stages = Stages(design, sources, classes, Cache(cache or Path(scratch)))
        for point in plan.points:
            settings = {**plan.settings, **point}
            findings = gather(stages, settings, plan.folds)
            runs.append(DirectRun(settings, names, findings, plan.warnings + findings.warnings))
        if design.nested:
            offered = [run.settings for run in runs]
            chosen = [offered[choose(stages, offered, fold).point] for fold in plan.folds]
            findings = gather_chosen(stages, chosen, plan.folds)
            fixed = {name: each for name, each in plan.settings.items() if name not in design.sweep}
            runs.append(DirectRun(fixed, names, findings, plan.warnings + findings.warnings))
    return runs


def _source(recording: Recording, truth: Track) -> TrialInput:
    def described(stream: Stream) -> list[object]:
        parts = (*stream.channels, stream.alignment, stream.samples)
        return [stream.name, stream.kind, stream.placement, *map(vars, parts)]

    fingerprint = digest(recording.duration_us, *map(described, recording.streams))
    return TrialInput(recording.name, recording.subject, truth, fingerprint, lambda: recording)
