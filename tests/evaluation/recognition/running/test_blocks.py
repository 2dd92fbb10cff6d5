"""user-dependent on a subject's only trial."""

from dataclasses import replace

import numpy as np
import pytest

from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import Track
from evaluation.recognition.methods.windows.method import Windows
from evaluation.recognition.running.blocks import cut_into_blocks
from evaluation.recognition.running.cache import Cache
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.direct import run_design
from harweb.errors import InputError
from tests.worn_sensors import SCRIPT, active_trial

BLOCKS = Design("windows", {"classifier": "lda"}, protocol="user-dependent", blocks=3, margin_s=5)
THRICE = [(start + late, end + late, name) for late in (0, 80, 160) for start, end, name in SCRIPT]
ONLY = active_trial("s1/t1", THRICE, 240)


def test_blocks_cover_the_trial_and_share_its_known_time_equally():
    truth = Track.from_rows([], 1000, np.array([[100, 200], [600, 800]]))

    assert cut_into_blocks("s/t", truth, 3, 0) == [(0, 600), (600, 700), (700, 1000)]


def test_training_keeps_the_margin_from_the_tested_block(monkeypatch):
    known, fit = [], Windows.fit

    def spy(self, examples, *rest):
        known.append((examples[0].truth.known / US_PER_S).tolist())
        return fit(self, examples, *rest)

    monkeypatch.setattr(Windows, "fit", spy)
    run_design(BLOCKS, [ONLY])

    assert known == [[[85, 240]], [[0, 75], [165, 240]], [[0, 155]]]


def test_the_blocks_make_one_prediction_with_probabilities_throughout(tmp_path):
    [run] = run_design(replace(BLOCKS, blocks=5), [ONLY], cache=tmp_path)
    whole = Cache(tmp_path).get(run.findings.answers[0].key)

    assert (run.score().duration, run.score().accuracy > 0.9) == (240, True)
    # The block that ends at 96 s cuts the second `sit`.
    assert any(start < to_us(90) and end > to_us(98) for start, end, _ in whole.track.rows())
    assert len(whole.probabilities.times_us) == 240
    assert whole.probabilities.values.sum(axis=1) == pytest.approx(1)


def test_a_blocks_labels_do_not_change_its_prediction():
    rows = [(a, b, "other" if b <= to_us(80) else name) for a, b, name in ONLY[1].rows()]
    runs = [
        run_design(BLOCKS, [(ONLY[0], t)])[0] for t in (ONLY[1], Track.from_rows(rows, to_us(240)))
    ]

    usual, changed = (
        run.findings.track(0).codes_at(np.arange(80) * US_PER_S, ["sit"]) for run in runs
    )

    assert usual.tolist() == changed.tolist()
    assert "other is absent from the training trials for a block of s1/t1" in runs[1].warnings[0]


def test_subjects_with_several_trials_keep_them_whole():
    [run] = run_design(BLOCKS, [ONLY, active_trial("s2/t1"), active_trial("s2/t2")])

    assert run.score().duration == 400


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"blocks": None}, "cut theirs into blocks of time"),
        ({"blocks": 1}, "from 2 up to 100 blocks"),
        ({"margin_s": 80}, "s1/t1 has 240 s of labelled time.*Narrow the margin"),
        ({"margin_s": float("nan")}, "margin must be from 0"),
        ({"protocol": "user-adapted"}, "Only user-dependent cuts"),
    ],
)
def test_blocks_that_cannot_be_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run_design(replace(BLOCKS, **changes), [ONLY])
