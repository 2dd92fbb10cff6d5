import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotations.core.ambiguity import AmbiguityError
from annotations.core.names import NULL_KEYS, name_key
from annotations.core.options import ReadOptions
from annotations.labels.files import FORMATS, write_labels
from annotations.labels.label import Label, LabelFile
from evaluation.predictions.files import PredictionOptions, read_file
from evaluation.predictions.prediction import ImportedPrediction
from harweb.errors import InputError

S = 1_000_000
EXPECTED = [(0, 1, "saw"), (1.5, 2, "drill")]
PROBABILITIES = "time,saw,drill,null\n0,0.8,0.1,0.1\n0.5,0.6,0.3,0.1\n1,0.2,0.1,0.7\n1.5,0,1,0\n"


def rows_of(prediction, threshold=0.0, **renaming):
    own = {name: None if name_key(name) in NULL_KEYS else name for name in prediction.classes}
    [track] = prediction.tracks(own | renaming, 100 * S, [threshold])
    return [(start / S, end / S, name) for start, end, name in track.rows()]


def npy(values):
    content = io.BytesIO()
    np.save(content, values)
    return content.getvalue()


@pytest.fixture
def read_all(tmp_path):
    def read_all(content, rate_hz=None, **reading):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(
            tmp_path / "file", PredictionOptions(ReadOptions(rate_hz=rate_hz), **reading)
        )

    return read_all


@pytest.fixture
def read(read_all):
    return lambda *given, **options: next(iter(read_all(*given, **options)[0].values()))


@pytest.mark.parametrize("name", [name for name in FORMATS if name != "csv-clock"])
def test_every_label_format_is_read(read, name):
    labels = tuple(Label(round(a * S), round(b * S), label) for a, b, label in EXPECTED)
    assert rows_of(read(write_labels(LabelFile(labels), name))) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        "saw\nsaw\nnull\ndrill\n",
        "prediction\nsaw\nsaw\nNULL\ndrill\n",
        "y_true,y_pred\nsaw,saw\ndrill,saw\nsaw,\nsaw,drill\n",
        "frame,label,predicted,confidence\n1,x,saw,0.9\n2,x,saw,0.5\n3,x,none,0.7\n4,x,drill,1\n",
        "start,end,label,prediction\n0,1,drill,saw\n1.5,2,saw,drill\n",
        "start,end,label,score\n0,1,saw,0.9\n1.5,2,drill,0.4\n",
        "p_saw,p_drill,p_null\n0.8,0.1,0.1\n0.6,0.3,0.1\n0.2,0.1,0.7\n0,1,0\n",
        ",P(saw),P(drill),fold\n0,0.8,0.2,1\n1,0.6,0.4,1\n2,0,0,1\n3,0.1,0.9,1\n",
        "start,end,label,saw,drill\n0,1,drill,0.9,0.1\n1.5,2,saw,0.4,0.6\n",
        "saw,drill,note\n-,-,-\n0.8,0.2,ok\n0.6,0.4,ok\n0,0,ok\n0.1,0.9,ok\n",
        npy(["saw", "saw", "", "drill"]),
    ],
)
def test_the_ways_that_models_write_their_answers_read_alike(read, content):
    assert rows_of(read(content, rate_hz=2)) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        PROBABILITIES,
        PROBABILITIES.encode("utf-8-sig"),
        PROBABILITIES.replace("\n", "\r\n").encode("utf-16"),
        PROBABILITIES.replace(",", ";").replace(".", ","),
        PROBABILITIES.replace(",", "\t"),
        PROBABILITIES.replace(",", " , ").replace("\n", "\n\n"),
        PROBABILITIES.replace("0.8", "80%").replace("0.6", "6e-1"),
        PROBABILITIES.replace("null\n", "null\ns,,,\n"),
        "Model output,,,\nMade on,2026-01-05,,\n,,,\n" + PROBABILITIES + "4 rows,,,\n",
        "time (ms),saw,drill,null\n1500,0,1,0\n0,0.8,0.1,0.1\n500,0.6,0.3,0.1\n1000,0.2,,0.7\n",
    ],
)
def test_resaved_probabilities_read_like_clean_ones(read, content):
    prediction = read(content)
    assert rows_of(prediction) == EXPECTED
    assert rows_of(prediction, 0.7) == [(0, 0.5, "saw"), (1.5, 2, "drill")]


@pytest.mark.parametrize(
    "content",
    [
        "0.9 0.1\n0.8 0.2\n0.3 0.7\n",
        "0,1\n0.9,0.1\n0.8,0.2\n0.3,0.7\n",
        ",0,1\n0,0.9,0.1\n1,0.8,0.2\n2,0.3,0.7\n",
        "0\n0\n1\n",
        npy(np.array([[0.9, 0.1], [0.8, 0.2], [0.3, 0.7]], dtype=np.float32)),
        npy([0.0, 0.0, 1.0]),
    ],
)
def test_classes_without_names_go_by_number(read, content):
    assert rows_of(read(content, rate_hz=1)) == [(0, 2, "0"), (2, 3, "1")]


def test_a_lone_probability_is_one_class_against_null(read):
    prediction = read("time,probability\n0,0.2\n1,0.7\n2,0.4\n")
    assert rows_of(prediction, 0.5, probability="fall") == [(1, 2, "fall")]
    assert not prediction.is_one_of_many


def test_classes_may_have_the_names_of_columns(read):
    header = "stop,action,window,fold laundry"
    prediction = read(f"{header}\n0.4,0.2,0.3,0.1\n0.1,0.1,0.7,0.1\n", rate_hz=1)
    assert ",".join(prediction.classes) == header


def test_classes_that_are_mapped_alike_add_their_probabilities(read):
    prediction = read("time,up,down,sit\n0,0.3,0.3,0.4\n1,0.1,0.1,0.8\n")
    assert rows_of(prediction, 0.6, up="stairs", down="stairs") == [(0, 1, "stairs"), (1, 2, "sit")]


def test_one_table_may_cover_several_trials(read_all):
    table = "subject,trial,prediction\ns1,a,saw\ns2,a,drill\ns1,a,saw\n"
    found, _ = read_all(table, rate_hz=1)
    rows = {name: rows_of(each) for name, each in found.items()}
    assert rows == {"s1/a": [(0, 2, "saw")], "s2/a": [(0, 1, "drill")]}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("saw\nnull\ndrill\n", {"rate_hz": 1, "window_us": 4 * S}),
        ("start,saw,drill\n0,0.9,0.1\n1,0,0\n2,0.1,0.9\n", {"window_us": 4 * S}),
        ("start,end,label\n0,4,saw\n1,5,null\n2,6,drill\n", {}),
    ],
)
def test_overlapping_windows_hold_around_their_centres(read, content, options):
    assert rows_of(read(content, **options)) == [(0, 2.5, "saw"), (3.5, 6, "drill")]


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(1, 20)), max_size=12))
def test_any_windows_become_ordered_stretches_that_do_not_overlap(windows):
    starts, lengths = np.array(windows, dtype=np.int64).reshape(-1, 2).T
    made = ImportedPrediction.of_windows(
        starts, starts + lengths, ["a"], np.zeros(len(starts), int)
    )
    assert (np.diff(np.column_stack([made.starts_us, made.ends_us]).ravel()) >= 0).all()


_CELLS = ["", "time", "start", "end", "label", "trial", "p_a", "0", "1", "0.5", "nan", "9%", "saw"]


@given(st.lists(st.lists(st.sampled_from(_CELLS), min_size=1, max_size=4), max_size=5))
def test_any_table_is_read_or_refused_and_never_crashes(read_all, rows):
    try:
        found, _ = read_all("".join(",".join(row) + "\n" for row in rows), rate_hz=1)
    except InputError:
        return
    for prediction in found.values():
        assert all(start < end for start, end, _ in rows_of(prediction))


def test_overlapping_intervals_and_a_missing_rate_are_asked_about(read):
    overlapping = "start,end,label\n0,4,saw\n3,5,drill\n"
    for content, option in ((overlapping, "overlap"), ("saw\ndrill\n", "rate_hz")):
        with pytest.raises(AmbiguityError) as question:
            read(content)
        assert question.value.option == option
    assert rows_of(read(overlapping, overlap="last")) == [(0, 3, "saw"), (3, 5, "drill")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,saw,drill\n0,0.5,0.5\n1,3.2,-1.1\n", "row 3: 3.2, for 'saw', is no probability"),
        (PROBABILITIES.replace("0.6", "oops"), "row 3: 'oops' is no probability"),
        (PROBABILITIES + PROBABILITIES, "columns subject and trial"),
        (npy(np.array([{}], dtype=object)), "holds Python objects"),
        (npy(np.zeros((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (npy(np.zeros(100))[:-8], "damaged"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, rate_hz=1)


@pytest.mark.parametrize("name", ["file", "recording", "subject", "stage", "day"])
def test_a_class_may_be_named_like_a_column(read, name):
    rows = rows_of(read(PROBABILITIES.replace("drill", name)))

    assert rows == [(0, 1, "saw"), (1.5, 2, name)]


def test_trials_may_be_numbered_with_a_point(read_all):
    table = "trial,time,saw,null\n1.1,0,0.8,0.2\n1.1,1,0.3,0.7\n1.2,0,0.4,0.6\n1.2,1,0.9,0.1\n"
    by_trial, _ = read_all(table)

    assert list(by_trial) == ["1.1", "1.2"]
