import pytest

from annotations.core.options import ReadOptions
from harweb.errors import InputError

ROWS = "".join(f"{n},7,{n % 3},{n % 5},990,{n % 7},{n % 2},1,{n // 30}\n" for n in range(60))


def options(**given):
    return vars(ReadOptions.from_json(given))


def test_entries_of_one_name_make_one_stream_and_other_columns_are_left_out(read):
    streams = [
        {"name": "a", "placement": "ankle", "columns": [3, 4, 5], "quantity": "acceleration"},
        {"name": "a", "columns": [8, 7, 6], "quantity": "angular_velocity", "unit": "dps"},
        {"name": "b", "columns": ["column 2"]},
    ]
    given = options(rate_hz=64, time_column="none", label_column=9, streams=streams)
    a, b = read(ROWS, **given).streams
    assert (a.name, a.placement, a.count, a.rate_hz) == ("a", "ankle", 60, 64)
    assert [(c.name, c.axis, c.unit) for c in a.channels] == [
        *((f"acc_{axis}", axis, "mg") for axis in "xyz"),
        *((f"gyro_{axis}", axis, "deg/s") for axis in "xyz"),
    ]
    assert [name[-1] for name in a.column_names] == list("345876")
    assert [name for _, _, name in a.labels["column 9"]] == ["0", "1"]
    assert (b.name, b.means) == ("b", (7,))


@pytest.mark.parametrize(
    "streams", ["a", [{}], [{"columns": [1], "quantity": "speed"}], [{"columns": [None]}], [3]]
)
def test_malformed_streams_are_refused(streams):
    with pytest.raises(InputError):
        options(streams=streams)


def test_nothing_is_guessed_of_columns_that_are_called_other(read):
    given = options(rate_hz=64, streams=[{"columns": [3, 4, 5], "quantity": "other"}])
    channels = read(ROWS, **given).streams[0].channels
    assert {(c.quantity, c.axis, c.unit) for c in channels} == {("other", "", "")}
