"""A model's answers, as the API takes them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harweb.client.frames import as_frame, label_table
from harweb.client.transport import Json
from harweb.client.windows import Windows
from harweb.errors import InputError

_DECIMALS = 6
_LONGEST_TEXT = 1000


def of_trial(prediction: Any, classes: Sequence[str] | None) -> Json:
    """Take labels with times, one class a frame, or probabilities of shape (frames, classes)."""
    frame = as_frame(prediction)
    if _are_label_rows(prediction) or (frame is not None and "start" in frame.columns):
        return {"intervals": label_table(prediction).to_dicts()}
    values, classes = _values(prediction, classes)
    if values.ndim == 2:
        return _probabilities(values, classes)
    return {"frames": _names(values, classes)}


def _values(
    answers: Any, classes: Sequence[str] | None
) -> tuple[NDArray[Any], Sequence[str] | None]:
    """A frame's columns name its classes, unless it is one column of labels."""
    if (frame := as_frame(answers)) is None:
        return np.asarray(answers), classes
    if frame.width == 1 and not frame.dtypes[0].is_float():
        return frame.to_series().to_numpy(), classes
    return frame.to_numpy(), frame.columns


def _are_label_rows(prediction: Any) -> bool:
    if not isinstance(prediction, list | tuple):
        return False
    return all(
        isinstance(row, Mapping)
        or (isinstance(row, list | tuple) and len(row) == 3 and isinstance(row[2], str | None))
        for row in prediction
    )


def of_windows(windows: Windows, answers: Any, classes: Sequence[str] | None) -> list[Json]:
    """Take a class, or a row of probabilities, for each window."""
    values, classes = _values(answers, classes)
    if values.ndim not in (1, 2) or len(values) != len(windows):
        raise InputError(
            f"There are {len(windows):,} windows, and the predictions have the shape "
            f"{values.shape}. Give a class, or a row of probabilities, for each window."
        )
    return [
        of_trial_windows(windows, name, values[own], classes)
        for name, own in windows._by_trial.items()
    ]


def of_trial_windows(
    windows: Windows, trial: str, values: NDArray[Any], classes: Sequence[str] | None
) -> Json:
    """Lay one trial's answers out as frames, one for each step from the trial's zero.

    The edges of recorded time, where no whole window fits, take the nearest window's answer.
    """
    steps = np.rint(windows.start_s[windows._by_trial[trial]] / windows.step_s).astype(np.int64)
    reach = math.ceil((windows.window_s / windows.step_s + 1) / 2)
    # A frame more covers what is left after the last window.
    has_rest = windows._durations_s[trial] > steps[-1] * windows.step_s + windows.window_s + 1e-6
    frames = np.arange(steps[-1] + 1 + has_rest)
    nearest = np.searchsorted((steps[:-1] + steps[1:]) / 2, frames)
    is_near = np.abs(steps[nearest] - frames) <= reach
    sent: Json = {"trial_id": windows._trial_ids[trial]}
    if values.ndim == 2:
        return sent | _probabilities(values[nearest] * is_near[:, None], classes)
    names = np.array([*_names(values, classes), None], dtype=object)
    return sent | {"frames": names[np.where(is_near, nearest, -1)].tolist()}


def _probabilities(values: NDArray[Any], classes: Sequence[str] | None) -> Json:
    classes = [*map(str, range(values.shape[1]))] if classes is None else classes
    if values.shape[1] != len(classes) or values.dtype.kind not in "biuf":
        raise InputError(
            f"The probabilities have the shape {values.shape}, and the classes are "
            f"{list(classes)}. Give a column of numbers for each."
        )
    columns = np.ascontiguousarray(values.T, dtype=np.float64).round(_DECIMALS)
    return {"probabilities": dict(zip(map(str, classes), columns, strict=True))}


def _names(values: NDArray[Any], classes: Sequence[str] | None) -> list[Any]:
    """Numbers index the classes, if those are given. −1 is no answer."""
    if classes is None or values.dtype.kind not in "biuf":
        return values.tolist()
    if (strays := values[~np.isin(values, np.arange(-1, len(classes)))]).size:
        raise InputError(f"{strays[0]} is no class. Give a name, or an index into {list(classes)}.")
    return np.array([*map(str, classes), None], dtype=object)[values.astype(np.int64)].tolist()


def shown_parameters(parameters: Mapping[str, Any]) -> Json:
    """The API keeps numbers, truth values and short texts, so all else becomes text."""

    def shown(value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, bool | int) or (isinstance(value, float) and math.isfinite(value)):
            return value
        # By its address in memory, one thing would differ from itself in a comparison.
        return re.sub(r" at 0x[0-9a-fA-F]+", "", " ".join(str(value).split()))[:_LONGEST_TEXT]

    return {str(name): shown(value) for name, value in parameters.items()}
