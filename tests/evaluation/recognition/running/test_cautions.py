"""Warnings of what would make a score mislead."""

from dataclasses import replace

from evaluation.recognition.running.design import Design
from evaluation.recognition.running.planning import Offer, make_plan
from tests.worn_sensors import active_trial

NAMES = ("s1/t1", "s1/t2", "s2/t1", "s2/t2")


def warnings(change=lambda streams: streams, copies=(), **design):
    """The last trial's streams are changed, and `copies` share their accelerometer's samples."""
    trials = [active_trial(name) for name in NAMES]
    trials[-1] = replace(trials[-1][0], streams=change(trials[-1][0].streams)), trials[-1][1]
    offers = [
        Offer(*trial, digests={"acc": "same" if name in copies else name, "pulse": ""})
        for name, trial in zip(NAMES, trials, strict=True)
    ]
    design = Design(**{"method": "windows", **design})
    return make_plan(design, offers, ["sit", "walk", "run"], {}).warnings


def test_a_copy_is_warned_of_only_where_a_fold_trains_on_it_and_tests_on_it():
    across, within = ("s1/t1", "s2/t2"), ("s1/t1", "s1/t2")

    [warning] = warnings(copies=across)

    assert "trains and tests on the same samples" in warning
    assert "s1/t1 = s2/t2" in warning
    assert len(warnings(copies=within, protocol="user-dependent")) == 1
    assert warnings(copies=within) == warnings(copies=across, protocol="user-dependent") == []
    assert warnings(copies=across, parameters={"sensors": "chest"}) == []


def test_a_sensor_that_some_trials_lack_is_warned_of_unless_it_is_not_used():
    def lacking(streams):
        return streams[:2]

    [warning] = warnings(lacking)

    assert "unlike sensors" in warning
    assert "chest/heart_rate is missing from s2/t2" in warning
    assert warnings(lacking, parameters={"sensors": "hip"}) == []


def test_another_rate_is_warned_of_until_all_are_lowered():
    def faster(streams):
        return replace(streams[0], samples=replace(streams[0].samples, rate_hz=100)), *streams[1:]

    [warning] = warnings(faster)

    assert "hip/acceleration is at 25 Hz in s1/t1 but at 100 Hz in s2/t2" in warning
    assert warnings(faster, parameters={"sample_rate_hz": 25}) == []


def test_another_unit_is_warned_of():
    def in_counts(streams):
        channels = tuple(replace(each, unit="counts") for each in streams[0].channels)
        return replace(streams[0], channels=channels), *streams[1:]

    assert "but in counts in s2/t2" in warnings(in_counts)[0]


def test_a_point_that_the_method_refuses_is_named_and_the_others_run():
    sweep = {"sensors": ["all", "chest"]}

    [warning] = warnings(method="quaternion-sax", sweep=sweep)

    assert warning.startswith("The point sensors=chest is left out. ")
