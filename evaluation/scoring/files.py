"""Score two label files, or two folders of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from annotations.core.names import name_key
from annotations.core.options import ReadOptions
from annotations.core.time import US_PER_S
from annotations.labels.files import FORMATS, read_labels
from annotations.labels.label import Label, LabelFile
from evaluation.scoring.classes import factorise
from evaluation.scoring.intervals import Intervals
from evaluation.scoring.pooling import pool
from evaluation.scoring.result import Score
from evaluation.scoring.scorers import score
from harweb.errors import InputError

_MOST_NAMED = 5

Reader = Callable[[Path, ReadOptions | None], LabelFile]


@dataclass
class FileScorer:
    duration: float | None = None
    null: Sequence[str] = ()
    overlap: str | None = None
    tier: str | None = None
    reading: ReadOptions | None = None
    unpredicted: list[str] = field(default_factory=list)
    """The trials that had no prediction. They are scored as if it were NULL throughout."""
    read_prediction: Reader = read_labels
    """A table of predictions may hold the truth as well, or probabilities."""
    warnings: list[str] = field(default_factory=list)

    def score(self, truth: Path, prediction: Path) -> Score:
        for path in truth, prediction:
            if not path.exists():
                raise InputError("There is no such file or folder.", file=str(path))
        if truth.is_dir() != prediction.is_dir():
            raise InputError("Give two files or two folders, not one of each.")
        pairs = self._paired(truth, prediction) if truth.is_dir() else {"": (truth, prediction)}
        pooled = pool(
            dict(trial for name, pair in pairs.items() for trial in self._trials(name, *pair))
        )
        self._warn_of("No prediction, so scored as NULL throughout", self.unpredicted)
        return replace(pooled, warnings=(*self.warnings, *pooled.warnings))

    def _warn_of(self, problem: str, names: Sequence[str]) -> None:
        if names:
            more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
            self.warnings.append(f"{problem}: {', '.join(names[:_MOST_NAMED])}{more}.")

    def _paired(self, truth: Path, prediction: Path) -> dict[str, tuple[Path, Path | None]]:
        """Match by relative path, or else by the trial that the path names."""
        true, predicted = label_files(truth), label_files(prediction)
        if not true:
            raise InputError("This folder holds no label files.", file=str(truth))
        spare = {_trial_path(name): p for name, p in predicted.items() if name not in true}
        pairs = {
            name: (path, predicted.get(name) or spare.pop(_trial_path(name), None))
            for name, path in true.items()
        }
        used = {path for _, path in pairs.values()}
        if predicted and used == {None}:
            raise InputError(
                f"No file has the same relative path in both folders: the truth has "
                f"{next(iter(true))} and the prediction {next(iter(predicted))}. Name them alike."
            )
        self._warn_of("No truth, so not scored", [n for n, p in predicted.items() if p not in used])
        return pairs

    def _trials(
        self, name: str, truth: Path, prediction: Path | None
    ) -> Iterator[tuple[str, Score]]:
        """Yield one trial, or each recording where the files cover several."""
        read = self.read(truth), self.read(prediction, self.read_prediction)
        files = _on_one_clock(*read, truth)
        several = max(len(file.trials) for file in files) > 1
        true, predicted = (by_trial(file) if several else {"": file} for file in files)
        if several and ("" in true) != ("" in predicted) and true and predicted:
            raise InputError(
                "One file covers several recordings and the other does not say which it is about. "
                "Give both a file name column, or split them into folders.",
                file=str(truth),
            )
        for trial in true | predicted:
            title = "/".join(filter(None, (name, trial))) or truth.stem
            if prediction is None or trial not in predicted:
                self.unpredicted.append(title)
            if trial not in true:
                self.warnings.append(f"{title} has no true labels, so its truth is NULL.")
            sides = true.get(trial, LabelFile()), predicted.get(trial, LabelFile())
            yield title, self._score(sides, (truth, prediction))

    def _score(self, sides: Sequence[LabelFile], paths: Sequence[Path | None]) -> Score:
        duration = self.duration
        if duration is None and any(side.duration_us for side in sides):
            duration = max(replace(side, markers=()).end_us for side in sides) / US_PER_S
        true, predicted = (
            intervals_of(s.labels, str(p)) for s, p in zip(sides, paths, strict=True)
        )
        return score(true, predicted, duration, null=self.null, overlap=self.overlap)

    def read(self, path: Path | None, reader: Reader = read_labels) -> LabelFile:
        if path is None:
            return LabelFile()
        file = reader(path, self.reading)
        self.warnings += [f"{path}: {warning}" for warning in file.warnings]
        tiers = replace(file, markers=()).tiers
        if len(tiers) < 2 or (self.tier is None and self.overlap == "per-class"):
            return file
        if self.tier is None or name_key(self.tier) not in map(name_key, tiers):
            raise InputError(
                f"Choose one of its tiers with --tier: {', '.join(tiers)}.", file=str(path)
            )
        return file.only(tier=self.tier)


def _trial_path(name: str) -> Path:
    """`s1/t1.csv`, as `harweb predict` writes it, is the trial of `s1/t1/labels.csv`."""
    path = Path(name)
    return path.parent if path.stem.lower() == "labels" else path.with_suffix("")


def label_files(folder: Path) -> dict[str, Path]:
    """Beside a `labels.*`, as in a project's folder layout, other files are sensor data."""
    found = {path.relative_to(folder): path for path in sorted(folder.rglob("*")) if path.is_file()}
    trials = {path.parent for path in found.values() if path.stem.lower() == "labels"}
    suffixes = {Path(f"x{each.suffix}").suffix.lower() for each in FORMATS.values()}
    suffixes |= {".lab", ".xlsx", ".npy"}
    return {
        relative.as_posix(): path
        for relative, path in found.items()
        if path.suffix.lower() in suffixes
        and not any(part.startswith((".", "__MACOSX", "~$")) for part in relative.parts)
        and path.stem.lower() not in ("readme", "license", "harweb")
        and (path.parent not in trials or "label" in path.stem.lower())
    }


def _on_one_clock(truth: LabelFile, prediction: LabelFile, path: Path) -> list[LabelFile]:
    """Count clock times from the earliest label on either side."""
    filled = [file for file in (truth, prediction) if file.labels]
    if not any(file.clock for file in filled):
        return [truth, prediction]
    if not all(file.clock for file in filled):
        raise InputError(
            "One side has dates and the other counts from the start. Write both the same way.",
            file=str(path),
        )
    zero_us = min(label.start_us for file in filled for label in file.labels)
    return [truth.shifted(zero_us), prediction.shifted(zero_us)]


def by_trial(file: LabelFile) -> dict[str, LabelFile]:
    labels: dict[str, list[Label]] = {trial: [] for trial in file.trials}
    for label in file.labels:
        labels[label.trial].append(label)
    return {trial: LabelFile(tuple(own)) for trial, own in labels.items()}


def intervals_of(labels: Sequence[Label], source: str) -> Intervals:
    numbers = [
        (each.start_us, each.end_us, each.row or n) for n, each in enumerate(labels, start=1)
    ]
    starts, ends, rows = np.array(numbers, dtype=np.int64).reshape(-1, 3).T
    return Intervals(starts, ends, *factorise([each.name for each in labels]), source, rows)
