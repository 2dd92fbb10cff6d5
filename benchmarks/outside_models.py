"""Plain sliding-window classifiers that stand for other people's models, with no smoothing."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from scipy.ndimage import uniform_filter1d
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold
from sklearn.preprocessing import StandardScaler

from annotations.core.time import US_PER_S
from annotations.labels.track import Track

_SAMPLES_A_STEP = 10
_MOST_TRAINING_WINDOWS = 8000
Rows = list[tuple[float, float, str]]


def outside_predictions(
    archive: Path, step_s: float, model: str
) -> tuple[dict[str, Rows], dict[str, dict[str, np.ndarray]]]:
    """Return each trial's truth, and a table of probabilities made with its subject unseen."""
    truths, features, classes = {}, {}, {}
    for name, rows, streams in _trials(archive):
        truths[name], features[name] = rows, _features(streams, step_s)
        spans = [(round(a * US_PER_S), round(b * US_PER_S), label) for a, b, label in rows]
        track = Track.from_rows(spans, 2**50)
        centres_us = (np.arange(len(features[name])) + 0.5) * step_s * US_PER_S
        classes[name] = np.array([*track.names, "null"])[track.codes_at(centres_us)]
    names = np.repeat(list(features), [len(each) for each in features.values()])
    inputs = StandardScaler().fit_transform(np.vstack(list(features.values())))
    targets = np.concatenate(list(classes.values()))
    subjects = np.array([name.split("/")[0] for name in names])
    seen = np.unique(targets)
    probabilities = np.zeros((len(targets), len(seen)))
    for train, test in GroupKFold(4).split(inputs, groups=subjects):
        train = train[:: 1 + len(train) // _MOST_TRAINING_WINDOWS]
        fitted = (
            ExtraTreesClassifier(30, min_samples_leaf=2, random_state=0)
            if model == "forest"
            else LogisticRegression(tol=1e-2)
        ).fit(inputs[train], targets[train])
        columns = np.searchsorted(seen, fitted.classes_)
        probabilities[np.ix_(test, columns)] = fitted.predict_proba(inputs[test])
    tables = {}
    for name in features:
        own = probabilities[names == name]
        tables[name] = {"time": np.arange(len(own)) * step_s} | dict(zip(seen, own.T, strict=True))
    return truths, tables


def _trials(archive: Path) -> Iterator[tuple[str, Rows, list[np.ndarray]]]:
    """Yield each trial's name, labels and streams, whose first column is seconds."""
    with zipfile.ZipFile(archive) as files:
        paths = sorted(Path(name) for name in files.namelist() if name.endswith(".csv"))
        for folder in dict.fromkeys(path.parent for path in paths):
            tables = {
                path.stem: pl.read_csv(io.BytesIO(files.read(str(path))), infer_schema_length=None)
                for path in paths
                if path.parent == folder
            }
            rows = tables.pop("labels").rows() if "labels" in tables else []
            if "timestamp" in next(iter(tables.values())).columns:
                wrist = tables["wrist"]
                seconds = (pl.col("timestamp") - pl.col("timestamp").first()) / 1000
                wrist = wrist.select(seconds, pl.exclude("timestamp"))
                opens = wrist.filter(pl.col("label").ne_missing(pl.col("label").shift()))
                edges = [*opens["timestamp"], wrist["timestamp"][-1]]
                rows = list(zip(edges, edges[1:], opens["label"], strict=False))
                tables = {"wrist": wrist.drop("label")}
            streams = [np.nan_to_num(table.to_numpy().astype(float)) for table in tables.values()]
            yield folder.as_posix(), rows, streams


def _features(streams: list[np.ndarray], step_s: float) -> np.ndarray:
    """Each channel's mean, spread and roughness, in windows of two steps and of six."""
    steps = int(min(stream[-1, 0] for stream in streams) / step_s)
    times = np.arange(steps * _SAMPLES_A_STEP) * step_s / _SAMPLES_A_STEP
    values = np.column_stack(
        [np.interp(times, stream[:, 0], channel) for stream in streams for channel in stream.T[1:]]
    )
    changes = np.abs(np.diff(values, axis=0, prepend=values[:1]))
    columns = []
    for width in (2 * _SAMPLES_A_STEP, 6 * _SAMPLES_A_STEP):
        mean, square, rough = (
            uniform_filter1d(each, width, axis=0)[_SAMPLES_A_STEP // 2 :: _SAMPLES_A_STEP]
            for each in (values, values**2, changes)
        )
        columns += [mean, np.sqrt(np.maximum(square - mean**2, 0)), rough]
    return np.hstack(columns)
