"""Mending a stored trial without starting over, and without inventing NULL time."""

import pytest

from annotations.core.options import ReadOptions
from annotations.tracks.models import TrackState
from annotations.tracks.services.edits import Edit
from annotations.tracks.services.revisions import apply_edit
from annotations.trials.models import Stream
from annotations.trials.services.copies import trials_sharing_samples
from annotations.trials.services.loading import load_track
from tests.factories import run_jobs
from tests.made_files import LABELS, sensor_csv

WRIST, ANKLE, TRUTH = (f"s1/t1/{name}.csv" for name in ("wrist_acc", "ankle_acc", "labels"))
UNTIMED = "".join(f"{row.partition(',')[2]}\n" for row in sensor_csv(8).splitlines())
LONG_LABELS = "start,end,label\n1,2,walk\n3,6,sit\n7,9,walk\n"


def truth(project):
    """Return the labels, and the time that is known, in seconds."""
    track = load_track(project.trials.get().tracks.get(is_truth=True))
    rows = [(start / 1e6, end / 1e6, name) for start, end, name in track.rows()]
    return rows, (track.known / 1e6).tolist()


def warnings_of(report):
    return " ".join(warning for outcome in report.outcomes for warning in outcome.warnings)


@pytest.mark.parametrize("state", [TrackState.DRAFT, TrackState.APPROVED])
def test_a_longer_stream_adds_time_that_is_not_done_and_takes_it_along_when_deleted(
    ingest, project, as_owner, state
):
    ingest({WRIST: sensor_csv(4), TRUTH: LABELS})
    project.trials.get().tracks.update(state=state)
    ingest({ANKLE: sensor_csv(44)})
    assert (project.trials.get().duration_us, truth(project)[1]) == (44_000_000, [[0, 4]])

    as_owner.delete(f"/api/v1/streams/{Stream.objects.get(name='ankle_acc').pk}/")
    trial = project.trials.get()
    assert (trial.duration_us, trial.tracks.get().finished) == (4_000_000, True)


def test_deleting_a_stream_never_cuts_a_label_off(ingest, project, as_owner):
    ingest({WRIST: sensor_csv(4), ANKLE: sensor_csv(12), TRUTH: LONG_LABELS})
    as_owner.delete(f"/api/v1/streams/{Stream.objects.get(name='ankle_acc').pk}/")
    assert project.trials.get().duration_us == 9_000_000


def test_labels_cut_to_a_short_stream_return_whole_with_the_mended_long_one(ingest, project):
    assert ingest({WRIST: "broken", ANKLE: sensor_csv(4), TRUTH: LONG_LABELS}).problems
    assert truth(project)[0] == [(1, 2, "walk"), (3, 4, "sit")]
    assert not ingest({WRIST: sensor_csv(12), ANKLE: sensor_csv(4), TRUTH: LONG_LABELS}).problems
    assert truth(project) == ([(1, 2, "walk"), (3, 6, "sit"), (7, 9, "walk")], [[0, 12]])


@pytest.mark.parametrize("content", [b"", b"\r\n", b"\xef\xbb\xbf"])
def test_an_empty_label_file_is_refused(ingest, project, content):
    [problem] = ingest({WRIST: sensor_csv(), TRUTH: content}).problems
    assert "labels.csv" in problem
    assert "empty" in problem
    assert not project.trials.get().tracks.filter(finished=True).exists()


def test_a_label_file_with_only_a_header_means_null_throughout(ingest, project):
    assert not ingest({WRIST: sensor_csv(), TRUTH: "start,end,label\n"}).problems
    assert truth(project) == ([], [[0, 4]])


def test_a_file_sent_again_with_a_corrected_rate_replaces_its_stream(ingest, project):
    ingest({WRIST: UNTIMED, TRUTH: LABELS}, options=ReadOptions(rate_hz=10))
    before = Stream.objects.get()
    report = ingest({WRIST: UNTIMED}, options=ReadOptions(rate_hz=20))
    stream = Stream.objects.get()
    assert "replaced wrist_acc" in warnings_of(report)
    assert (stream.pk, stream.rate_hz, stream.trial.duration_us) == (before.pk, 20, 4_000_000)
    assert truth(project)[0] == [(0.5, 1.5, "walk"), (2, 3, "sit")]


def test_sending_the_same_again_keeps_what_was_corrected_since(ingest, as_owner):
    ingest({WRIST: UNTIMED}, options=ReadOptions(rate_hz=10))
    stream = Stream.objects.get()
    channels = [channel | {"unit": "mg"} for channel in stream.channels]
    as_owner.patch(f"/api/v1/streams/{stream.pk}/", {"channels": channels})
    [outcome] = ingest({WRIST: UNTIMED}, options=ReadOptions(rate_hz=10)).outcomes
    assert (outcome.status, Stream.objects.get().channels) == ("duplicate", channels)


@pytest.mark.parametrize("stored_by_first_release", [False, True])
def test_a_renamed_and_aligned_stream_is_read_again_from_its_original(
    ingest, project, as_owner, django_capture_on_commit_callbacks, stored_by_first_release
):
    ingest({WRIST: UNTIMED, TRUTH: LABELS}, options=ReadOptions(rate_hz=10))
    if stored_by_first_release:
        Stream.objects.update(reading={}, samples_digest=None)
    old = Stream.objects.get()
    url = f"/api/v1/streams/{old.pk}/"
    as_owner.patch(url, {"name": "Left hand", "placement": "hand"})
    as_owner.put(f"{url}alignment/", {"offset": 0.25})
    as_owner.patch(f"/api/v1/trials/{old.trial_id}/", {"subject": "s9", "name": "moved"})
    assert as_owner.post(f"{url}read-again/", {"options": {"rate_hz": 20}}).status_code == 202
    with django_capture_on_commit_callbacks(execute=True):
        run_jobs()
    new = Stream.objects.get()
    assert (new.name, new.placement, new.offset_us) == ("Left hand", "hand", 250_000)
    assert (new.rate_hz, str(new.trial)) == (20, "s9/moved")
    assert truth(project)[0] == [(0.5, 1.5, "walk"), (2, 3, "sit")]
    assert not (new.trial.folder / old.store).exists()
    assert (new.trial.folder / new.originals.get().file).exists()


def test_a_label_column_follows_its_corrected_rate_until_someone_edits_it(ingest, project):
    rows = UNTIMED.splitlines()
    names = ["label", *["walk"] * 40, *["sit"] * 40]
    content = "".join(f"{row},{name}\n" for row, name in zip(rows, names, strict=True))
    ingest({WRIST: content}, options=ReadOptions(rate_hz=10))
    ingest({WRIST: content}, options=ReadOptions(rate_hz=20))
    assert truth(project) == ([(0, 2, "walk"), (2, 4, "sit")], [[0, 4]])

    track = project.trials.get().tracks.get()
    first = track.labels.filter(removed_in=None).order_by("start_us").first()
    apply_edit(track, Edit(remove=[first.uid]), None)
    ingest({WRIST: content}, options=ReadOptions(rate_hz=10))
    assert truth(project)[0] == [(2, 4, "sit")]


def test_a_stream_is_replaced_by_another_file_and_a_bad_one_changes_nothing(
    ingest, project, as_owner, django_capture_on_commit_callbacks
):
    ingest({WRIST: sensor_csv(4), TRUTH: LABELS})
    url = f"/api/v1/streams/{Stream.objects.get().pk}/file/?name=new.csv"

    def send(content):
        job = as_owner.put(url, content, content_type="application/octet-stream").json()
        with django_capture_on_commit_callbacks(execute=True):
            run_jobs()
        return as_owner.get(f"/api/v1/jobs/{job['id']}/").json()

    assert "new.csv" in send("broken")["error"]
    assert Stream.objects.get().sample_count == 40
    assert send(sensor_csv(6, seed=3))["state"] == "done"
    stream = Stream.objects.get()
    assert (stream.name, stream.sample_count) == ("wrist_acc", 60)
    assert truth(project) == ([(0.5, 1.5, "walk"), (2, 3, "sit")], [[0, 4]])
    assert [str(each) for each in stream.trial.originals.all()] == ["labels.csv", "new.csv"]
    assert list((stream.trial.folder / "incoming").iterdir()) == []


def test_a_copy_is_known_by_its_samples_whatever_its_name_and_timestamps(ingest, project):
    ingest({WRIST: sensor_csv(), "s2/t1/wrist_acc.csv": sensor_csv(seed=1)})
    Stream.objects.update(samples_digest=None)
    report = ingest({"s3/t7/arm.csv": sensor_csv(stamp=lambda time_s: f"{time_s + 500:.3f}")})
    assert "arm of s3/t7 has the same samples as wrist_acc of s1/t1" in warnings_of(report)
    groups = trials_sharing_samples(project.pk, project.trials.all())
    assert [[str(trial) for trial in group] for group in groups] == [["s1/t1", "s3/t7"]]


def test_two_switches_that_are_alike_are_no_copies(ingest):
    content = "time,pressure\n" + "".join(f"{step / 10},{step // 20}.5\n" for step in range(40))
    assert "same samples" not in warnings_of(
        ingest({"s1/t1/p.csv": content, "s2/t1/p.csv": content})
    )


def test_attributes_follow_a_subjects_last_trial_or_else_keep_the_subject(
    ingest, project, as_owner
):
    ingest({WRIST: sensor_csv(), "s2/t2/wrist_acc.csv": sensor_csv(seed=1)})
    project.subjects.filter(name="s1").update(attributes={"hand": "left"})
    url = f"/api/v1/trials/{project.trials.get(name='t1').pk}/"

    def subjects():
        return dict(project.subjects.values_list("name", "attributes"))

    as_owner.patch(url, {"subject": "s5"})
    assert subjects() == {"s2": {}, "s5": {"hand": "left"}}
    as_owner.patch(url, {"subject": "s2"})
    assert subjects() == {"s2": {}, "s5": {"hand": "left"}}
