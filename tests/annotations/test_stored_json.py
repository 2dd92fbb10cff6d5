"""The declared types of stored JSON name the keys that are really stored."""

from dataclasses import fields

import pytest

from annotations.core.ambiguity import AmbiguityError
from annotations.exports.services.downloads import WindowingFields
from annotations.exports.windows import Windowing
from annotations.layouts.entry import Entry, Use
from annotations.layouts.previews import preview_entry
from annotations.signals.channels import Channel
from annotations.timeline.api.layout import LaneSettingsSerializer
from annotations.timeline.models import LaneSettings
from annotations.trials.models import ChannelFields, StreamHealth
from annotations.uploads.stored import EntryFields, LabelPreview, QuestionFields, SensorPreview


def keys(declared):
    return declared.__required_keys__ | declared.__optional_keys__


@pytest.mark.parametrize(
    ("declared", "source"),
    [(ChannelFields, Channel), (EntryFields, Entry), (WindowingFields, Windowing)],
)
def test_a_stored_dataclass_has_its_declared_keys(declared, source):
    assert keys(declared) == {field.name for field in fields(source)}


def test_questions_and_lanes_have_their_declared_keys():
    assert keys(QuestionFields) == set(AmbiguityError("Which?", "unit").to_json())
    assert keys(LaneSettings) == set(LaneSettingsSerializer().fields)


def test_previews_and_health_have_their_declared_keys(tmp_path):
    def preview(use, text):
        (tmp_path / "file.csv").write_text(text)
        return preview_entry(tmp_path / "file.csv", Entry("file.csv", use)).content

    rows = "".join(f"{number / 50},{number % 7}\n" for number in range(100))
    sensor = preview(Use.SENSOR, f"time_s,acc_x\n{rows}")
    assert keys(SensorPreview) == set(sensor)
    assert keys(StreamHealth) == set(sensor["streams"][0]["health"])
    assert keys(LabelPreview) == set(preview(Use.LABELS, "start,end,label\n0,1,walk\n"))
