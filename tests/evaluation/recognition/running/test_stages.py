"""What is computed once, and what a method is shown."""

import os
import shutil
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from annotations.signals.recording import Alignment, Recording
from evaluation.recognition.methods.windows.method import Windows
from evaluation.recognition.running.cache import Cache
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.direct import run_design
from evaluation.recognition.running.options import as_worn
from evaluation.recognition.sensors import find_sensors
from harweb.errors import InputError
from tests.worn_sensors import RATE_HZ, SCRIPT, active_trial, stream

LDA = Design("windows", {"classifier": "lda"})
TRIALS = [active_trial(f"s{number}/t1") for number in (1, 2, 3)]


@pytest.fixture
def work_done(monkeypatch, tmp_path):
    """Run a design on a cache that lasts, and count the calls of each stage."""
    calls = Counter()

    def count(name, real):
        def counted(*arguments):
            calls[name] += 1
            return real(*arguments)

        monkeypatch.setattr(Windows, name, counted)

    for name in ("extract", "fit", "predict"):
        count(name, getattr(Windows, name))

    def work_done(trials=TRIALS, **changes):
        calls.clear()
        run_design(replace(LDA, **changes), trials, cache=tmp_path)
        return calls["extract"], calls["fit"], calls["predict"]

    return work_done


def test_features_are_computed_once_for_all_folds_and_nothing_twice(work_done):
    assert work_done() == (3, 3, 3)
    assert work_done() == (0, 0, 0)
    assert work_done(seed=1) == (0, 3, 3)
    assert work_done(isolated=True) == (0, 0, 0)


def test_a_label_fix_refits_only_the_folds_that_train_on_it(work_done):
    work_done()
    fixed = TRIALS[0][0], active_trial("s1/t1", SCRIPT[1:])[1]

    assert work_done([fixed, *TRIALS[1:]]) == (0, 2, 3)


def test_a_new_alignment_computes_that_trials_features_again(work_done):
    work_done()
    recording, truth = TRIALS[0]
    shifted = tuple(replace(one, alignment=Alignment(500_000)) for one in recording.streams)

    assert work_done([(replace(recording, streams=shifted), truth), *TRIALS[1:]]) == (1, 2, 3)


def test_a_sweep_shares_the_stages_that_its_parameter_does_not_touch(work_done):
    assert work_done(sweep={"classifier": ["lda", "naive-bayes"]}) == (3, 6, 6)
    assert work_done(sweep={"window_s": [5, 3]}) == (3, 3, 3)


def test_only_the_chosen_sensors_are_seen():
    def seen(pick):
        worn = as_worn(TRIALS[0][0], {"sensors": pick, "sample_rate_hz": 0})
        return [sensor.key for sensor in find_sensors(worn)]

    assert seen("chest+acceleration") == ["chest/heart_rate", "hip/acceleration"]
    assert len(seen("all")) == 3


def test_a_lower_rate_is_filtered_so_that_fast_motion_does_not_pass_for_slow():
    times = np.arange(0, 60, 1 / RATE_HZ)
    waves = np.sin(2 * np.pi * np.outer(times, [0.5, 5.5, 0]))
    recording = Recording(
        "s/t", "s", 60_000_000, (stream("a", "hip", "acceleration", "xyz", waves),)
    )

    [lowered] = as_worn(recording, {"sensors": "all", "sample_rate_hz": 5}).streams

    slow, fast, _ = lowered.samples.values[10:-10].std(axis=0)
    assert (lowered.samples.rate_hz, len(lowered.samples)) == (5, 300)
    assert slow == pytest.approx(0.5**0.5, rel=0.02)
    assert fast < 0.01


def test_a_sweep_of_sensors_refuses_one_that_no_trial_has():
    with pytest.raises(InputError, match=r"No trial has a sensor 'ankle'\. The sensors are: chest"):
        run_design(replace(LDA, sweep={"sensors": ["hip", "ankle"]}), TRIALS)


def test_trimming_removes_the_oldest_work_and_spares_what_may_be_in_use(tmp_path):
    cache = Cache(tmp_path)
    for key, used_at in (("oldest", 1), ("old", 2), ("fresh", None)):
        cache.put(key, bytes(1000))
        os.utime(tmp_path / key, used_at and (used_at, used_at))

    cache.trim(2500)
    assert {path.name for path in tmp_path.iterdir()} == {"fresh", "old"}
    cache.trim(0)
    assert {path.name for path in tmp_path.iterdir()} == {"fresh"}


def test_a_cache_that_was_erased_is_not_filled_again(tmp_path):
    cache = Cache(tmp_path / "cache")
    shutil.rmtree(cache.folder)

    with pytest.raises(InputError, match="emptied"):
        cache.put("features", "of an erased subject")
    assert not cache.folder.exists()


def cut_short(content):
    return content[: len(content) // 2]


def altered(content):
    return content[:-20] + bytes([content[-20] ^ 1]) + content[-19:]


@pytest.mark.parametrize("damage", [cut_short, altered, lambda content: b""])
def test_damaged_entries_are_computed_again_and_then_kept(work_done, tmp_path, damage):
    work_done()
    for path in (*tmp_path.glob("*/1.npy"), *tmp_path.glob("fit-*"), *tmp_path.glob("predict-*-0")):
        path.write_bytes(damage(path.read_bytes()))

    assert work_done() == (3, 3, 3)
    assert work_done() == (0, 0, 0)
