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
from evaluation.recognition.running.findings import Findings, gather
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
    """Return one run for each point of the sweep, or the only one. `cache` keeps work for later."""
    activities = {name for _, truth in trials for name in truth.names}
    plan = make_plan(design, [Offer(*trial) for trial in trials], activities, groups or {})
    sources = [_source(*trial) for trial in trials]
    classes = ClassMapping(design.drop, design.merge, groups or {})
    runs = []
    with TemporaryDirectory() as scratch:
        stages = Stages(design, sources, classes, Cache(cache or Path(scratch)))
        for point in plan.points:
            settings = {**plan.settings, **point}
            findings = gather(stages, settings, plan.folds)
            names = [source.name for source in sources]
            runs.append(DirectRun(settings, names, findings, plan.warnings + findings.warnings))
    return runs


def _source(recording: Recording, truth: Track) -> TrialInput:
    def described(stream: Stream) -> list[object]:
        parts = (*stream.channels, stream.alignment, stream.samples)
        return [stream.name, stream.kind, stream.placement, *map(vars, parts)]

    fingerprint = digest(recording.duration_us, *map(described, recording.streams))
    return TrialInput(recording.name, recording.subject, truth, fingerprint, lambda: recording)
