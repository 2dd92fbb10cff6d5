import pytest

from annotations.activities.services import main_tier
from annotations.tracks.models import Track
from tests.factories import client_of, make_trial


@pytest.fixture
def track(trial):
    return trial.tracks.get()


@pytest.fixture
def walk(project, trial):
    return main_tier(project).activities.get(name="walk").pk


def url(track, tail=""):
    return f"/api/v1/tracks/{track.pk}/{tail}"


def labels(client, track, query=""):
    return client.get(url(track, f"labels/{query}")).json()["labels"]


def test_an_edit_is_a_revision_and_answers_with_its_changes(as_owner, track, walk):
    label = {"uid": "a", "start": 0, "end": 1.000001, "activity": walk}
    answer = as_owner.post(url(track, "edits/"), {"add": [label], "summary": "Label walk"}).json()

    stored = label | {"kind": "activity", "origin": "person", "text": ""}
    assert (answer["revision"], answer["removed"], answer["added"]) == (2, [], [stored])
    assert labels(as_owner, track)[0] == stored
    assert len(labels(as_owner, track, "?revision=1")) == 4
    assert labels(as_owner, track, "?revision=0") == []


def test_an_edit_sent_twice_counts_once(as_owner, track, walk):
    edit = {"edit_id": "e", "base": 1, "add": [{"start": 0, "end": 1, "activity": walk}]}
    first, second = (as_owner.post(url(track, "edits/"), edit).json() for _ in range(2))
    assert first == second
    assert len(labels(as_owner, track)) == 5


def test_an_edit_on_an_old_base_merges_and_brings_the_other_back(as_owner, annotator, track, walk):
    first = labels(as_owner, track)[0]
    client_of(annotator).post(url(track, "edits/"), {"base": 1, "remove": [first["uid"]]})
    mine = {"base": 1, "add": [{"start": 16, "end": 17, "activity": walk}]}

    answer = as_owner.post(url(track, "edits/?since=1"), mine).json()

    assert (answer["revision"], answer["removed"]) == (3, [first["uid"]])
    assert [label["start"] for label in answer["added"]] == [16]


def test_changing_a_label_that_has_changed_is_a_conflict(as_owner, track):
    first = labels(as_owner, track)[0]

    def end_at(end):
        edit = {"base": 1, "remove": [first["uid"]], "add": [first | {"end": end}]}
        return as_owner.post(url(track, "edits/"), edit).status_code

    assert (end_at(7), end_at(9)) == (200, 409)
    assert labels(as_owner, track)[0]["end"] == 7


def test_a_label_added_and_removed_between_two_looks_is_no_change(as_owner, track, walk):
    label = {"uid": "a", "start": 0, "end": 1, "activity": walk}
    as_owner.post(url(track, "edits/"), {"add": [label]})
    as_owner.post(url(track, "edits/"), {"remove": ["a"]})
    changes = as_owner.get(url(track, "changes/?since=1")).json()
    assert (changes["revision"], changes["added"], changes["removed"]) == (3, [], [])
    assert as_owner.get(url(track, "changes/?since=4")).status_code == 409


def test_done_and_finished_are_set_one_without_the_other(as_owner, track):
    def send(edit):
        answer = as_owner.post(url(track, "edits/"), edit).json()
        return answer["finished"], answer["done_until"]

    assert send({"done_until": 12.5}) == (True, 12.5)
    assert send({"finished": False}) == (False, 12.5)
    assert send({"done_until": None}) == (False, None)


@pytest.mark.parametrize(
    "edit",
    [
        {"add": [{"start": 1, "end": 0.5, "kind": "ignored"}]},
        {"add": [{"start": "soon", "end": 2}]},
        {"add": [{"start": 0, "end": 1}]},
        {"done_until": -1},
        [],
    ],
)
def test_a_bad_edit_is_explained_and_changes_nothing(as_owner, track, edit):
    answer = as_owner.post(url(track, "edits/"), edit)
    assert answer.status_code == 400
    assert answer.json()["detail"]
    assert track.revisions.count() == 1


def test_history_names_the_author_shows_the_difference_and_restores(as_owner, owner, track):
    before = labels(as_owner, track)
    as_owner.post(url(track, "edits/"), {"remove": [before[1]["uid"]], "summary": "Delete sit"})

    history = as_owner.get(url(track, "revisions/?limit=1")).json()
    assert [(r["author"], r["summary"]) for r in history["revisions"]] == [
        (str(owner), "Delete sit")
    ]
    assert history["more"]
    assert not as_owner.get(url(track, "revisions/?before=2")).json()["more"]
    difference = as_owner.get(url(track, "revisions/2/")).json()
    assert (difference["removed_labels"], difference["added_labels"]) == ([before[1]], [])

    assert as_owner.post(url(track, "revisions/1/restore/")).json()["number"] == 3
    assert labels(as_owner, track) == before
    assert as_owner.post(url(track, "revisions/9/restore/")).status_code == 404


def test_viewers_read_and_outsiders_find_nothing(viewer, outsider, track):
    assert len(labels(client_of(viewer), track)) == 4
    assert client_of(viewer).post(url(track, "edits/"), {}).status_code == 403
    assert client_of(outsider).get(url(track, "labels/")).status_code == 404


def test_someone_blind_sees_only_their_own_track(annotator, trial, track):
    own = Track.objects.create(trial=trial, tier=track.tier, assignee=annotator, blind=True)
    client = client_of(annotator)
    assert [t["id"] for t in client.get(f"/api/v1/trials/{trial.pk}/tracks/").json()] == [own.pk]
    for tail in ("", "labels/", "changes/", "revisions/", "revisions/1/"):
        assert client.get(url(track, tail)).status_code == 404


def test_a_script_gets_a_track_to_label_in_an_unlabelled_trial(as_owner, project):
    trial = make_trial(project, labels=None)
    track = as_owner.post(f"/api/v1/trials/{trial.pk}/working-track/", {}).json()
    assert (track["is_truth"], track["revision"]) == (True, 0)


def test_progress_that_was_not_seen_is_not_overwritten_if_the_caller_says_what_it_saw(
    as_owner, track
):
    def send(**edit):
        return as_owner.post(url(track, "edits/"), edit).status_code

    unfinished = {"finished": False, "done_until": None}
    assert send(finished=False, done_until=12, previous_progress=unfinished) == 409
    assert send(finished=True, previous_progress=unfinished) == 200
    assert send(finished=False, done_until=12, base=0) == 200


def test_a_label_far_past_the_end_is_refused(as_owner, track, walk):
    def add(start, end, **more):
        label = {"start": start, "end": end, "activity": walk, **more}
        return as_owner.post(url(track, "edits/"), {"add": [label]})

    assert "s1/t1 ends at 30 s" in add(29, 29_000).json()["detail"]
    assert add(500, 500, kind="marker").status_code == 400
    assert add(29, 30.2).status_code == 200


def test_a_label_that_lies_past_the_end_can_still_be_changed(as_owner, track):
    type(track.trial).objects.update(duration_us=20_000_000)
    last = labels(as_owner, track)[-1]
    edit = {"remove": [last["uid"]], "add": [last | {"text": "late"}]}
    assert as_owner.post(url(track, "edits/"), edit).status_code == 200


def test_labels_drawn_against_an_old_alignment_are_refused(as_owner, track, walk):
    stream = track.trial.streams.get()
    as_owner.put(f"/api/v1/streams/{stream.pk}/alignment/", {"offset": 0.25})

    def draw(offset):
        edit = {"add": [{"start": 0, "end": 1, "activity": walk}]}
        return as_owner.post(
            url(track, "edits/"), edit | {"alignments": [{"stream": stream.pk, "offset": offset}]}
        )

    assert (draw(0).status_code, draw(0.25).status_code) == (409, 200)


def test_only_a_restore_brings_a_deleted_activity_back(as_owner, track, walk):
    as_owner.delete(f"/api/v1/activities/{walk}/")
    edit = {"add": [{"start": 0, "end": 1, "activity": walk}]}
    assert "walk has been deleted" in as_owner.post(url(track, "edits/"), edit).json()["detail"]
    assert not track.tier.activities.filter(pk=walk).exists()
    as_owner.post(url(track, "edits/"), edit | {"restores": True})
    assert track.tier.activities.filter(pk=walk).exists()
