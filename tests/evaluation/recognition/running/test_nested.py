"""A sweep that chooses its point inside the training folds."""

from dataclasses import replace

import pytest

from annotations.labels.track import Track
from evaluation.recognition.running import direct
from evaluation.recognition.running.design import Design, Split
from evaluation.recognition.running.direct import run_design
from evaluation.recognition.running.nested import choose
from harweb.errors import InputError
from tests.evaluation.recognition.running.test_blocks import ONLY
from tests.worn_sensors import active_trial

NESTED = Design("windows", {"classifier": "lda"}, {"window_s": [30, 2]}, nested=True)
SHORT = ((0, 20, "sit"), (24, 30, "run"), (40, 60, "walk"), (66, 80, "run"))
TRIALS = [active_trial(name, SHORT) for name in ("s1/t1", "s1/t2", "s2/t1", "s3/t1")]


@pytest.mark.parametrize(
    ("changes", "trials"),
    [
        ({}, TRIALS),
        ({}, [ONLY, active_trial("s2/t1", SHORT), active_trial("s2/t2", SHORT)]),
        ({"protocol": "user-adapted"}, TRIALS),
        ({"protocol": "user-dependent", "blocks": 3, "margin_s": 2}, [ONLY]),
    ],
)
def test_each_fold_finds_the_better_point_on_its_own_training_trials(changes, trials):
    worse, better, nested = run_design(replace(NESTED, **changes), trials)

    assert nested.score().macro_f1 == better.score().macro_f1 > worse.score().macro_f1


def test_the_tested_subjects_labels_play_no_part_in_the_choice(monkeypatch):
    choices = []
    monkeypatch.setattr(
        direct, "choose", lambda *given: choices.append(choose(*given)) or choices[-1]
    )
    design = replace(NESTED, protocol="fixed", splits=[Split(test=["s3"])])
    recording, truth = TRIALS[3]
    # These are the labels on which the worse point is perfect.
    flattering = run_design(design, TRIALS)[0].findings.track(3)
    flattering = Track.from_rows(flattering.rows(), truth.duration_us)

    worse, better, nested = run_design(design, [*TRIALS[:3], (recording, flattering)])

    assert choices[0] == choices[1]
    assert nested.score().macro_f1 == better.score().macro_f1 < worse.score().macro_f1 == 1


@pytest.mark.parametrize(
    ("sweep", "message"),
    [({}, "sweep two values or more"), ({"target": ["", "intensity"]}, "other classes")],
)
def test_a_choice_needs_points_that_can_be_compared(sweep, message):
    with pytest.raises(InputError, match=message):
        run_design(replace(NESTED, sweep=sweep), TRIALS)
