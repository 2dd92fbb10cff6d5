"""A file saved in another ordinary way reads like the clean one, or names what is wrong."""

import re

import numpy as np
import pytest

from annotations.core.ambiguity import AmbiguityError
from annotations.signals.readers import text as text_reader
from annotations.signals.store import open_store
from harweb.errors import InputError
from tests.annotations.signals.made_files import CLEAN, COUNT, HEADER, VALUES, table

FIRST, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

RESAVINGS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows code page": CLEAN.encode("cp1252"),
    "dos code page": CLEAN.encode("cp850"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled windows line ends": CLEAN.replace("\n", "\r\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned columns": re.sub(r"(?m)^|,", "   ", CLEAN),
    "spaces round commas": CLEAN.replace(",", " , "),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas in quotes": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "declared separator": "sep=;\n" + GERMAN,
    "capitals": CLEAN.upper(),
    "title": "Walking study 2, subject 7\n\n" + CLEAN,
    "padded title": "Walking study,,,\n,,,\n" + CLEAN,
    "numbers in the preamble": "id,height,weight,age\n7,170,70,31\n" + CLEAN,
    "comments": "# logger 2.1\n"
    + FIRST
    + "# begin\n"
    + "".join(ROWS[:9])
    + "# a, b\n"
    + "".join(ROWS[9:]),
    "header in a comment": "# " + CLEAN,
    "row of units": "time,acc_x,acc_y,acc_z\ns,m/s^2,m/s^2,m/s^2\n" + BODY,
    "two-row header": ",Accelerometer,,\ntime,x,y,z\n" + BODY,
    "units after slashes": "t/s,ax/ms2,ay/ms2,az/ms2\n" + BODY,
    "labels like comments": table("label,t,x,y,z", lambda i: "a#"[i // 60] + "1,{s},{xyz}"),
    "no header": BODY,
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty column": re.sub(r"(?m)^([^,]*),", r"\1,,", CLEAN.rstrip()) + "\n",
    "empty first column": "".join("," + line for line in [FIRST, *ROWS]),
    "empty rows": FIRST + "\n" + "".join(ROWS[:50]) + ",,,\n  \n" + "".join(ROWS[50:]) + "\n\n",
    "row numbers": table("," + ",".join(HEADER), "{i},{s},{xyz}"),
    "row numbers without a name": table(",".join(HEADER), "{i},{s},{xyz}"),
    "header again": FIRST + "".join(ROWS[:50]) + FIRST + "".join(ROWS[50:]),
    "footer": CLEAN + "Mean,0.1,0.2,9.8\nEnd of recording\n",
    "padding of zero bytes": CLEAN + "\0" * 300,
    "newest first": FIRST + "".join(reversed(ROWS)),
    "real minus signs": CLEAN.replace("-", "−"),
    "single quotes": re.sub(r"[^,\n]+", r"'\g<0>'", CLEAN),
    "each row in one cell": re.sub(r"[^\n]+", r'"\g<0>"', CLEAN),
    "printed lists": re.sub(r"[^\n]+", r"[\g<0>]", BODY),
    "time last and no header": table(None, "{xyz},{s}"),
    "time last": table("acc_x,acc_y,acc_z,time", "{xyz},{s}"),
    "grouped thousands": table("time (us);acc_x;acc_y;acc_z", "{us:_};{x};{y};{z}")
    .replace(".", ",")
    .replace("_0", ".0")
    .translate({95: "."}),
}


@pytest.mark.parametrize("piece_bytes", [700, 1 << 20])
@pytest.mark.parametrize("resaving", RESAVINGS)
def test_a_resaved_file_gives_the_same_samples(read, resaving, piece_bytes, monkeypatch):
    monkeypatch.setattr(text_reader, "PIECE_BYTES", piece_bytes)
    (stream,) = read(RESAVINGS[resaving]).streams
    assert stream.rate_hz == pytest.approx(50)
    assert [(c.quantity, c.axis, c.unit) for c in stream.channels] == [
        ("acceleration", axis, "m/s²") for axis in "xyz"
    ]
    np.testing.assert_allclose(open_store(stream.folder).samples.values, VALUES, rtol=1e-6)


def test_a_clean_file_gets_no_remark(read):
    reading = read(CLEAN)
    assert (reading.warnings, reading.notes) == ((), ())


def with_row(number, text):
    lines = CLEAN.splitlines()
    lines[number - 1] = text
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("mark", ["", "NaN", "NA", "null", "#N/A", "-", "inf"])
def test_missing_values_stay_missing(read, mark):
    reading = read(with_row(12, f"0.2,1.0,{mark},9.0"))
    values = open_store(reading.streams[0].folder).samples.values
    assert np.argwhere(np.isnan(values)).tolist() == [[10, 1]]
    assert "Missing values: acc_y (1)." in reading.warnings


def test_a_row_of_nan_keeps_its_place_without_a_time_column(read):
    reading = read(table("x,y,z", lambda i: "NA,NA,NA" if i == 5 else "{xyz}"), rate_hz=50)
    assert reading.streams[0].count == COUNT


@pytest.mark.parametrize("cut", [2, 4, 7, 10])
def test_a_truncated_last_row_is_dropped_with_a_warning(read, cut):
    reading = read(CLEAN[:-cut])
    assert reading.streams[0].count == COUNT - 1
    assert reading.warnings == ("The last row (121) is truncated and was dropped.",)


@pytest.mark.parametrize("number", [2, 3, 60, 121])
@pytest.mark.parametrize("piece_bytes", [700, 1 << 20])
def test_a_bad_cell_is_named_with_its_row(read, number, piece_bytes, monkeypatch):
    monkeypatch.setattr(text_reader, "PIECE_BYTES", piece_bytes)
    with pytest.raises(InputError, match=rf"data.csv, row {number}: “oops”.*acc_y.*--skip-column"):
        read(with_row(number, f"{(number - 2) / 50},1.0,oops,9.0"))


def test_a_row_with_too_many_cells_is_refused(read):
    with pytest.raises(InputError, match="row 40: This row has 5 cells"):
        read(with_row(40, "0.76,1,5,2.0,9.0"))


def test_a_short_row_is_reported(read):
    assert "Row 40: the row is short" in read(with_row(40, "0.76,1.0")).warnings[0]


def test_a_column_of_spoilt_numbers_is_not_dropped_in_silence(read):
    with pytest.raises(InputError, match="is not a number"):
        read(table("time,a,b", "{s},{x},{y} g"))


def test_commas_as_both_separator_and_decimal_mark_are_refused(read):
    with pytest.raises(InputError, match="both separator and decimal mark"):
        read(CLEAN.replace(".", ","))


def test_decimal_commas_are_not_taken_for_separators_where_no_header_shows_it(read):
    (stream,) = read(table(None, "{x}").replace(".", ","), rate_hz=50).streams
    assert stream.means == pytest.approx([VALUES[:, 0].mean()], abs=1e-6)
    with pytest.raises(InputError, match="both separator and decimal mark"):
        read(BODY.replace(".", ","), rate_hz=50)


def test_a_number_that_may_mark_no_value_is_reported_and_can_be_declared(read):
    text = with_row(12, "0.2,1.0,-9999,9.0")
    assert "--missing=-9999" in read(text).warnings[0]
    assert read(text, missing="-9999").warnings == ("Missing values: acc_y (1).",)


def test_a_comma_that_may_group_thousands_is_asked_about(read):
    text = table("ms\tcounts", lambda i: f"{i}0\t1,{200 + i}", count=50)
    with pytest.raises(AmbiguityError, match="--decimal comma"):
        read(text)
    assert read(text, decimal="point").streams[0].means == (1224.5,)


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Ускорение", "cp1251"), ("加速度センサー", "cp932"), ("Stärke", "cp1252")],
)
def test_a_guessed_code_page_is_reported(read, word, encoding):
    reading = read(table(f"time,{word}", "{s},{x}").encode(encoding))
    assert reading.streams[0].channels[0].name == word
    assert "--encoding" in reading.warnings[0]


def test_too_many_columns_are_refused(read, monkeypatch):
    monkeypatch.setenv("HARWEB_MAX_COLUMNS", "3")
    with pytest.raises(InputError, match="HARWEB_MAX_COLUMNS"):
        read(CLEAN)
