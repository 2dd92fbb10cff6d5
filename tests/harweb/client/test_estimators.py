"""From an estimator's answers to predictions, on windows that need no server."""

import numpy as np
import pytest

from annotations.core.options import ReadOptions
from annotations.exports.windows import Windowing
from annotations.signals.channels import Channel
from annotations.signals.recording import Samples, Stream
from evaluation.predictions.files import PredictionOptions, of_array
from harweb.client import Windows
from harweb.client.estimators import CrossValidation, fresh
from harweb.client.predictions import of_windows, shown_parameters
from harweb.errors import InputError
from tests.harweb.client.estimators import Loudness


class Held:
    """Stands in for the cache."""

    def stream(self, about, fetched):
        samples = Samples(about["values"][:, None].astype(np.float32), 10)
        return Stream("wrist", "motion", "", (Channel("x"),), samples)


def windows_of(*trials, window_s=2, step_s=0.5):
    recordings = [
        {
            "trial": number,
            "name": f"s{number}/t",
            "subject": f"s{number}",
            "duration": len(values) / 10,
            "streams": [{"kind": "motion", "values": values}],
            "labels": [{"start": 0, "end": 5, "label": label}],
            "known": [[0, 8]],
        }
        for number, (values, label) in enumerate(trials)
    ]
    return Windows(Held(), recordings, Windowing(window_s, step_s, unlabelled=True), "")


def answers(estimator, windows, train, test):
    folds = [{"train": train, "test": test}]
    return list(CrossValidation(estimator, windows, True).predictions(folds, lambda share: None))


@pytest.mark.parametrize(("window_s", "step_s"), [(2, 0.5), (1, 1), (0.5, 2), (2, 0.7)])
def test_answers_cover_all_recorded_time_and_not_the_middle_of_a_gap(window_s, step_s):
    values = np.ones(603)
    values[:37] = values[204:411] = np.nan
    windows = windows_of((values, "walk"), window_s=window_s, step_s=step_s)
    [sent] = of_windows(windows, np.ones(len(windows), int), windows.classes)
    reading = PredictionOptions(ReadOptions(rate_hz=1 / step_s), round(window_s * 1e6))
    prediction = of_array(np.array(sent["frames"], dtype=object), reading)
    [track] = prediction.tracks({"walk": "walk", "": None}, 60_300_000, [0])
    is_walk = track.codes_at(np.arange(603) * 100_000 + 50_000) == 0
    assert is_walk[~np.isnan(values)].all()
    assert not is_walk[260:350].any()


@pytest.mark.parametrize("row", [[0.2, 0.8], [0.2, 0, 0.8]])
def test_probabilities_keep_their_classes_where_a_fold_lacks_one(row):
    class Constant:
        def fit(self, windows, y):
            assert set(y) == {0, 2}

        def predict_proba(self, windows):
            return np.tile(row, (len(windows), 1))

    windows = windows_of((np.ones(100), "walk"), (np.ones(100), "sit"))
    [sent] = answers(Constant, windows, train=[0], test=[1])
    found = {name: set(column) for name, column in sent["probabilities"].items()}
    assert found == {"NULL": {0.2}, "sit": {0}, "walk": {0.8}}


def test_a_trial_that_is_shorter_than_a_window_is_predicted_as_null():
    windows = windows_of((np.ones(100), "walk"), (np.ones(10), "walk"))
    assert answers(Loudness(), windows, [0], [1]) == [{"trial_id": 1, "intervals": []}]
    with pytest.raises(InputError, match=r"labelled time of s1/t.*shorter"):
        answers(Loudness(), windows, [1], [0])


@pytest.mark.parametrize(
    ("answer", "problem"),
    [(lambda count: [7] * count, "7 is no class"), (lambda count: [1], "shape")],
)
def test_answers_that_fit_no_window_or_class_are_refused(answer, problem):
    class Wrong(Loudness):
        def predict(self, windows):
            return answer(len(windows))

    with pytest.raises(InputError, match=problem):
        answers(Wrong(), windows_of((np.ones(100), "walk"), (np.ones(100), "walk")), [0], [1])


def test_what_cannot_learn_is_no_estimator():
    with pytest.raises(InputError, match="str is no estimator"):
        fresh("ensemble")


def test_any_parameter_is_shown_and_none_by_its_address():
    given = {"model": Loudness(), "layers": [8, 4], "depth": None, "rate": np.float32(0.5)}
    model = f"<{Loudness.__module__}.Loudness object>"
    assert shown_parameters(given) == {
        "model": model,
        "layers": "[8, 4]",
        "depth": "None",
        "rate": 0.5,
    }
