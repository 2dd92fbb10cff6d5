"""The parameters that Ward's methods and the label-free segmentation share."""

import re
from collections.abc import Sequence

from annotations.core.names import name_key
from evaluation.recognition.methods.ward.fusion import FUSIONS
from evaluation.recognition.parameters import Parameter, Settings, Stage
from harweb.errors import InputError

MOST_STATES = 12
MOST_MIXTURES = 8

NEAR = Parameter(
    "near",
    "",
    "The microphone at the hand: a placement, a stream's name, or left or right of a stereo "
    "file. Empty takes the one at the wrist.",
    Stage.FEATURES,
)

INTENSITY = (
    Parameter(
        "threshold",
        0.3,
        "A frame is of interest where I1/I2 − I2/I1 of the two microphones exceeds this.",
        Stage.PREDICT,
        -1000,
        1000,
        sweep=(0.0, 0.1, 0.3, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0),
    ),
    NEAR,
    Parameter(
        "far", "", "The microphone away from the hand. Empty takes the other.", Stage.FEATURES
    ),
    Parameter(
        "match_gain",
        False,
        "Correct unmatched microphones, so that each trial's background is as loud in both.",
        Stage.PREDICT,
    ),
    Parameter(
        "far_gain_db", 0.0, "Gain added to the far microphone.", Stage.PREDICT, -60, 60, unit="dB"
    ),
    Parameter("vote_window_s", 1.5, "The length of a vote.", Stage.PREDICT, 0.05, 600, unit="s"),
    Parameter("vote_step_s", 1.0, "The time between votes.", Stage.PREDICT, 0.025, 600, unit="s"),
)

# Fusion and naive Bayes learn from windows of this length and step.
WINDOWS = (
    Parameter("window_s", 2.0, "The length of a window.", Stage.FIT, 0.1, 600, unit="s"),
    Parameter("step_s", 2.0, "The time between windows.", Stage.FIT, 0.05, 600, unit="s"),
)

FUSION = (
    Parameter(
        "fusion",
        "comp",
        "The fusion that gives the headline result. All six are scored.",
        Stage.PREDICT,
        choices=FUSIONS,
    ),
    Parameter(
        "lr_threshold",
        0.5,
        "Under lr, a segment whose likeliest class is below this probability is NULL.",
        Stage.PREDICT,
        0,
        1,
    ),
    Parameter(
        "needs_agreement",
        "",
        "Classes that lr may choose only if both classifiers do, such as vise+drawer.",
        Stage.PREDICT,
    ),
    Parameter(
        "sound_vote",
        "mean",
        "How a segment's sound frames decide: by their mean distance or by their majority.",
        Stage.FIT,
        choices=("mean", "majority"),
    ),
)

HMM = (
    Parameter("states", 3, "States of each class's HMM.", Stage.FIT, 1, MOST_STATES),
    Parameter("mixtures", 2, "Gaussians in each state.", Stage.FIT, 1, MOST_MIXTURES),
    Parameter(
        "class_models",
        "",
        "States and mixtures of single classes, such as drill:4x1+saw:2x3.",
        Stage.FIT,
    ),
    Parameter("iterations", 10, "Rounds of Baum-Welch.", Stage.FIT, 1, 200),
)


def motion_parameters(peak_window_s: float, empty_takes: str) -> tuple[Parameter, ...]:
    return (
        Parameter(
            "accelerometers",
            "",
            f"Placements or stream names, such as wrist+arm. Empty takes {empty_takes}.",
            Stage.FEATURES,
        ),
        Parameter(
            "peak_window_s",
            peak_window_s,
            "The window of the motion features; at least five samples.",
            Stage.FEATURES,
            0.01,
            60,
            unit="s",
        ),
    )


def sound_rate(default_hz: float) -> Parameter:
    help = "How many 100 ms frames of sound are classified each second."
    return Parameter(
        "sound_rate_hz",
        default_hz,
        help,
        Stage.FEATURES,
        0.25,
        40,
        unit="Hz",
        sweep=(0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 40.0),
    )


def listed(text: str) -> list[str]:
    return [item.strip() for item in text.split("+") if item.strip()]


def class_models(settings: Settings) -> dict[str, tuple[int, int]]:
    """Return the states and mixtures of each class that `class_models` names."""
    shapes = {}
    for item in listed(settings["class_models"]):
        match = re.fullmatch(r"(.+?)\s*:\s*([0-9]{1,3})(?:\s*[x×]\s*([0-9]{1,3}))?", item)
        states, mixtures = (
            (int(match[2]), int(match[3] or settings["mixtures"])) if match else (0, 0)
        )
        if not (match and 1 <= states <= MOST_STATES and 1 <= mixtures <= MOST_MIXTURES):
            raise InputError(
                f"class_models must be like drill:4x1+saw:2x3, with 1 to {MOST_STATES} states and "
                f"1 to {MOST_MIXTURES} mixtures, not {item!r}."
            )
        shapes[match[1]] = (states, mixtures)
    return shapes


def code_of(name: str, names: Sequence[str]) -> int | None:
    keys = [name_key(known) for known in names]
    return keys.index(name_key(name)) if name_key(name) in keys else None
