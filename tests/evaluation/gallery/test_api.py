import io

import av
import numpy as np
import pytest

from annotations.activities.services import main_tier
from annotations.services.erasure import erase_subject
from annotations.services.tracks import truth_track
from annotations.tracks.services.edits import Edit
from annotations.tracks.services.revisions import apply_edit, labels_at
from annotations.trials.services.loading import load_track
from evaluation.gallery.services import ranking
from tests.factories import client_of, make_trial, new_labels, run_jobs
from tests.filmed_trial import BIT_PIXELS, FRAMES_PER_SECOND, make_filmed_trial
from tests.reviewed import labelled_by

WALKS = [(2 + 4 * at, 4 + 4 * at, "walk") for at in range(6)]
SAT_IN_THE_THIRD = [(a, b, "sit" if a == 10 else name) for a, b, name in WALKS]


class Gallery:
    """The routes, as one user calls them."""

    def __init__(self, client, project):
        self.client, self.tier = client, main_tier(project)
        self.url = f"/api/v1/tiers/{self.tier.pk}/gallery/"

    def id_of(self, name):
        return self.tier.activities.get_or_create(name=name, key=name)[0].pk

    def page(self, **query):
        query = query if "show" in query else {"activity": self.id_of("walk"), **query}
        reply = self.client.get(self.url, query)
        assert reply.status_code == 200, reply.data
        return reply.json()

    def events(self, **query):
        return self.page(**{"sort": "subject"} | query)["events"]

    def send(self, **decisions):
        return self.client.post(self.url, decisions)

    def undo(self):
        return self.client.post(f"/api/v1/gallery-edits/{self.page()['undo']['id']}/undo/")


def kept(event, **changes):
    listed = {name: event[name] for name in ("start", "end", "activity")}
    return {"track": event["track"], "listed": listed, "wanted": listed | changes}


def struck(event):
    return kept(event) | {"wanted": None}


def rows(track):
    track.refresh_from_db()
    return [
        (each.start_us / 1e6, each.end_us / 1e6, each.activity.name, each.origin)
        for each in labels_at(track)
    ]


def label(track, *spans):
    apply_edit(track, Edit(new_labels(track.tier, spans)), None)


def suggest(track, *spans):
    for at, new in enumerate(new_labels(track.tier, spans)):
        span = {"start_us": new.start_us, "end_us": new.end_us, "activity_id": new.activity_id}
        track.suggestions.create(**span, confidence=0.5 + at / 10)


@pytest.fixture
def gallery(as_owner, project):
    return Gallery(as_owner, project)


@pytest.fixture
def tracks(project):
    """Two trials of walks. One of the second's is mislabelled."""
    first = make_trial(project, "s1/t1", WALKS)
    second = make_trial(project, "s2/t1", WALKS, signal=SAT_IN_THE_THIRD)
    return [trial.tracks.get() for trial in (first, second)]


@pytest.fixture
def begun(project):
    """Two trials with one label and three suggestions each."""
    trials = [make_trial(project, name, None, signal=WALKS) for name in ("s1/t1", "s2/t1")]
    tracks = [truth_track(trial, main_tier(project)) for trial in trials]
    for track in tracks:
        label(track, WALKS[0])
        suggest(track, *WALKS[1:3], (20, 28, "walk"))
    return tracks


def test_the_mislabelled_one_comes_first(gallery, tracks):
    first, second, *_ = gallery.page()["events"]
    assert (first["track"], first["start"]) == (tracks[1].pk, 10)
    assert first["score"] > 2 * second["score"]


def test_it_sorts_by_length_and_subject_and_a_page_past_the_end_is_the_last(gallery, project):
    later = make_trial(project, "b/t1", [(1, 2, "walk"), (3, 9, "walk")]).tracks.get()
    make_trial(project, "a/t1", [(5, 8, "walk"), (9, 10, "sit")])
    orders = {"subject": [5, 1, 3], "longest": [3, 5, 1], "shortest": [1, 5, 3]}
    for sort, starts in orders.items():
        assert [each["start"] for each in gallery.events(sort=sort)] == starts
    assert [each["start"] for each in gallery.events(track=later.pk)] == [1, 3]
    last = gallery.page(sort="subject", count=2, page=9)
    assert (last["total"], last["page"], len(last["events"])) == (3, 2, 1)
    assert gallery.page(activity=gallery.id_of("unused"))["events"] == []


def test_many_new_labels_are_ranked_by_a_job_and_an_edit_needs_none(
    gallery, tracks, viewer, project, monkeypatch
):
    monkeypatch.setattr(ranking, "_MOST_IN_A_REQUEST", 2)
    assert gallery.page()["needs_ranking"]
    url = f"/api/v1/activities/{gallery.id_of('walk')}/oddness/"
    assert len({client_of(viewer).post(url).data["id"] for _ in range(2)}) == 1
    run_jobs()
    odd = gallery.page()["events"][0]
    assert odd["start"] == 10
    gallery.send(labels=[kept(odd, end=12.5)])
    assert gallery.page()["events"][0]["end"] == 12.5

    tracks[0].trial.streams.update(offset_us=10**6)
    assert gallery.page()["needs_ranking"]


def test_plots_share_their_scales_across_units_and_follow_the_alignment(gallery, project):
    for name in ("s1/t1", "s2/t1"):
        trial = make_trial(project, name, [(10, 12, "walk"), (12, 12.5, "sit")])
    stream = trial.streams.get()
    stream.channels = [channel | {"unit": "mg"} for channel in stream.channels]
    stream.offset_us = 11 * 10**6
    stream.save()
    page = gallery.page(sort="subject")
    [lane] = page["lanes"]
    assert (lane["name"], lane["unit"], page["common_length"]) == ("wrist_acc/acceleration", "g", 4)
    first, second = page["events"]
    assert first["shown"] == {"start": 9, "end": 13}
    assert first["neighbours"] == [{"start": 12, "end": 12.5, "activity": gallery.id_of("sit")}]

    def z_in_g(event):
        shares = np.array(event["plots"][0]["low"][2], float)
        return lane["low"] + shares * (lane["high"] - lane["low"])

    assert z_in_g(first)[:25] == pytest.approx(1, abs=0.1)
    assert np.isnan(z_in_g(second)[:60]).all()
    assert z_in_g(second)[61:] == pytest.approx(0.001, abs=0.02)


def test_labels_of_several_trials_change_in_one_step_which_one_undo_takes_back(gallery, tracks):
    before, events = [rows(track) for track in tracks], gallery.events()
    decisions = [struck(events[0]), kept(events[1], start=5.5)]
    reply = gallery.send(labels=[*decisions, kept(events[8], activity=gallery.id_of("sit"))])
    assert reply.data["summary"] == "Change 2 and delete 1 label"
    assert rows(tracks[0])[0][:2] == (5.5, 8)
    assert rows(tracks[1])[2][:3] == (10, 12, "sit")
    assert gallery.send(labels=decisions).status_code == 409

    gallery.send(labels=[kept(gallery.events()[0], start=1)])
    assert [gallery.undo().data for _ in range(2)] == [{"staying": 0}] * 2
    assert [rows(track) for track in tracks] == before
    assert gallery.page()["undo"] is None


def test_a_conflict_or_a_lock_in_one_trial_changes_none(gallery, tracks):
    events, before = gallery.events(), rows(tracks[0])
    reply = gallery.send(labels=[struck(events[0]), kept(events[6], end=7)])
    assert (reply.status_code, reply.data["detail"][:20]) == (409, "s2/t1: Another label")

    seen = gallery.page(sort="subject")["tracks"][0]["streams"]
    tracks[0].trial.streams.update(offset_us=1)
    assert gallery.send(labels=[kept(events[0], end=5) | {"alignments": seen}]).status_code == 409

    tracks[1].trial.tracks.update(state="approved")
    assert "locked" in gallery.page(sort="subject")["tracks"][1]["read_only_reason"]
    assert gallery.send(labels=[struck(events[0]), struck(events[6])]).status_code == 409
    assert (rows(tracks[0]), gallery.page()["undo"]) == (before, None)


def test_an_undo_keeps_later_work_and_respects_a_lock(gallery, tracks, reviewer, project):
    events = gallery.events()
    gallery.send(labels=[struck(events[0]), kept(events[1], end=7), struck(events[2])])
    label(tracks[0], (3, 5, "sit"))
    other = Gallery(client_of(reviewer), project)
    other.send(labels=[kept(other.events()[0], end=6.5)])

    tracks[0].trial.tracks.update(state="submitted")
    assert gallery.undo().status_code == 409
    tracks[0].trial.tracks.update(state="sent_back")
    assert gallery.undo().data == {"staying": 2}
    assert [row[:3] for row in rows(tracks[0])[:3]] == [(3, 5, "sit"), (6, 6.5, "walk"), WALKS[2]]


def test_what_is_accepted_is_model_labelled_replaces_nothing_and_makes_no_time_null(gallery, begun):
    events = gallery.events(show="suggestions")
    label(begun[1], (7, 9, "sit"))
    known = [load_track(track).known.tolist() for track in begun]
    decisions = [struck(events[0]), kept(events[1], activity=gallery.id_of("sit"))]
    decisions += [kept(events[2], end=25), *map(kept, events[3:])]
    assert gallery.send(suggestions=decisions).data["summary"] == "Accept 5 and reject 1 suggestion"
    assert rows(begun[0])[1:] == [(10, 12, "sit", "model"), (20, 25, "walk", "model")]
    assert rows(begun[1])[1:3] == [(6, 7, "walk", "model"), (7, 9, "sit", "person")]
    assert gallery.events(show="suggestions") == []

    gallery.send(labels=[kept(gallery.events()[1], end=26)])
    assert rows(begun[0])[-1] == (20, 26, "walk", "model")
    assert [track.done_us(10**9) for track in begun] == [spans[0][1] for spans in known]

    gallery.undo(), gallery.undo()
    assert [len(rows(track)) for track in begun] == [1, 2]
    spans = [(each["start"], each["end"]) for each in gallery.events(show="suggestions")]
    assert spans == [(6, 8), (10, 12), (20, 28), (6, 7), (10, 12), (20, 28)]


def test_a_suggestion_rejected_in_another_tab_is_not_accepted(gallery, begun):
    event = gallery.page(show="suggestions")["events"][0]
    assert event["score"] == 0.7
    gallery.send(suggestions=[struck(event)])
    assert gallery.send(suggestions=[kept(event)]).status_code == 409


def test_hits_are_their_authors_and_settle_apart_from_a_models_suggestions(
    gallery, begun, reviewer, project
):
    example = {"start": 2, "end": 4, "within": "project"}
    search = gallery.client.post(f"/api/v1/tracks/{begun[0].pk}/searches/", example).data["id"]
    run_jobs()
    page = gallery.page(show="hits")
    hits = page["events"]
    assert [each["score"] for each in hits] == sorted(each["score"] for each in hits)[::-1]
    assert {each["track"] for each in hits[:10]} == {track.pk for track in begun}
    assert len(gallery.events(show="suggestions")) == 6
    led_to = gallery.client.get(f"/tracks/{begun[1].pk}/gallery/", follow=True)
    assert led_to.context["data"]["query"]["search"] == search

    decisions = [struck(hits[0]), kept(hits[1]), kept(hits[2], end=hits[2]["start"] + 0.5)]
    other = Gallery(client_of(reviewer), project)
    assert other.client.get(other.url, {"search": search}).status_code == 404
    assert other.send(suggestions=decisions, search=search).status_code == 404
    reply = gallery.send(suggestions=decisions, search=search)
    assert reply.data["summary"] == "Accept 2 and reject 1 hit"
    assert gallery.page(show="hits")["total"] == page["total"] - 3
    assert not any(track.suggestions.filter(search=None, rejected=True) for track in begun)
    gallery.undo()
    assert gallery.page(show="hits")["events"] == hits


def test_a_blind_labeller_gets_their_own_labels_and_no_suggestions(begun, annotator, project):
    own = labelled_by(annotator, begun[0].trial, [(15, 17, "walk")], blind=True)
    suggest(own, (20, 22, "walk"))
    gallery = Gallery(client_of(annotator), project)
    listed = [(each["track"], each["start"]) for each in gallery.page()["events"]]
    assert sorted(listed) == [(begun[1].pk, 2), (own.pk, 15)]
    assert {each["track"] for each in gallery.events(show="suggestions")} == {begun[1].pk}
    hidden = {"track": own.pk, "start": 20, "end": 22, "activity": gallery.id_of("walk")}
    assert gallery.send(suggestions=[kept(hidden)]).status_code == 403


def test_the_timeline_leads_to_what_awaits_and_a_merged_activity_to_its_heir(gallery, begun):
    def led_to():
        reply = gallery.client.get(f"/tracks/{begun[0].pk}/gallery/", follow=True)
        return reply.context["data"]["query"]

    assert led_to() == {"show": "suggestions", "track": begun[0].pk}
    begun[0].suggestions.all().delete()
    walk, old = gallery.id_of("walk"), gallery.id_of("stroll")
    assert led_to() == {"show": "labels", "activity": walk}
    gallery.tier.activities.filter(pk=old).update(archived=True, merged_into=walk)
    page = gallery.client.get(f"/projects/{gallery.tier.project_id}/gallery/?activity={old}")
    assert page.context["data"]["query"]["activity"] == walk


def test_an_erased_subject_leaves_the_undo_of_the_others(gallery, begun, owner):
    gallery.send(suggestions=[kept(each) for each in gallery.events(show="suggestions")])
    erase_subject(begun[0].trial.subject, owner)
    assert gallery.undo().status_code == 200
    assert len(rows(begun[1])) == 1


def test_a_still_is_the_frame_of_its_moment(gallery, project, tmp_path):
    trial = make_filmed_trial(project, tmp_path, seconds=3)
    label(truth_track(trial, gallery.tier), (1, 2, "walk"))
    [url] = [each["still"] for each in gallery.page()["tracks"][0]["streams"] if each["still"]]
    with av.open(io.BytesIO(gallery.client.get(url, {"at": 1.5}).content)) as picture:
        row = next(picture.decode(video=0)).to_ndarray(format="gray")[48]
    bits = row[BIT_PIXELS // 2 :: BIT_PIXELS] > 127
    assert bits @ 2 ** np.arange(len(bits)) == int(1.5 * FRAMES_PER_SECOND)
