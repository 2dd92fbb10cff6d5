"""`two-mic` as a user would script it with scikit-learn and hmmlearn: the peer of `ward`.

It is spared some of harweb's work. It computes only the `comp` fusion, so it trains no held-out
models, and it keeps no lanes and no pictures.
"""

import logging
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from hmmlearn.hmm import GMMHMM
from numpy.typing import NDArray
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.preprocessing import StandardScaler

from annotations.labels.track import NULL, Track
from evaluation.recognition.classifiers.hmm.training import MIN_VARIANCE
from evaluation.recognition.method import Example, Features
from evaluation.recognition.methods.ward import intensity, smoothing
from evaluation.recognition.methods.ward.frames import frame_ranges
from evaluation.recognition.methods.ward.fused_method import labelled
from evaluation.recognition.parameters import Settings

Events = dict[str, list[NDArray[Any]]]


def predict(training: Sequence[Example], tested: Features, settings: Settings) -> Track:
    sounds, motions = _events(training, "spectra"), _events(training, "motion")
    names = sorted(sounds)
    spectra = [np.concatenate(sounds[name]) for name in names]
    classes = np.repeat(np.arange(len(names)), [len(own) for own in spectra])
    lda = LinearDiscriminantAnalysis().fit(np.concatenate(spectra), classes)
    scaler = StandardScaler().fit(np.concatenate([one for name in names for one in motions[name]]))
    models = [_train(motions[name], scaler, settings) for name in names]

    points = lda.transform(tested.arrays["spectra"])
    distances = np.linalg.norm(points[:, None] - lda.transform(lda.means_), axis=2)
    of_interest = intensity.ratios(tested.arrays["energies"], settings) > settings["threshold"]
    codes = np.where(of_interest, distances.argmin(axis=1), NULL)
    segments = smoothing.class_vote(codes, len(names), tested.duration_us, settings)
    # A trial's last frame can lie past its last sample.
    motion = np.nan_to_num(scaler.transform(tested.arrays["motion"]))
    answers = []
    for first, stop in frame_ranges(segments, len(motion)):
        by_sound = distances[first:stop].mean(axis=0).argmin()
        by_motion = np.argmax([model.score(motion[first:stop]) for model in models])
        answers.append(by_sound if by_sound == by_motion else NULL)
    return labelled(segments, np.array(answers), names, tested.duration_us, join=True)


def _events(training: Sequence[Example], array: str) -> Events:
    events: Events = {}
    for example in training:
        frames, truth = example.features.arrays[array], example.truth
        ranges = frame_ranges(np.column_stack([truth.starts_us, truth.ends_us]), len(frames))
        for (first, stop), code in zip(ranges, truth.codes, strict=True):
            events.setdefault(truth.names[code], []).append(frames[first:stop])
    return events


def _train(events: Sequence[NDArray[Any]], scaler: StandardScaler, settings: Settings) -> GMMHMM:
    model = GMMHMM(
        settings["states"],
        settings["mixtures"],
        n_iter=settings["iterations"],
        tol=-np.inf,
        # Without a prior, a variance on the whole-numbered peak counts falls to zero.
        covars_prior=-1.0,
        covars_weight=MIN_VARIANCE,
        random_state=0,
    )
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        return model.fit(scaler.transform(np.concatenate(events)), [len(one) for one in events])
