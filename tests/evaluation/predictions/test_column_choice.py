import json

import pytest

from annotations.core.ambiguity import AmbiguityError
from annotations.core.options import ReadOptions
from evaluation.predictions.files import PredictionOptions, read_file
from harweb.cli import main
from tests.evaluation.predictions.test_prediction_files import rows_of

TRUE = ["null", "walk", "run", "run"]
SAID = ["null", "walk", "walk", "run"]
EXPECTED = [(1, 3, "walk"), (3, 4, "run")]


def table(**columns):
    rows = zip(*columns.values(), strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in [columns, *rows])


def timed(**columns):
    return table(time=range(4), **columns)


def scores(labels, high, low, prefix=""):
    names = ("null", "walk", "run")
    return {prefix + name: [high if each == name else low for each in labels] for name in names}


TABLES = {
    "a model's name": (timed(label=TRUE, cnn_pred=SAID), "cnn_pred"),
    "intervals": (table(start=range(4), end=range(1, 5), label=TRUE, cnn_pred=SAID), "cnn_pred"),
    "named truth": (timed(truth=TRUE, output=SAID), "output"),
    "logits": (timed(label=TRUE, **scores(SAID, 3.2, -1.4)), "logits"),
    "probabilities": (timed(label=TRUE, **scores(SAID, 0.8, 0.1)), "probabilities"),
    "smoothed": (timed(prediction=SAID, **scores(TRUE, 0.8, 0.1, "p_")), "prediction"),
    "other numbers": (timed(prediction=SAID, entropy=[0.3] * 4, margin=[0.6] * 4), "prediction"),
    "a note": (timed(label=SAID, note=["", "ok", "hm", ""]), "label"),
    "leading empty lines": ("\nwalk\nwalk\nrun\n", ""),
    "empty lines under a heading": ("cnn_pred\n\nwalk\nwalk\nrun\n", "cnn_pred"),
    "empty cells": ("y_true,y_pred\n,\nwalk,walk\nrun,walk\nrun,run\n", "y_pred"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, column=""):
        (tmp_path / "file").write_text(content)
        reading = PredictionOptions(ReadOptions(rate_hz=1), column=column)
        return read_file(tmp_path / "file", reading)[0][""]

    return read


@pytest.mark.parametrize(("content", "column"), TABLES.values(), ids=TABLES)
def test_an_import_reads_the_models_column_and_says_which(read, content, column):
    prediction = read(content)
    assert (rows_of(prediction), prediction.column.chosen) == (EXPECTED, column)


@pytest.mark.parametrize("content", [content for content, _ in TABLES.values()], ids=TABLES)
def test_the_score_command_reads_the_same_column(tmp_path, capsys, content):
    (tmp_path / "truth.csv").write_text("start,end,label\n1,2,walk\n2,4,run\n")
    (tmp_path / "said.csv").write_text(content)
    main(["score", f"{tmp_path}/truth.csv", f"{tmp_path}/said.csv", "--rate", "1", "--json"])
    assert json.loads(capsys.readouterr().out)["accuracy"] == 0.75


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (timed(label=TRUE, cnn=SAID), "cnn"),
        (timed(label=TRUE, svm_pred=TRUE, cnn_pred=SAID), "CNN_pred"),
        (timed(svm=TRUE, cnn=SAID), "cnn"),
        (timed(**scores(SAID, 3.2, -1.4)), "logits"),
    ],
)
def test_a_doubt_is_asked_about_and_the_answer_is_taken(read, content, column):
    with pytest.raises(AmbiguityError) as question:
        read(content)
    assert question.value.option == "column"
    assert column.lower() in question.value.choices
    assert rows_of(read(content, column)) == EXPECTED


def test_class_numbers_beside_the_truth_are_no_probabilities(read):
    prediction = read(timed(label=[0, 0, 1, 1], cnn_pred=[0, 1, 1, 1], fold=[1] * 4))
    assert rows_of(prediction) == [(0, 1, "0"), (1, 4, "1")]


def test_the_user_may_choose_another_column_but_not_a_missing_one(read):
    content = TABLES["smoothed"][0]
    assert rows_of(read(content, "probabilities")) == [(1, 2, "walk"), (2, 4, "run")]
    with pytest.raises(AmbiguityError, match="no column 'lstm'"):
        read(content, "lstm")


def test_probabilities_beside_the_labels_are_kept(read):
    kept = read(TABLES["smoothed"][0]).probabilities({}, 4_000_000)
    assert kept.names == ("run", "walk")
    assert kept.values.argmax(axis=1).tolist() == [0, 2, 1, 1]


def test_the_one_warning_names_the_column_that_was_read(tmp_path):
    (tmp_path / "file").write_text(timed(label=TRUE, prediction=SAID))
    [warning] = read_file(tmp_path / "file", PredictionOptions())[1]
    assert "read from the column “prediction”" in warning


def test_scores_that_cannot_be_read_do_not_leave_the_truth_to_be_scored(read):
    with pytest.raises(AmbiguityError, match="Which column"):
        read(timed(label=TRUE, **scores(SAID, "(0.1)", "(4.2)")))
