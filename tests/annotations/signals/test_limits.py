"""Past a limit, the refusal names the file and the variable that raises it."""

import gzip

import pytest

from annotations.uploads.services.ingest_path import ingest_path
from harweb import limits
from harweb.errors import InputError
from tests.annotations.signals.made_files import MEDIA, TABLES, table
from tests.made_files import LABELS, sensor_csv, write_files, zipped

LABELLED = table("t,x,label", "{s},{x},a{i}")
PAST_A_LIMIT = [
    (limits.UPLOAD_BYTES, 100, "acc.csv", sensor_csv),
    (limits.UNPACKED_BYTES, 900, "acc.csv.gz", lambda: gzip.compress(sensor_csv().encode())),
    (limits.UNPACKED_BYTES, 900, "study.zip", lambda: zipped({"acc.csv": sensor_csv()})),
    (limits.UNPACKED_BYTES, 900, "wrist.xlsx", TABLES["wrist.xlsx"]),
    (limits.UNPACKED_BYTES, 900, "wrist.parquet", TABLES["wrist.parquet"]),
    (limits.UNPACKED_BYTES, 900, "wrist.flac", MEDIA["wrist.flac"]),
    (limits.ARCHIVE_MEMBERS, 2, "study.zip", lambda: zipped(dict.fromkeys("abc", ""))),
    *((limits.COLUMNS, 3, name, make) for name, make in TABLES.items()),
    (limits.JSON_BYTES, 100, "wrist.json", TABLES["wrist.json"]),
    (limits.LABELS, 1, "labels.csv", lambda: LABELS),
    (limits.LABELS, 50, "acc.csv", lambda: LABELLED),
    (limits.LABEL_FILE_BYTES, 10, "labels.csv", lambda: LABELS),
]


def test_every_limit_is_tried():
    stated = {value for value in vars(limits).values() if isinstance(value, limits.Limit)}
    assert stated == {limit for limit, *_ in PAST_A_LIMIT}


@pytest.mark.parametrize(("limit", "value", "name", "make"), PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_and_leaves_nothing(
    project, tmp_path, monkeypatch, limit, value, name, make
):
    monkeypatch.setenv(limit.variable, str(value))
    try:
        (problem,) = ingest_path(project, write_files(tmp_path, {name: make()}) / name).problems
    except InputError as error:
        problem = str(error)
    assert problem.startswith(name)
    assert limit.variable in problem
    assert not project.trials.exists()
