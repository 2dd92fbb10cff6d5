"""Making an experiment of what someone's own model predicted.

Predictions are kept in results and probabilities in trials' folders. Erasure empties both.
No file stays, and a file's name only for a day with its job: those may name a subject.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from annotations.activities.models import Tier
from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.layouts.archives import (
    FoundFile,
    Unpacker,
    archive_stem,
    clean_path,
    scratch_location,
)
from annotations.services.erasure import project_cache
from annotations.services.tracks import refuse_if_blind
from annotations.trials.models import Trial
from annotations.trials.services.building import clock_of
from evaluation.experiments.json_types import StoredVariant
from evaluation.experiments.models import Experiment, Run
from evaluation.experiments.services.snapshots import no_labels
from evaluation.imports.probabilities import probabilities_path
from evaluation.predictions.files import Delivery, PredictionOptions, read_files
from evaluation.predictions.prediction import ImportedPrediction, Renaming
from evaluation.predictions.probabilities import write_probabilities
from evaluation.predictions.review import CandidateTrial, Review, name_classes, place, repeats_truth
from evaluation.recognition.parameters import Value
from evaluation.recognition.running.design import point_name
from evaluation.reports.grid import counted
from evaluation.results.services.rescoring import todays_truths
from evaluation.results.services.storage import Outcome, save_result
from harweb import __version__, limits
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.jobs.builds import Report
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.roles import Role

IMPORTED = "imported"
MOST_THRESHOLDS = 50
_SAME_AS_TRUTH = "It equals the ground truth. Check that the column which was read is your model's."


@dataclass(frozen=True)
class ImportOptions:
    name: str = ""
    notes: str = ""
    parameters: Mapping[str, Value] = field(default_factory=dict)
    """The model's own, to show and to compare."""
    classes: Renaming = field(default_factory=dict)
    trials: Mapping[str, str | None] = field(default_factory=dict)
    """SUBJECT/TRIAL by source, in place of matching. None leaves the source out."""
    thresholds: Sequence[float] = ()
    missing_is_null: bool = False
    """Whether to score a trial that has no prediction as NULL throughout."""


def _no_progress(share: float, message: str) -> None:
    pass


def upload_paths(uploads: Sequence[UploadedFile]) -> list[str]:
    paths = [clean_path(upload.name or "") for upload in uploads]
    if len(set(paths)) < len(paths):
        raise InputError("Two of the files have the same name. Send their folders as a zip.")
    return paths


def read_uploads(
    tier: Tier, uploads: Sequence[UploadedFile], reading: PredictionOptions
) -> Delivery:
    """Read files and archives, and keep nothing of them."""
    limits.UPLOAD_BYTES.check(sum(upload.size or 0 for upload in uploads))
    with _scratch(tier) as folder:
        files = [FoundFile(path, scratch_location(folder, path)) for path in upload_paths(uploads)]
        for upload, file in zip(uploads, files, strict=True):
            with file.location.open("wb") as copy:
                copy.writelines(upload.chunks())
        return read_sent_files(tier, files, reading)


def read_sent_files(
    tier: Tier, sent: Sequence[FoundFile], reading: PredictionOptions, report: Report = _no_progress
) -> Delivery:
    def reported(files: list[FoundFile]) -> Iterator[FoundFile]:
        for number, file in enumerate(files):
            report(number / len(files) / 2, f"Reading file {number + 1} of {len(files)}")
            yield file

    with _scratch(tier) as folder:
        unpacker = Unpacker(folder)
        root = f"{archive_stem(sent[0].path)}/" if len(sent) == 1 else ""
        delivery = read_files(reported(unpacker.expand(sent)), reading, root)
    delivery.problems += unpacker.problems
    return delivery


@contextmanager
def _scratch(tier: Tier) -> Iterator[Path]:
    """In the cache, so that what a crash leaves behind goes with the next erasure."""
    cache = project_cache(tier.project_id)
    cache.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="predictions-", dir=cache, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


@dataclass(frozen=True)
class Import:
    tier: Tier
    delivery: Delivery
    reading: PredictionOptions = field(default_factory=PredictionOptions)
    choices: ImportOptions = field(default_factory=ImportOptions)
    hidden: Collection[int] = ()
    """The ids of the trials whose truth the user may not see, nor learn of from a warning."""

    @cached_property
    def trials(self) -> list[Trial]:
        return list(self.tier.project.trials.select_related("subject"))

    @cached_property
    def review(self) -> Review:
        targets = [
            CandidateTrial(trial.subject.name, trial.name, clock_of(trial)) for trial in self.trials
        ]
        review = place(self.delivery, targets, self.choices.trials)
        activities = list(self.tier.activities.values_list("name", flat=True))
        name_classes(review, activities, self.choices.classes, self._earlier_mapping())
        for position, (source, prediction) in review.placed.items():
            pk = self.trials[position].pk
            is_seen = pk in self._labelled and pk not in self.hidden
            if is_seen and repeats_truth(prediction, review.renaming, self._truths[pk][1]):
                review.warnings.append((source, _SAME_AS_TRUTH))
        return review

    def _earlier_mapping(self) -> Renaming:
        earlier = self.tier.experiments.filter(method=IMPORTED).order_by("pk")
        mappings = (each.get("classes", {}) for each in earlier.values_list("choices", flat=True))
        return {name: target for mapping in mappings for name, target in mapping.items()}

    @cached_property
    def _truths(self) -> dict[int, tuple[int | None, Track]]:
        return todays_truths(self.tier)

    @cached_property
    def _labelled(self) -> set[int]:
        return {pk for pk, (_, truth) in self._truths.items() if len(truth.known)}

    @property
    def matches(self) -> list[tuple[Trial, str]]:
        return [(self.trials[at], each.source) for at, each in self.review.placed.items()]

    @property
    def without_prediction(self) -> list[Trial]:
        """The labelled trials that nothing was sent for."""
        unplaced = (trial for at, trial in enumerate(self.trials) if at not in self.review.placed)
        return [trial for trial in unplaced if trial.pk in self._labelled]

    @property
    def without_labels(self) -> list[Trial]:
        """The predicted trials that have no ground truth yet. Re-scoring takes them in later."""
        return [trial for trial, _ in self.matches if trial.pk not in self._labelled]

    @property
    def thresholds(self) -> list[float]:
        defaults = self.review.default_thresholds
        return list(dict.fromkeys(self.choices.thresholds)) or defaults if defaults else []

    def save(self, user: User, report: Report = _no_progress) -> Experiment:
        """Score at each threshold, and store each in a short transaction, so that others go on."""
        require(user, self.tier.project_id, Role.REVIEWER)
        self.review.refuse_if_unready()
        outcomes = self._outcomes()
        covered = {outcome.trial_id for outcome in outcomes[0]}
        refuse_if_blind(user, covered)
        is_swept = len(self.thresholds) > 1
        points = [{"threshold": each} for each in self.thresholds] if is_swept else [{}]
        experiment = self._experiment(user)
        try:
            self._keep_probabilities(experiment)
            for number, (point, own) in enumerate(zip(points, outcomes, strict=True)):
                report((1 + number / len(points)) / 2, f"Scoring {number + 1} of {len(points)}")
                name = point_name(point)
                variants = [StoredVariant(name="", result=name)]
                run = Run(experiment=experiment, swept=dict(point), name=name, variants=variants)
                save_result(experiment, own, name, user, storing=_storing(run, covered))
        except BaseException:
            experiment.delete()
            with transaction.atomic():
                _hold(covered)  # If an erasure made the scoring fail, say that.
            raise
        record(self.tier.project, user, f"imported the predictions {experiment}", experiment)
        return experiment

    def _keep_probabilities(self, experiment: Experiment) -> None:
        for position, (_, prediction) in self.review.placed.items():
            trial = self.trials[position]
            if found := prediction.probabilities(self.review.renaming, trial.duration_us):
                with transaction.atomic():
                    _hold({trial.pk})
                    write_probabilities(probabilities_path(experiment, trial), found)

    def _outcomes(self) -> list[list[Outcome]]:
        """Return every trial's outcome, for each threshold."""
        thresholds = self.thresholds or [0.0]
        silence = ImportedPrediction.of_labels([]) if self.choices.missing_is_null else None
        outcomes: list[list[Outcome]] = [[] for _ in thresholds]
        for position, trial in enumerate(self.trials):
            placed = self.review.placed.get(position)
            if not placed and trial.pk not in self._labelled:
                continue
            revision, truth = self._truths.get(trial.pk, (None, no_labels(trial.duration_us)))
            tracks: Iterable[Track | None] = [None] * len(thresholds)
            if prediction := placed.prediction if placed else silence:
                tracks = prediction.tracks(self.review.renaming, trial.duration_us, thresholds)
            for own, track in zip(outcomes, tracks, strict=True):
                own.append(Outcome(trial.pk, revision, truth, track))
        return outcomes

    def _experiment(self, user: User) -> Experiment:
        window_us, thresholds = self.reading.window_us, self.thresholds
        own = {
            "rate_hz": self.reading.options.rate_hz,
            "window_s": window_us and window_us / US_PER_S,
            "threshold": thresholds[0] if thresholds else None,
            "column": self.reading.column or None,
        }
        renamed = {each.name: each.activity for each in self.review.unknown}
        return Experiment.objects.create(
            project=self.tier.project,
            tier=self.tier,
            name=self.choices.name or "Imported predictions",
            notes=self.choices.notes,
            method=IMPORTED,
            parameters={**self.choices.parameters}
            | {name: value for name, value in own.items() if value is not None},
            sweep={"threshold": thresholds} if len(thresholds) > 1 else {},
            choices={"classes": renamed},
            activities=list(self.tier.activities.values("id", "name", "groups")),
            versions={"harweb": __version__},
            warnings=self._warnings(),
            created_by=user,
        )

    def _warnings(self) -> list[str]:
        """In numbers. The import's own reply names the files and trials."""
        review, missing = self.review, len(self.without_prediction) * self.choices.missing_is_null
        copies = sum(text == _SAME_AS_TRUTH for _, text in review.warnings)
        others = {source for source, text in review.warnings if text != _SAME_AS_TRUTH}
        counts = {
            "Equal to the ground truth, so perhaps not a model's": (copies, "prediction"),
            "Matched no trial, and so not scored": (len(review.unmatched), "prediction"),
            "Had no prediction, and so scored as NULL throughout": (missing, "trial"),
            "Predicted, but not yet labelled": (len(self.without_labels), "trial"),
            "Imported with a warning": (len(others), "file"),
        }
        return [f"{what}: {counted(*count)}." for what, count in counts.items() if count[0]]


@contextmanager
def _storing(run: Run, trial_ids: set[int]) -> Iterator[None]:
    with transaction.atomic():
        _hold(trial_ids)
        run.save()
        yield


def _hold(trial_ids: set[int]) -> None:
    """Keep an erasure from passing between this check and the result's files being written."""
    held = Trial.with_binned.filter(pk__in=trial_ids).order_by("pk").select_for_update()
    if len(held.values_list("pk")) < len(trial_ids):
        raise ConflictError("Recordings were erased from the project meanwhile. Import it again.")
