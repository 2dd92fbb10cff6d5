"""How far a correction reaches, and what a review shows of where files go."""

import pytest

from annotations.signals.readers import shape_key
from annotations.uploads.models import Upload
from annotations.uploads.services.erasure import discard_uploads_of
from tests.annotations.layouts.made_studies import APPS
from tests.annotations.recipes.made_studies import motion, table, timed
from tests.annotations.uploads.sender import statuses
from tests.made_files import write_files

BARE = table(motion(60))


def stating(rate_hz):
    return f"Sample rate: {rate_hz} Hz\n" + table(motion(60), header="acc_x,acc_y,acc_z")


def options(upload):
    return [item["entry"]["options"] for item in upload["items"]]


def test_a_correction_reaches_the_next_file_of_its_sensor_whatever_else_its_name_says(sender):
    sender.correct(sender.send({"p1_walk_acc.csv": BARE})["items"][0], options={"rate_hz": 25})
    sender.store()
    later = sender.send({"p1_run_acc.csv": BARE, "p1_run_gyro.csv": BARE})
    assert statuses(later) == ["ready", "question"]


def test_a_correction_kept_under_the_whole_name_still_holds(sender, project, tmp_path):
    shape = shape_key(write_files(tmp_path, {"p1_walk.csv": BARE}) / "p1_walk.csv")
    project.corrections.create(shape=shape, options={"rate_hz": 25})
    assert options(sender.send({"p2_walk.csv": BARE})) == [{"rate_hz": 25}]
    assert shape in sender.client.get(f"/projects/{project.pk}/recipe.toml").text


def test_a_file_that_states_another_value_is_believed(sender):
    files = {"p1_day1.csv": stating(90), "p2_day1.csv": stating(90), "p3_day1.csv": stating(30)}
    corrected = sender.correct(sender.send(files)["items"][0], options={"rate_hz": 88})
    sender.store()
    later = sender.send({name.replace("day1", "day2"): text for name, text in files.items()})
    assert options(corrected) == options(later) == [{"rate_hz": 88}, {"rate_hz": 88}, {}]


def test_the_unit_of_labels_passes_only_to_times_of_that_size(sender):
    def study(subject, row):
        return {
            f"{subject}/t/a.csv": timed(),
            f"{subject}/t/labels.csv": f"start,end,label\n{row}\n",
        }

    sender.correct(sender.send(study("s1", "500,1500,a"))["items"][1], options={"time_unit": "ms"})
    sender.store()
    later = sender.send(study("s2", "0.5,1.5,a") | study("s3", "100,1900,a"))
    assert options(later)[1::2] == [{}, {"time_unit": "ms"}]


def test_a_discarded_upload_takes_its_corrections_back(sender, project):
    for rate_hz, end in ((25, sender.store), (99, lambda: sender.client.delete(sender.url))):
        (item,) = sender.send({f"s{rate_hz}/t/a.csv": BARE})["items"]
        sender.correct(item, options={"rate_hz": rate_hz, "placement": f"hip {rate_hz}"})
        end()
    kept = [correction.options for correction in project.corrections.all()]
    assert kept == [{"placement": "hip 25"}, {"rate_hz": 25}]


def test_a_column_left_out_for_one_bad_cell_stays_in_good_files(sender):
    upload = sender.send({"s1/t/a.csv": timed(), "s2/t/a.csv": timed() + "2,ERR,0,1\n2.02,0,0,1\n"})
    assert statuses(upload) == ["ready", "problem"]
    upload = sender.correct(upload["items"][1], options={"skip_columns": ["acc_x"]})
    assert (statuses(upload), options(upload)[0]) == (["ready", "ready"], {})
    sender.correct(upload["items"][1], options={"skip_columns": ["acc_x"], "zone": "UTC"})
    sender.store()
    assert options(sender.send({"s3/t/a.csv": timed()})) == [{"zone": "UTC"}]


@pytest.mark.parametrize(
    "files", [APPS["hapt"], {"s1/t1/a.csv": timed(), "s1/t1/labels.csv": "0,1,a\n1,2,b\n"}]
)
def test_labels_follow_a_subject_that_is_renamed_in_review(sender, project, files):
    (sensor,) = (item for item in sender.send(files)["items"] if item["entry"]["use"] == "sensor")
    sender.correct(sensor, subject="anna")
    assert [(t["subject"], len(t["labels"])) for t in sender.outline()["trials"]] == [("anna", 2)]
    sender.store()
    trial = project.trials.get()
    assert (trial.subject.name, trial.tracks.get().labels.count()) == ("anna", 2)


def test_the_outline_shows_every_trial_that_a_file_goes_to(sender, project):
    times = [step / 50 for step in range(50)] * 2
    study = table(["a"] * 50 + ["b"] * 50, times, motion(100), header="subject,time,ax,ay,az")
    labels = "subject,start,end,label\na,0,0.5,sit\nb,0,1,run\n"
    sender.send({"study.csv": study, "multi.csv": labels})
    shown = {f"{t['subject']}/{t['trial']}": t["labels"] for t in sender.outline()["trials"]}
    sender.store()
    assert shown == {"a/study": {"sit": 0.5}, "b/study": {"run": 1}}
    assert list(map(str, project.trials.all())) == list(shown)


@pytest.mark.parametrize("manifest", ['{"version":1,}', '{"version": 1, "trials": 3}'])
def test_a_manifest_that_cannot_be_used_blocks_no_review(sender, manifest):
    upload = sender.send({"harweb.json": manifest, "s1/t1/a.csv": timed()})
    assert sorted(statuses(upload)) == ["ready", "skipped"]
    assert upload["problems"][0].startswith("harweb.json")


def test_a_file_can_replace_the_stored_stream_of_its_name(sender, project):
    sender.send({"s/t/a.csv": timed()})
    sender.store()
    sender.send({"s/t/a.csv": timed(150)})
    (item,) = sender.store()["items"]
    assert sender.correct(item, replaces_streams=True)["items"][0]["entry"]["replaces_streams"]
    sender.store()
    assert project.trials.get().streams.get().sample_count == 150


def test_erasure_reaches_an_upload_that_is_still_arriving(sender, project, trial):
    sender.announce({"study/S1_walk.csv": timed()})
    sender.announce({"study/s11_walk.csv": timed()})
    discard_uploads_of(project, [trial])
    assert str(Upload.objects.get().files.get()) == "study/s11_walk.csv"
