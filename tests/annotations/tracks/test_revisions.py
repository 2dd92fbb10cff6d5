from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.http import Http404

from annotations.activities.services import ensure_activities, main_tier, tier_named
from annotations.services.tracks import truth_track
from annotations.tracks.services.edits import Done, Edit, NewLabel
from annotations.tracks.services.reading import difference_of
from annotations.tracks.services.revisions import apply_edit, labels_at, restore_revision
from annotations.trials.services.loading import load_track, load_tracks, truth_tracks
from harweb.errors import ConflictError, InputError
from tests.factories import make_trial

S = 1_000_000


@pytest.fixture
def track(project):
    return truth_track(make_trial(project, labels=None), main_tier(project))


@pytest.fixture
def edit(track, owner):
    """Apply an edit whose labels are (uid, start, end) in seconds."""
    walk = ensure_activities(track.tier, ["walk"])["walk"]

    def apply(*labels, **fields):
        add = [NewLabel(start * S, end * S, walk.pk, uid=uid) for uid, start, end in labels]
        return apply_edit(track, Edit(add, **fields), owner)

    return apply


def spans(track, revision=None):
    return [(each.uid, each.start_us / S, each.end_us / S) for each in labels_at(track, revision)]


def test_every_revision_can_be_read_as_it_was(track, edit):
    edit(("a", 0, 2))
    edit(("a", 0, 3), ("b", 3, 4), remove=["a"])
    assert spans(track, 1) == [("a", 0, 2)]
    assert spans(track) == [("a", 0, 3), ("b", 3, 4)]
    went, came = difference_of(track, 2).values()
    assert (len(went), len(came)) == (1, 2)


def test_an_edit_sent_twice_counts_once(track, edit):
    assert edit(("a", 0, 2), edit_id="same") == edit(("a", 0, 2), edit_id="same")
    assert track.head == 1


def test_edits_to_different_stretches_merge(track, edit):
    edit(("a", 0, 2), base=0)
    edit(("b", 5, 6), base=0)
    assert spans(track) == [("a", 0, 2), ("b", 5, 6)]


def test_changing_a_label_that_another_changed_is_a_conflict_and_changes_nothing(track, edit):
    edit(("a", 0, 2), ("b", 8, 9))
    edit(("a", 0, 3), remove=["a"], base=1)
    with pytest.raises(ConflictError):
        edit(("a", 1, 2), remove=["b", "a"], base=1)
    assert spans(track) == [("a", 0, 3), ("b", 8, 9)]


def test_a_tier_never_holds_two_activities_at_once(edit):
    edit(("a", 0, 10))
    with pytest.raises(ConflictError, match="covers 4 s"):
        edit(("b", 4, 5), base=0)
    with pytest.raises(InputError, match="overlap at 12 s"):
        edit(("c", 11, 13), ("d", 12, 14))


def test_an_activity_of_another_tier_does_not_exist(track, project, owner):
    other = ensure_activities(tier_named(project, "Posture", create=True), ["sit"])["sit"]
    with pytest.raises(Http404):
        apply_edit(track, Edit([NewLabel(0, S, other.pk)]), owner)


def test_restoring_adds_a_revision_with_the_old_state(track, edit, owner):
    edit(("a", 0, 2), done=Done(until_us=5 * S))
    edit(("b", 1, 9), remove=["a"], done=Done(finished=True))
    restore_revision(track, 1, owner)
    assert (track.head, spans(track), track.done_us(30 * S)) == (3, [("a", 0, 2)], 5 * S)


def test_time_is_known_up_to_the_last_label_and_not_where_ignored(track, edit, owner):
    edit(("a", 2, 8))
    apply_edit(track, Edit([NewLabel(3 * S, 4 * S, kind="ignored")]), owner)
    assert (load_track(track).known / S).tolist() == [[0, 3], [4, 8]]
    edit(done=Done(finished=True))
    [(_, loaded)] = load_tracks(truth_tracks(track.tier))
    assert (loaded.known / S).tolist() == [[0, 3], [4, 30]]
    assert (load_track(track, 1).known / S).tolist() == [[0, 8]]


def test_a_models_label_does_not_move_done_and_makes_no_time_null(track, edit, owner):
    edit(("a", 2, 8))
    walk = track.tier.activities.get()
    apply_edit(track, Edit([NewLabel(20 * S, 25 * S, walk.pk, origin="model")]), owner)
    for loaded in (load_track(track), load_track(track, 2)):
        assert (loaded.known / S).tolist() == [[0, 8]]
    edit(done=Done(finished=True))
    assert (load_track(track).known / S).tolist() == [[0, 30]]


def test_time_that_a_models_label_made_done_in_an_older_release_stays_done(track, edit, owner):
    edit(("a", 2, 8))
    walk = track.tier.activities.get()
    apply_edit(track, Edit([NewLabel(20 * S, 25 * S, walk.pk, origin="model")]), owner)
    track.revisions.update(implied_done_us=0)
    migration = import_module("annotations.migrations.0004_keep_what_was_done")
    migration.keep_what_was_done(apps, SimpleNamespace(connection=connection))
    edit(("b", 9, 10))
    assert [load_track(track, number).known[0, 1] / S for number in (1, 2, 3)] == [8, 25, 25]
