"""The features that `sax` takes from windows of levels."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from evaluation.recognition.features.statistics import (
    Values,
    centred,
    deviation,
    maximum,
    mean,
    minimum,
)


def level_features(windows: Values, sensor: str, channels: Sequence[str]) -> dict[str, Values]:
    """Describe windows of shape (windows, channels, blocks), by "channel: statistic"."""
    offsets, spreads = centred(windows), deviation(windows)
    by_channel = {
        "mean": mean(windows),
        "standard deviation": spreads,
        "range": maximum(windows) - minimum(windows),
        "mean crossings": _crossing_share(offsets),
    }
    features = {
        f"{channel}: {name}": values[:, place]
        for name, values in by_channel.items()
        for place, channel in enumerate(channels)
    }
    features[f"{sensor}: mean magnitude"] = mean(np.linalg.norm(windows, axis=1))
    features[f"{sensor}: magnitude area"] = mean(np.abs(windows).sum(axis=1))
    moving = by_channel["range"] > 0
    for first, second in combinations(range(len(channels)), 2):
        covariance = mean(offsets[:, first] * offsets[:, second])
        # A channel that stays on one level goes with nothing.
        scale = np.where(
            moving[:, first] & moving[:, second], spreads[:, first] * spreads[:, second], np.inf
        )
        pair = f"{channels[first]} and {channels[second].rpartition('/')[2]}"
        features[f"{pair}: correlation"] = covariance / scale
    return features


def _crossing_share(offsets: Values) -> Values:
    """Return the share of steps that cross the mean: a count would depend on gaps."""
    products = offsets[..., 1:] * offsets[..., :-1]
    return mean(np.where(np.isnan(products), np.nan, products < 0))
