"""Estimators that owe nothing to scikit-learn."""

import numpy as np


class Loudness:
    """The nearest class, by how much the first channel changes from sample to sample."""

    def fit(self, windows, y):
        assert not hasattr(self, "means")
        self.seen = np.unique(y)
        self.means = np.array([self.loudness(windows[y == code]).mean() for code in self.seen])

    def loudness(self, windows):
        return np.abs(np.diff(windows[:, :, 0])).mean(axis=1)

    def predict(self, windows):
        return self.seen[np.abs(self.loudness(windows)[:, None] - self.means).argmin(axis=1)]


class SoftLoudness(Loudness):
    learnt = []

    def fit(self, windows, y):
        self.learnt.append(windows)
        super().fit(windows, y)

    def predict_proba(self, windows):
        is_nearest = self.predict(windows)[:, None] == self.seen
        return 0.7 * is_nearest + 0.3 / len(self.seen)


class Untrainable(Loudness):
    def fit(self, windows, y):
        raise AssertionError("It should have been refused before its training.")
