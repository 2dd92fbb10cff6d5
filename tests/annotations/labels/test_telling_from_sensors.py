import pytest

from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Use
from annotations.layouts.file_kinds import use_of

ONES_AND_ZEROS = "time,heel,toe,arch\n0,1,0,0\n0.5,0,1,0\n1,0,0,1\n"


@pytest.mark.parametrize(
    ("name", "content", "use"),
    [
        ("a.txt", "Begin Time - msec\tEnd Time - msec\tposture\n500\t900\twalk\n", Use.LABELS),
        ("a.csv", "time,activity,status\n1,walk,start\n3,walk,stop\n", Use.LABELS),
        ("labels_a.csv", ONES_AND_ZEROS, Use.LABELS),
        ("insole.csv", ONES_AND_ZEROS, Use.SENSOR),
    ],
)
def test_label_tables_are_told_from_sensor_tables(tmp_path, name, content, use):
    (tmp_path / name).write_text(content)
    assert use_of(FoundFile(name, tmp_path / name))[0] == use
