"""Truths and predictions as people hold them, in memory or in files, made ready to tune."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from annotations.core.names import NULL_KEYS, name_key
from annotations.core.spans import unite
from annotations.core.time import US_PER_S
from annotations.labels.label import Label, LabelFile
from annotations.labels.track import Track
from annotations.layouts.archives import FoundFile, Unpacker, archive_stem, files_under, is_archive
from evaluation.predictions.files import (
    Delivery,
    PredictionOptions,
    of_array,
    read_content,
    read_file,
    read_files,
)
from evaluation.predictions.matching import TrialMatcher
from evaluation.predictions.prediction import ImportedPrediction
from evaluation.scoring import Score, score
from evaluation.scoring.classes import class_name
from evaluation.scoring.files import FileScorer, by_trial, intervals_of, label_files
from evaluation.scoring.intervals import Intervals, as_intervals
from evaluation.scoring.terms import NULL_INDEX
from evaluation.tuning.postprocessing.pipeline import ModelOutput
from evaluation.tuning.postprocessing.validation import PredictedTrial
from harweb.errors import InputError

_LEADING_SUBJECT = re.compile(r"(?:s|sub|subj|subject|p|participant|user)[-_ ]?\d+", re.IGNORECASE)
_MOST_NAMED = 5


def truth_in(scored: Score, position: int, duration_us: int) -> Track:
    """Return one trial's truth as it was scored."""
    events = scored.truth_events
    events = events.take(slice(*np.searchsorted(events.trial, [position, position + 1])))
    known = unite(np.column_stack([events.start_us, events.end_us]))
    labels = events.take(events.label != NULL_INDEX)
    names = scored.classes[1:]
    return Track(labels.start_us, labels.end_us, labels.label - 1, names, duration_us, known)


def is_path(given: object) -> bool:
    return isinstance(given, str | PathLike)


def is_table(given: Any) -> bool:
    """Whether it is columns by heading, and not predictions by trial."""
    if not isinstance(given, Mapping):
        return hasattr(given, "columns")
    return (
        bool(given)
        and not any("/" in str(key) for key in given)
        and all(
            not is_path(column) and not is_table(column) and _is_flat(column)
            for column in given.values()
        )
    )


def _is_flat(values: Any) -> bool:
    return len(values) > 0 and np.ndim(next(iter(values))) == 0


@dataclass
class InputReader:
    reading: PredictionOptions = field(default_factory=PredictionOptions)
    null: Sequence[str] = ()
    classes: Mapping[str, str | None] = field(default_factory=dict)
    """What a predicted class stands for, where that is not its own name."""
    duration: float | None = None
    warnings: list[str] = field(default_factory=list)

    def trials(self, truths: Any, predictions: Any) -> list[PredictedTrial]:
        """Take two mappings by trial, or two files or folders."""
        if is_path(truths) and is_path(predictions):
            true, predicted = self._from_files(Path(truths), Path(predictions))
        elif isinstance(truths, Mapping) and isinstance(predictions, Mapping):
            true = {str(name): self._truth(each, str(name)) for name, each in truths.items()}
            predicted = {str(n): self.prediction(each, str(n)) for n, each in predictions.items()}
        else:
            raise InputError('Give two dicts by "subject/trial", or two files or folders.')
        if not true.keys() & predicted.keys():
            raise InputError("No prediction matches a trial of the truth. Name both SUBJECT/TRIAL.")
        self._warn_of("No prediction, so scored as NULL throughout", true.keys() - predicted.keys())
        self._warn_of("No truth, so not scored", predicted.keys() - true.keys())
        unnamed = {name for name in true if len(true) > 1 and _subject_of(name) == name}
        self._warn_of("Not named SUBJECT/TRIAL, so each taken as a subject of its own", unnamed)
        silence = ImportedPrediction.of_labels([])
        trials = [self._trial(n, true[n], predicted.get(n, silence)) for n in sorted(true)]
        known = {name_key(name) for trial in trials for name in trial.truth.names}
        said = {name for trial in trials for _, _, name in trial.output.labels.rows()}
        self._warn_of("Predicted, but never true", {n for n in said if name_key(n) not in known})
        return trials

    def _warn_of(self, problem: str, names: set[str]) -> None:
        if names:
            more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
            self.warnings.append(f"{problem}: {', '.join(sorted(names)[:_MOST_NAMED])}{more}.")

    def _trial(self, name: str, truth: Intervals, prediction: ImportedPrediction) -> PredictedTrial:
        output = self.output(prediction)
        duration_us = output.labels.duration_us
        if self.duration is None:
            duration_us = max(duration_us, int(truth.ends_us.max(initial=0)))
        overlap = self.reading.overlap
        scored = score(truth, [], duration_us / US_PER_S, null=self.null, overlap=overlap)
        return PredictedTrial(name, _subject_of(name), truth_in(scored, 0, duration_us), output)

    def output(self, prediction: ImportedPrediction) -> ModelOutput:
        """It ends where the prediction does, since the truth's length must play no part."""
        nulls = NULL_KEYS | {name_key(name) for name in self.null}
        given = {name_key(str(name)): target for name, target in self.classes.items()}
        names = (*prediction.classes, *(prediction.beside or prediction).classes)
        targets = {name: given.get(name_key(name), name) or "" for name in names}
        renaming = {n: None if name_key(to) in nulls else to for n, to in targets.items()}
        end_us = max((prediction.span_us or (0, 0))[1], 0)
        if self.duration is not None:
            end_us = score([], [], self.duration).duration_us
        [labels] = prediction.tracks(renaming, end_us, [prediction.own_threshold])
        return ModelOutput(labels, prediction.probabilities(renaming, end_us))

    def _truth(self, given: Any, name: str) -> Intervals:
        if is_path(given):
            return intervals_of(self._label_file(Path(given)).labels, str(given))
        return as_intervals(given, f"truth of {name}")

    def prediction(self, given: Any, name: str = "prediction") -> ImportedPrediction:
        """Take a file, a table, an array of frames or of probabilities, or intervals."""
        try:
            if is_path(given) or is_table(given):
                found, warnings = (
                    read_file(Path(given), self.reading)
                    if is_path(given)
                    else read_content(_as_csv(given), self.reading)
                )
                self.warnings += [f"{name}: {warning}" for warning in dict.fromkeys(warnings)]
                if len(found) > 1:
                    raise InputError("It covers several recordings. Give one for each trial.")
                return next(iter(found.values()))
            if _holds_frames(given, self.reading):
                return of_array(np.asarray(given), self.reading)
            rows = as_intervals(given, name)
            names = [rows.names[code] for code in rows.codes]
            file = LabelFile.of(map(Label, rows.starts_us.tolist(), rows.ends_us.tolist(), names))
            return ImportedPrediction.of_labels(file.labels, self.reading.overlap)
        except InputError as error:
            error.file = error.file or name
            raise

    def _label_file(self, path: Path) -> LabelFile:
        reader = FileScorer(tier=self.reading.file_tier or None, reading=self.reading.options)
        file = reader.read(path)
        self.warnings += reader.warnings
        return file

    def _from_files(
        self, truth: Path, prediction: Path
    ) -> tuple[dict[str, Intervals], dict[str, ImportedPrediction]]:
        for path in truth, prediction:
            if not path.exists():
                raise InputError("There is no such file or folder.", file=str(path))
        files: dict[str, tuple[LabelFile, Path]] = {}
        for name, path in (label_files(truth) if truth.is_dir() else {"": truth}).items():
            file = self._label_file(path)
            parts = by_trial(file) if len(file.trials) > 1 else {"": file}
            for recording, part in parts.items():
                title = _trial_name(name, recording) or path.stem
                files[title] = replace(file, labels=part.labels), path
        predicted = self._matched(list(files), self._delivery(prediction))
        true = {}
        for name, (file, path) in files.items():
            zero_us = _shared_zero_us(file, predicted.get(name), path)
            end_us = (file.duration_us or 0) * (len(file.trials) < 2)
            labels = file.shifted(zero_us).labels
            last_us = max((label.end_us for label in labels), default=0)
            trailing = [Label(last_us, end_us, "")] * (end_us > last_us)
            true[name] = intervals_of([*labels, *trailing], str(path))
            if name in predicted:
                predicted[name] = predicted[name].shifted(zero_us)
        return true, predicted

    def _delivery(self, path: Path) -> Delivery:
        with TemporaryDirectory() as scratch:
            unpacker = Unpacker(Path(scratch))
            found = files_under(path) if path.is_dir() else [FoundFile(path.name, path)]
            root = f"{archive_stem(path.name)}/" if is_archive(path.name) else ""
            delivery = read_files(unpacker.expand(found), self.reading, root)
        for problem in (*unpacker.problems, *delivery.problems):
            raise problem
        self.warnings += [f"{source}: {warning}" for source, warning in delivery.warnings]
        return delivery

    def _matched(self, names: list[str], delivery: Delivery) -> dict[str, ImportedPrediction]:
        if len(names) == len(delivery.pieces) == 1:
            return {names[0]: delivery.pieces[0].prediction}
        matcher = TrialMatcher([(n.rpartition("/")[0], n.rpartition("/")[2]) for n in names])
        found = {}
        sources: dict[str, str] = {}
        for piece in delivery.pieces:
            name = _trial_name(piece.source.removesuffix(f": {piece.recording}"), "")
            if piece.recording or name not in names:
                match = matcher.match(piece.path, piece.recording)
                name = names[match.position] if match else piece.source
            if name in found:
                problem = f"It is about {name}, and so is {sources[name]}. Leave one of them out."
                raise InputError(problem, file=piece.source)
            found[name], sources[name] = piece.prediction, piece.source
        return found


def _trial_name(file: str, recording: str) -> str:
    """`s1/t1.csv` and `s1/t1/labels.csv` are both s1/t1."""
    path = PurePosixPath(file)
    parts = (*path.parts[:-1], *[path.stem] * (path.stem.lower() != "labels"), recording)
    return "/".join(filter(None, parts))


def _subject_of(name: str) -> str:
    if "/" in name:
        return name.split("/")[0]
    return found[0].lower() if (found := _LEADING_SUBJECT.match(name)) else name


def _shared_zero_us(truth: LabelFile, prediction: ImportedPrediction | None, path: Path) -> int:
    """Count clock times from the earliest on either side."""
    firsts = [(truth.clock, min(each.start_us for each in truth.labels))] if truth.labels else []
    if prediction and prediction.span_us:
        firsts.append((prediction.origin.clock, prediction.span_us[0]))
    if len({is_dated for is_dated, _ in firsts}) > 1:
        raise InputError(
            "One side has dates and the other counts from the start. Write both the same way.",
            file=str(path),
        )
    return min((first_us for is_dated, first_us in firsts if is_dated), default=0)


def _holds_frames(given: Any, reading: PredictionOptions) -> bool:
    if not isinstance(given, np.ndarray | list | tuple) or not len(given):
        return False
    if isinstance(given, np.ndarray) and given.dtype.names:
        return False
    first = given[0]
    if not isinstance(first, np.ndarray | list | tuple):
        return not hasattr(first, "__array__") or np.ndim(first) == 0
    is_numeric = np.asarray(first).dtype.kind in "fiub"
    could_be_rows = len(first) == 3 or len(given) == 3
    return is_numeric and (reading.options.rate_hz is not None or not could_be_rows)


def _as_csv(table: Any) -> bytes:
    """So that a table in memory is read by the same rules as one in a file."""
    headings = list(table.columns if hasattr(table, "columns") else table)
    columns = [list(map(class_name, np.asarray(table[each]).tolist())) for each in headings]
    if len(set(map(len, columns))) > 1:
        raise InputError("Its columns must be equally long.")
    text = io.StringIO()
    csv.writer(text).writerows([headings, *zip(*columns, strict=True)])
    return text.getvalue().encode()
