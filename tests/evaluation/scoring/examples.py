"""Random trials for the scoring tests."""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from evaluation.scoring import score_frames

seeded = settings(max_examples=120, derandomize=True, deadline=None, database=None)


@st.composite
def frame_pairs(draw, truth_classes="..abc", predicted_classes="..abc"):
    length = draw(st.integers(0, 30))
    return tuple(
        draw(st.lists(st.sampled_from(classes), min_size=length, max_size=length).map("".join))
        for classes in (truth_classes, predicted_classes)
    )


def sketched(truth, prediction):
    """Score two strings of one-second frames, in which "." is NULL."""
    return score_frames(list(truth), list(prediction), null=".")


def noisy_frames(seed, classes=".abcd", runs=80):
    """Return a truth, and a prediction that is late and sometimes wrong."""
    random = np.random.default_rng(seed)
    truth = np.repeat(random.choice(list(classes), runs), random.integers(2, 14, runs))
    prediction = np.roll(truth, 1)
    for first in random.integers(0, len(truth), runs):
        prediction[first : first + random.integers(1, 9)] = random.choice(list(classes))
    return "".join(truth), "".join(prediction)
