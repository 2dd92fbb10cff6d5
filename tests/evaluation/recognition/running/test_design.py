from argparse import ArgumentParser

import pytest

from annotations.labels.track import Track
from evaluation.recognition.running.classes import ClassMapping, event_spans
from evaluation.recognition.running.design import Design, Split
from evaluation.recognition.running.flags import add_design_flags, design_from_flags, flags_of
from harweb.errors import InputError

TRUTH = Track.from_rows([(0, 2, "sit"), (2, 4, "lie"), (5, 7, "walk"), (8, 9, "run")], 10)
GROUPS = {"Intensity": {"sit": "light", "lie": "light", "run": "vigorous"}}


def test_a_sweep_runs_every_combination_of_its_distinct_values():
    design = Design("windows", sweep={"window_s": ["2", 2.0, 3], "classifier": ["LDA", "tree"]})

    points = [tuple(point.values()) for point in design.points()]

    assert points == [(2.0, "lda"), (2.0, "tree"), (3.0, "lda"), (3.0, "tree")]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"method": "magic"}, "There is no method 'magic'. Choose from: ensemble"),
        ({"parameters": {"windo": 1}}, "There is no parameter 'windo'. Choose from: window_s"),
        ({"parameters": {"window_s": "nan"}}, "window_s must be a number from 0.1 up to 300"),
        ({"parameters": {"trees": 1.5}}, "trees must be a whole number"),
        ({"sweep": {"classifier": ["lda", "oak"]}}, "must be one of .*, not 'oak'"),
        ({"sweep": {"window_s": []}}, "Give the sweep of window_s its values"),
        ({"sweep": {"window_s": range(1, 30), "step_s": range(1, 9)}}, "has 232 points"),
        ({"seed": -1}, "The seed must be from 0"),
    ],
)
def test_a_bad_value_is_refused_with_what_is_allowed(choices, message):
    design = Design(**{"method": "windows"} | choices)

    with pytest.raises(InputError, match=message):
        design.settings(), design.points()


def test_a_design_comes_back_from_its_options():
    design = Design(
        "windows",
        {"classifier": "lda"},
        {"window_s": ["1.5", "3"]},
        "fixed",
        splits=[Split(["s1", "hand=left"], ["s2/t 1"])],
        trials=["s*"],
        without=["s3"],
        drop=["run"],
        merge={"rest": ["sit", "lie"]},
        isolated=True,
        seed=4,
    )
    parser = ArgumentParser()
    add_design_flags(parser)

    assert design_from_flags(vars(parser.parse_args(flags_of(design)))) == design


def test_dropped_time_is_unknown_and_time_merged_into_null_is_known():
    truth = ClassMapping(drop=["Walk"], merge={"null": ["run"], "rest": ["sit", "lie"]}).apply(
        TRUTH
    )

    assert list(truth.rows()) == [(0, 2, "rest"), (2, 4, "rest")]
    assert truth.known.tolist() == [[0, 5], [7, 10]]
    assert event_spans(truth).tolist() == [[0, 4]]


def test_a_target_turns_activities_into_their_groups():
    truth = ClassMapping(groups=GROUPS).apply(TRUTH, "intensity")

    assert [name for _, _, name in truth.rows()] == ["light", "light", "walk", "vigorous"]


@pytest.mark.parametrize(
    ("classes", "target", "message"),
    [
        (ClassMapping(drop=["swim"]), "", "There is no activity 'swim'. Choose from: lie, run"),
        (ClassMapping(["sit"], {"rest": ["sit"]}), "", "dropped or merged twice"),
        (ClassMapping(merge={" ": ["sit"]}), "", "Name the class"),
        (ClassMapping(groups=GROUPS), "posture", "no grouping 'posture'. Choose from: Intensity"),
    ],
)
def test_a_bad_choice_of_classes_says_why(classes, target, message):
    with pytest.raises(InputError, match=message):
        classes.check(TRUTH.names, target)
