"""Many labels are written in short transactions, and still arrive all at once or not at all."""

import threading
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from annotations.activities.services import live_labels, main_tier, retire_activity, usage
from annotations.labels import track as arrays
from annotations.services.erasure import erase_subject, erase_trial
from annotations.services.tracks import import_track
from annotations.tracks.models import Label, Track
from annotations.tracks.services import label_rows, leftovers, revisions, writing
from annotations.tracks.services.edits import Done, Edit
from annotations.tracks.services.revisions import (
    apply_edit,
    labels_at,
    replace_labels,
    restore_revision,
    write_edit,
)
from annotations.trials.models import LabelPastEnd, Trial
from annotations.trials.services import building
from annotations.trials.services.loading import load_tracks, open_recording
from annotations.trials.signals import streams_stored
from annotations.uploads.services import storing
from annotations.uploads.services.ingest_path import IngestOptions, ingest_path
from annotations.workflow.services.assignments import approve
from harweb.errors import ConflictError, InputError
from harweb.jobs import broker
from harweb.projects import bin as project_bin
from harweb.projects.services import create_project, erase_project
from tests.factories import make_trial, new_labels, run_jobs

pytestmark = pytest.mark.django_db(transaction=True)

BATCH, MANY = 5, 20
ROWS = [(at, at + 1, ("walk", "sit")[at % 2]) for at in range(MANY)]
OTHERS = [(at + 0.5, at + 1.25, "run") for at in range(MANY)]


class Killed(BaseException):
    pass


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    for module in (writing, revisions, label_rows, leftovers, storing, building):
        monkeypatch.setattr(module, "BATCH", BATCH)


@pytest.fixture
def track(project):
    return make_trial(project, labels=ROWS).tracks.get()


def as_read():
    """All labels, in each of the ways that there are to read them."""
    tracks = Track.objects.filter(head__gt=0)
    return (
        [list(labels_at(each).values_list("start_us", "activity")) for each in tracks.all()],
        [list(labels.rows()) for _, labels in load_tracks(tracks)],
        usage(Track.objects.all()),
        list(Trial.objects.values_list("pk")),
    )


@pytest.fixture
def steps(monkeypatch):
    """After each commit of a writer: how many rows it changed, and what readers then see."""
    seen, step = [], writing.Writer.step

    @contextmanager
    def watched(writer):
        before = set(Label.objects.values_list("pk", "removed_in"))
        with step(writer):
            yield
        if not connection.in_atomic_block:
            seen.append(
                (len(set(Label.objects.values_list("pk", "removed_in")) - before), as_read())
            )

    monkeypatch.setattr(writing.Writer, "step", watched)
    return seen


def assert_short_and_whole(steps, before, rows):
    after = as_read()
    assert after != before
    assert (sum(size for size, _ in steps), max(size for size, _ in steps)) == (rows, BATCH)
    assert all(read == before for size, read in steps if size)
    assert not Track.objects.exclude(claim="").exists()


def test_a_restore_is_written_in_steps_that_no_reader_sees(track, owner, steps):
    first = as_read()
    replace_labels(track, new_labels(track.tier, OTHERS), Done(True), owner, "")
    before = as_read()
    steps.clear()
    restore_revision(track, 1, owner)
    assert_short_and_whole(steps, before, 2 * MANY)
    assert (as_read(), track.head) == (first, 3)


def test_a_merge_shows_in_all_tracks_at_once(project, track, owner, steps):
    make_trial(project, "s2/t1", labels=ROWS)
    walk, sit = (main_tier(project).activities.get(name=name) for name in ("walk", "sit"))
    before = as_read()
    steps.clear()
    retire_activity(walk, owner, into=sit)
    assert_short_and_whole(steps, before, 2 * MANY)
    assert (live_labels(walk).count(), live_labels(sit).count()) == (0, 2 * MANY)


def test_deleting_an_activity_publishes_any_number_of_tracks_in_a_few_queries(project, owner):
    for number in range(MANY):
        make_trial(project, f"s{number}/t1", labels=[(0, 1, "sit"), (1, 2, "walk")], seconds=2)
    Track.objects.filter(trial__subject__name="s0").update(state="approved")
    began = timezone.now()
    with CaptureQueriesContext(connection) as queries:
        retire_activity(main_tier(project).activities.get(name="walk"), owner)
    last_transaction = " ".join(each["sql"].split()[0] for each in queries).rpartition("BEGIN")[2]
    assert len(last_transaction.partition("COMMIT")[0].split()) < MANY
    states = Track.objects.values_list("head", "labelled_until_us", "finished", "claim")
    assert set(states) == {(2, 10**6, True, "")}
    assert Track.objects.filter(changed_at__lt=began).get().state == "approved"


def test_a_refused_edit_leaves_nothing_behind(track):
    before, uids = as_read(), [label.uid for label in labels_at(track)]
    with pytest.raises(InputError, match="overlap"):
        apply_edit(track, Edit(new_labels(track.tier, OTHERS * 2), uids), None)
    assert (as_read(), Label.objects.filter(removed_in=None).count()) == (before, MANY)
    assert Track.objects.get().claim == ""


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL keeps statistics")
@pytest.mark.parametrize("count", [1, 2000])
def test_labels_are_found_by_uid_without_going_through_the_track(track, monkeypatch, count):
    monkeypatch.setattr(label_rows, "BATCH", count)
    with CaptureQueriesContext(connection) as queries:
        list(label_rows.with_uids(track, [str(number) for number in range(count)]))
    plan = connection.cursor().execute(f"EXPLAIN QUERY PLAN {queries[0]['sql']}").fetchall()
    assert "one_live_version" in str(plan)


def written_ahead(writer):
    uids = [label.uid for label in labels_at(writer.track)]
    return write_edit(writer, Edit(new_labels(writer.track.tier, OTHERS), uids), None)


def one_more(track):
    return apply_edit(Track.objects.get(), Edit(new_labels(track.tier, [(25, 26, "sit")])), None)


def test_the_next_writer_takes_back_what_a_silent_one_left(track):
    with writing.writing(track, ahead=True) as writer:
        written = written_ahead(writer)
        Track.objects.update(claimed_at=timezone.now() - timedelta(hours=1))
        assert one_more(track).number == 2
        with pytest.raises(ConflictError, match="during the edit"):
            written.publish()
    assert labels_at(Track.objects.get()).count() == Label.objects.count() == MANY + 1


def test_a_second_writer_waits_for_the_first(track):
    def save():
        one_more(track)
        connection.close()

    second = threading.Thread(target=save)
    with writing.writing(track, ahead=True) as writer:
        written = written_ahead(writer)
        second.start()
        with transaction.atomic(), pytest.raises(ConflictError, match="being written"):
            one_more(track)
        assert written.publish().number == 2
    second.join()
    track.refresh_from_db()
    assert (track.head, labels_at(track).count()) == (3, MANY + 1)


def test_a_track_that_was_locked_meanwhile_stays_as_it_was_reviewed(track):
    before = as_read()
    with writing.writing(track, ahead=True) as writer:
        written = written_ahead(writer)
        Track.objects.update(state="approved")
        with pytest.raises(ConflictError, match="locked"):
            written.publish()
    assert (as_read(), Label.objects.count()) == (before, MANY)


def die(*_):
    raise Killed


def write_study(folder, with_column):
    place = folder / "s1" / "t1"
    place.mkdir(parents=True)
    cells = [f"{n / 10},{n % 7},0,1" + f",{ROWS[n // 10][2]}" * with_column for n in range(200)]
    header = "time,acc_x,acc_y,acc_z" + ",label" * with_column
    (place / "wrist.csv").write_text("\n".join([header, *cells]))
    if not with_column:
        rows = (",".join(map(str, row)) for row in ROWS)
        (place / "labels.csv").write_text("\n".join(["start,end,label", *rows]))


@pytest.mark.parametrize("with_column", [False, True])
def test_an_ingest_that_is_killed_among_its_labels_adds_them_next_time(
    project, tmp_path, monkeypatch, steps, with_column
):
    write_study(tmp_path, with_column)
    choices, before = IngestOptions(accept_guess=True), as_read()
    with monkeypatch.context() as patch:
        patch.setattr(revisions.WrittenEdit, "publish", die)
        with pytest.raises(Killed):
            ingest_path(project, tmp_path, choices)
    assert as_read() == before
    assert project_bin.contents(project) == []
    steps.clear()
    told = []
    monkeypatch.setattr(streams_stored, "send", lambda *_, trial, user: told.append(str(trial)))
    assert ingest_path(project, tmp_path, choices).problems == []
    assert told == ["s1/t1"]
    assert_short_and_whole(steps, before, MANY)
    again = ingest_path(project, tmp_path, choices)
    assert {outcome.status for outcome in again.outcomes} == {"duplicate"}
    assert labels_at(Track.objects.get()).count() == MANY


def test_labels_past_the_end_are_kept_in_steps_and_only_with_their_import(
    project, tmp_path, monkeypatch
):
    write_study(tmp_path, with_column=False)
    late = "".join(f"\n{MANY + at},{MANY + at + 1},run" for at in range(MANY))
    with (tmp_path / "s1/t1/labels.csv").open("a") as labels:
        labels.write(late)
    choices = IngestOptions(accept_guess=True)
    with monkeypatch.context() as patch:
        patch.setattr(revisions.WrittenEdit, "publish", die)
        with pytest.raises(Killed):
            ingest_path(project, tmp_path, choices)
    assert not LabelPastEnd.objects.exists()

    with CaptureQueriesContext(connection) as queries:
        ingest_path(project, tmp_path, choices)
    kept = f'INSERT INTO "{LabelPastEnd._meta.db_table}"'
    marks = "".join("k" * q["sql"].startswith(kept) + "." * (q["sql"] == "COMMIT") for q in queries)
    assert (marks.count("k"), "kk" in marks) == (MANY // BATCH, False)
    assert LabelPastEnd.objects.filter(added_in=Track.objects.get().head).count() == MANY


def test_an_approval_copies_in_steps_and_locks_with_the_last(track, owner, steps):
    other = import_track(track.trial, track.tier, new_labels(track.tier, OTHERS), "other")
    before = as_read()
    steps.clear()
    approve(other, owner, replace=True)
    assert_short_and_whole(steps, before, 2 * MANY)
    assert list(Track.objects.values_list("state", "head")) == [("approved", 2), ("approved", 1)]


def test_a_track_that_changes_while_it_is_copied_is_not_approved(track, owner, monkeypatch):
    other = import_track(track.trial, track.tier, new_labels(track.tier, OTHERS), "other")
    last_ends_us = label_rows.last_ends_us

    def edit_meanwhile(*arguments):
        monkeypatch.setattr(label_rows, "last_ends_us", last_ends_us)
        apply_edit(Track.objects.get(pk=other.pk), Edit(done=Done()), owner)
        return last_ends_us(*arguments)

    monkeypatch.setattr(label_rows, "last_ends_us", edit_meanwhile)
    with pytest.raises(ConflictError, match="has changed"):
        approve(other, owner, replace=True)
    assert list(Track.objects.values_list("state", "head")) == [("draft", 1), ("draft", 2)]
    assert Label.objects.filter(removed_in=None).count() == Label.objects.count() == 2 * MANY


def create_labelled(project, like):
    recording = replace(open_recording(like), name="s2/t1", subject="s2")
    rows = [(start * 10**6, end * 10**6, name) for start, end, name in ROWS]
    return building.create_trial(project, recording, arrays.Track.from_rows(rows, like.duration_us))


@pytest.mark.parametrize("failure", [None, Killed, OSError])
def test_a_created_trial_appears_with_its_labels(project, trial, steps, monkeypatch, failure):
    def fail(_):
        raise failure

    before = as_read()
    if failure:
        with monkeypatch.context() as patch:
            patch.setattr(revisions.WrittenEdit, "publish", fail)
            with pytest.raises(failure):
                create_labelled(project, trial)
        assert as_read() == before
    steps.clear()
    made = create_labelled(project, trial)
    assert_short_and_whole(steps, before, MANY)
    assert set(made.folder.parent.iterdir()) == {trial.folder, made.folder}
    assert Trial.with_binned.count() == Trial.objects.count() == 2


def test_a_hidden_trial_that_nobody_finishes_is_cleared_away(project, trial, monkeypatch):
    monkeypatch.setattr(building, "reveal", die)
    with pytest.raises(Killed):
        create_labelled(project, trial)
    building.remove_abandoned_files()
    assert Trial.with_binned.count() == 2
    Trial.with_binned.update(created_at=timezone.now() - timedelta(days=3))
    building.remove_abandoned_files()
    assert list(Trial.with_binned.all()) == [trial]
    assert list(trial.folder.parent.iterdir()) == [trial.folder]
    assert Label.objects.count() == trial.tracks.get().labels.count()


ERASURES = {
    "trial": lambda trial: erase_trial(trial, None),
    "subject": lambda trial: erase_subject(trial.subject, None),
    "project": lambda trial: erase_project(trial.project),
}


@pytest.mark.parametrize("erase", ERASURES.values(), ids=ERASURES)
def test_an_erasure_is_whole_at_once_and_its_labels_go_in_steps(project, erase, monkeypatch):
    make_trial(create_project("Staying"), labels=ROWS)
    without, trial = as_read(), make_trial(project, labels=ROWS)
    monkeypatch.setattr(broker, "live_workers", lambda: ["one"])
    erase(trial)
    assert (as_read(), Label.objects.count()) == (without, 2 * MANY)
    with CaptureQueriesContext(connection) as queries:
        run_jobs()
    assert (as_read(), Label.objects.count()) == (without, MANY)
    assert sum(each["sql"].startswith("DELETE") for each in queries) >= MANY / BATCH


def test_with_no_worker_the_eraser_deletes_the_labels(track, monkeypatch):
    monkeypatch.setattr(broker, "live_workers", list)
    erase_trial(track.trial, None)
    assert not Label.objects.exists()


def test_an_upgrade_or_a_restore_leaves_no_labels_for_a_new_track_to_inherit(track):
    Track.objects.all().delete()
    call_command("migrate", verbosity=0, skip_checks=True)
    assert not Label.objects.exists()
