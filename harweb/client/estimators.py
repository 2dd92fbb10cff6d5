"""Training a user's own estimator on the server's folds, in the user's process."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.exports.windows import NO_LABEL
from annotations.trial_selection import listing
from harweb.client.predictions import of_trial_windows
from harweb.client.progress import Report
from harweb.client.transport import Json
from harweb.client.windows import Windows
from harweb.errors import InputError


def fresh(estimator: Any) -> Any:
    """Return an estimator that has learnt nothing from another fold."""
    if isinstance(estimator, type) or (callable(estimator) and not hasattr(estimator, "fit")):
        model = estimator()
    else:
        from sklearn.base import clone  # slow to import

        model = clone(estimator, safe=False)
    if not (
        hasattr(model, "fit") and (hasattr(model, "predict") or hasattr(model, "predict_proba"))
    ):
        raise InputError(
            f"{type(model).__name__} is no estimator. Give something with `fit` and `predict` or "
            "`predict_proba`, or a function that makes one."
        )
    return model


class CrossValidation:
    def __init__(self, estimator: Any, windows: Windows, probabilities: bool) -> None:
        self._estimator, self._windows, self._probabilities = estimator, windows, probabilities
        self._names = {pk: name for name, pk in windows._trial_ids.items()}
        self.is_flat = False
        """Whether the estimator takes only tables, and so gets each window as one row."""

    def predictions(self, folds: Sequence[Json], report: Report) -> Iterator[Json]:
        """Yield what to send for each tested trial. No estimator learns from those it answers."""
        windows = self._windows
        for done, fold in enumerate(folds):
            report(done / len(folds))
            trained = self._labelled([self._names[pk] for pk in fold["train"]])
            model, seen = self._fitted(trained), np.unique(windows.y[trained])
            for pk in fold["test"]:
                if own := windows._by_trial.get(self._names[pk]):
                    answers = self._answers(model, seen, own)
                    yield of_trial_windows(windows, self._names[pk], answers, windows.classes)
                else:
                    yield {"trial_id": pk, "intervals": []}

    def _labelled(self, trials: list[str]) -> NDArray[np.bool_]:
        chosen = np.zeros(len(self._windows), dtype=bool)
        for name in trials:
            chosen[self._windows._by_trial.get(name, slice(0))] = True
        chosen &= self._windows.y != NO_LABEL
        if not chosen.any():
            raise InputError(
                f"No window fits inside the labelled time of {listing(trials)}, so there is "
                "nothing to learn from. Make the window shorter."
            )
        return chosen

    def _values(self, rows: NDArray[np.bool_] | slice) -> NDArray[np.float32]:
        """Return a copy, since an estimator may change what it is given."""
        values = self._windows.X[rows]
        values = values.copy() if isinstance(rows, slice) else values
        return values.reshape(len(values), -1) if self.is_flat else values

    def _fitted(self, rows: NDArray[np.bool_]) -> Any:
        model = fresh(self._estimator)
        try:
            model.fit(self._values(rows), self._windows.y[rows].astype(np.int64))
        except ValueError as error:
            # scikit-learn's tags do not say this of a pipeline, so only its refusal does.
            if self.is_flat or "Found array with dim 3" not in str(error):
                raise
            self.is_flat = True
            warnings.warn(
                f"{type(model).__name__} takes tables, so each window's raw samples are one row. "
                "Features, made by a first step in a pipeline, mostly do better.",
                stacklevel=4,
            )
            return self._fitted(rows)
        return model

    def _answers(self, model: Any, seen: NDArray[np.int32], rows: slice) -> NDArray[Any]:
        """Return a class a window, or probabilities with a column for each of all classes."""
        is_soft = hasattr(model, "predict_proba") and (
            self._probabilities or not hasattr(model, "predict")
        )
        values = self._values(rows)
        answers = np.asarray(model.predict_proba(values) if is_soft else model.predict(values))
        if not is_soft and answers.shape[1:] == (1,):
            answers = answers[:, 0]
        if answers.ndim not in (1 + is_soft, 2) or len(answers) != len(values):
            raise InputError(
                f"The estimator answered {len(values):,} windows with the shape {answers.shape}. "
                "It has to give a class, or a row of probabilities, for each."
            )
        return answers if answers.ndim == 1 else self._for_all_classes(model, seen, answers)

    def _for_all_classes(
        self, model: Any, seen: NDArray[np.int32], answers: NDArray[Any]
    ) -> NDArray[np.float64]:
        """A fold may lack a class, and its estimator then mostly lacks that column."""
        count, width = len(self._windows.classes), answers.shape[1]
        by_width = {count: np.arange(count), seen[-1] + 1: np.arange(seen[-1] + 1), len(seen): seen}
        columns = np.asarray(getattr(model, "classes_", by_width.get(width, ())))
        if len(columns) != width or not np.isin(columns, np.arange(count)).all():
            raise InputError(
                f"The estimator gave {width} probabilities a window, and it learnt {len(seen)} of "
                f"{count} classes. Give one for each, or list their values of y in `classes_`."
            )
        whole = np.zeros((len(answers), count))
        whole[:, columns.astype(np.int64)] = answers
        return whole
