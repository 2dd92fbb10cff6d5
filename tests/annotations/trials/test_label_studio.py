import io
import json
import zipfile
from xml.etree.ElementTree import fromstring

from annotations.trials.services.loading import load_track
from tests.annotations.labels.test_other_tools import task
from tests.made_files import sensor_csv


def test_the_archives_task_configuration_and_samples_agree(as_owner, trial):
    reply = as_owner.get(f"/api/v1/trials/{trial.pk}/label-studio/")
    archive = zipfile.ZipFile(io.BytesIO(b"".join(reply.streaming_content)))
    [sent], config = json.loads(archive.read("task.json")), fromstring(archive.read("config.xml"))
    series = config.find("TimeSeries")
    address = sent["data"][series.get("value").removeprefix("$")]
    header, *rows = archive.read(address.partition("?d=")[2]).decode().splitlines()
    assert header.split(",") == ["time", *(channel.get("column") for channel in series)]
    assert len(rows) == trial.streams.first().sample_count
    offered = {
        (c.get("name"), each.get("value")) for c in config.iter("TimeSeriesLabels") for each in c
    }
    results = sent["annotations"][0]["result"]
    assert {(r["from_name"], r["value"]["timeserieslabels"][0]) for r in results} == offered


def test_sample_numbers_are_read_at_the_recordings_rate(ingest, project):
    ingest({"s1/t1/wrist.csv": sensor_csv(), "s1/t1/labels.json": task((5, 25, "walk"))})
    rows = load_track(project.trials.get().tracks.get()).rows()
    assert list(rows) == [(500_000, 2_500_000, "walk")]
