"""Many labels are written in short transactions, and still arrive all at once or not at all."""

import threading
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from annotations.activities.services import live_labels, main_tier, retire_activity, usage
from annotations.tracks.models import Label, Track
from annotations.tracks.services import label_rows, revisions, writing
from annotations.tracks.services.edits import Done, Edit
from annotations.tracks.services.revisions import (
    apply_edit,
    labels_at,
    replace_labels,
    restore_revision,
    write_edit,
)
from annotations.trials.services.loading import load_tracks
from annotations.uploads.services import storing
from annotations.uploads.services.ingest_path import IngestOptions, ingest_path
from harweb.errors import ConflictError, InputError
from tests.factories import make_trial, new_labels

pytestmark = pytest.mark.django_db(transaction=True)

BATCH, MANY = 5, 20
ROWS = [(at, at + 1, ("walk", "sit")[at % 2]) for at in range(MANY)]
OTHERS = [(at + 0.5, at + 1.25, "run") for at in range(MANY)]


class Killed(BaseException):
    pass


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    for module in (writing, revisions, label_rows, storing):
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
    retire_activity(walk, owner, into=sit)
    assert_short_and_whole(steps, before, 2 * MANY)
    assert (live_labels(walk).count(), live_labels(sit).count()) == (0, 2 * MANY)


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
    def die(_):
        raise Killed

    write_study(tmp_path, with_column)
    choices, before = IngestOptions(accept_guess=True), as_read()
    with monkeypatch.context() as patch:
        patch.setattr(revisions.WrittenEdit, "publish", die)
        with pytest.raises(Killed):
            ingest_path(project, tmp_path, choices)
    assert as_read() == before
    steps.clear()
    assert ingest_path(project, tmp_path, choices).problems == []
    assert_short_and_whole(steps, before, MANY)
    again = ingest_path(project, tmp_path, choices)
    assert {outcome.status for outcome in again.outcomes} == {"duplicate"}
    assert labels_at(Track.objects.get()).count() == MANY
