"""A score and the predictions behind it, as a folder that is written once."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from annotations.labels.track import Track
from evaluation.scoring.result import Score
from evaluation.scoring.tables import Events, Segments, TruthEvents
from harweb.checksums import check_json, json_with_checksum
from harweb.errors import DamageError, InputError
from harweb.files import atomic_folder

FORMAT_VERSION = 1

_TABLES = {"segments": Segments, "truth_events": TruthEvents, "predicted_events": Events}
_TRACK_ARRAYS = ("starts_us", "ends_us", "codes", "known")


class ArchivedPrediction(TypedDict):
    names: Sequence[str]
    """What the codes in predictions.npz index."""
    duration_us: int


class ArchiveManifest(TypedDict):
    """result.json."""

    version: int
    classes: Sequence[str]
    predictions: list[ArchivedPrediction]
    """One for each trial, in order."""


def write_archive(folder: Path, score: Score, predictions: Sequence[Track]) -> None:
    """Keep each trial's prediction whole, for time that the truth covers only later.

    The folder names no trial or subject: trials are known by their position.
    """
    columns: dict[str, Any] = {
        f"{table}.{name}": column
        for table in _TABLES
        for name, column in getattr(score, table).columns().items()
    }
    tracks: dict[str, Any] = {}
    for name in _TRACK_ARRAYS if predictions else ():
        arrays = [getattr(track, name) for track in predictions]
        tracks[name] = np.concatenate(arrays)
        tracks[f"{name}.edges"] = np.cumsum([0, *map(len, arrays)])
    manifest: ArchiveManifest = {
        "version": FORMAT_VERSION,
        "classes": score.classes,
        "predictions": [{"names": t.names, "duration_us": int(t.duration_us)} for t in predictions],
    }
    with atomic_folder(folder) as partial:
        np.savez(
            partial / "score.npz",
            scored_us=score.scored_us,
            unsampled_us=score.unsampled_by_trial_us,
            **columns,
        )
        np.savez(partial / "predictions.npz", **tracks)
        (partial / "result.json").write_bytes(json_with_checksum(manifest))


@contextmanager
def _naming_damage() -> Iterator[None]:
    """Each array is read through the zip's checksum, so a changed byte is found too."""
    try:
        yield
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # A changed byte in a header can make a reader raise anything.
        state = (
            "missing from the data folder" if isinstance(error, FileNotFoundError) else "damaged"
        )
        raise DamageError(
            f"This result's files are {state}. Restore a backup, or run or import the experiment "
            "again and delete this one."
        ) from error


@_naming_damage()
def read_score(folder: Path, trials: tuple[str, ...]) -> Score:
    classes = tuple(_manifest(folder)["classes"])
    with (folder / "score.npz").open("rb") as file, np.load(file, allow_pickle=False) as stored:
        tables = {
            name: table(**{each.name: stored[f"{name}.{each.name}"] for each in fields(table)})
            for name, table in _TABLES.items()
        }
        unsampled_us = stored.get("unsampled_us")  # Release 0.1.0 left no time out.
        return Score(classes, trials, stored["scored_us"], unsampled_us=unsampled_us, **tables)


def read_predictions(folder: Path) -> Iterator[Track]:
    with _naming_damage(), (folder / "predictions.npz").open("rb") as file:
        described = _manifest(folder)["predictions"]
        arrays = dict(np.load(file, allow_pickle=False))
    for position, track in enumerate(described):
        own = {
            name: arrays[name][slice(*arrays[f"{name}.edges"][position : position + 2])]
            for name in _TRACK_ARRAYS
        }
        yield Track(**own, names=tuple(track["names"]), duration_us=track["duration_us"])


def _manifest(folder: Path) -> ArchiveManifest:
    manifest: ArchiveManifest = json.loads(text := (folder / "result.json").read_bytes())
    if manifest["version"] > FORMAT_VERSION:
        raise InputError(
            f"This result is stored in format {manifest['version']}, and this harweb reads up to "
            f"{FORMAT_VERSION}. Upgrade harweb."
        )
    check_json(text)
    return manifest
