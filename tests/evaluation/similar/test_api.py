import io
import json

import pytest
from django.core.management import CommandError, call_command

from annotations.activities.services import main_tier
from annotations.services.erasure import erase_subject
from annotations.services.tracks import truth_track
from annotations.tracks.models import Track
from annotations.tracks.services.edits import Edit
from annotations.tracks.services.revisions import apply_edit
from evaluation.similar import services
from evaluation.suggestions.models import Search, Suggestion
from tests.evaluation.suggestions.test_api import EVENTS, begun, listed, plant, url_of
from tests.factories import client_of, make_trial, new_labels, run_jobs
from tests.reviewed import labelled_by

WALKS = [event[:2] for event in EVENTS[::2]]


def about(spans):
    return [pytest.approx(span, abs=1) for span in spans]


def spans_of(hits):
    return sorted((hit["start"], hit["end"]) for hit in hits)


def search_in(client, track, span=WALKS[0], **options):
    asked = {"start": span[0], "end": span[1], **options}
    reply = client.post(f"/api/v1/tracks/{track.pk}/searches/", asked)
    assert reply.status_code == 201, reply.data
    return reply.json()


def again(client, search):
    return client.get(f"/api/v1/searches/{search['id']}/").json()


def command(*arguments, trial="s1/long"):
    printed = io.StringIO()
    example = ["--trial", trial, "--start", "3", "--end", "11"]
    call_command("similar", "--project", "Workshop", *example, *arguments, stdout=printed)
    return printed.getvalue()


def test_the_command_and_the_route_agree_and_pay_no_heed_to_labels(project, viewer):
    track = begun(project)
    for name in ("s1/short", "s2/short"):
        make_trial(project, name, None, signal=EVENTS[:2])
    hits = json.loads(command("--json", "--count", "4"))
    assert spans_of(hits) == about(WALKS[1:])
    assert list(hits[0]) == ["trial", "start", "end", "similarity"]
    url = f"/api/v1/trials/{track.trial_id}/similar/?start=3&end=11&count=4"
    assert client_of(viewer).get(url).json() == hits
    for within, others in (("subject", {"s1/short"}), ("project", {"s1/short", "s2/short"})):
        wider = json.loads(command("--json", "--count", "6", "--within", within))
        assert {hit["trial"] for hit in wider} == {"s1/long", *others}
    assert command("--count", "2").split()[:5] == ["trial", "start", "end", "similarity", "s1/long"]
    assert not Suggestion.objects.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--trial", "s1/lost"], "one of: s1/long"),
        (["--end", "200"], "from 0 to 125 s"),
        (["--end", "nan"], "number of seconds"),
        (["--count", "0"], "1 or more"),
        (["--sensors", "ankle"], "Its sensors are: wrist/acceleration"),
    ],
)
def test_the_command_says_what_is_wrong(project, arguments, message):
    begun(project, labelled=0)
    with pytest.raises(CommandError, match=message):
        command(*arguments)


def test_hits_take_the_example_s_activity_and_lie_in_unlabelled_time(project, as_owner):
    track = begun(project, labelled=3)
    plant(track)
    search = search_in(as_owner, track)
    assert spans_of(search["hits"][:3]) == about(WALKS[2:])
    assert {hit["activity"] for hit in search["hits"]} == {track.labels.first().activity_id}
    assert listed(as_owner, track) == [(80, 90, "walk")]


def test_hits_of_a_bare_stretch_get_their_activity_later(project, as_owner):
    search = search_in(as_owner, track := begun(project, labelled=0))
    assert {search["activity"], search["hits"][0]["activity"]} == {None}
    [walk] = new_labels(track.tier, [(3, 11, "walk")])
    reply = as_owner.put(f"/api/v1/searches/{search['id']}/", {"activity": walk.activity_id})
    assert {hit["activity"] for hit in reply.json()["hits"]} == {walk.activity_id}


def test_each_verdict_reranks_the_rest_and_its_undo_takes_that_back(project, as_owner):
    search = search_in(as_owner, track := begun(project, labelled=1))
    first, second, *_ = search["hits"]

    def second_now():
        return next(h for h in again(as_owner, search)["hits"] if h["id"] == second["id"])

    rejected = {"start": first["start"], "end": first["start"] + 1, "search": search["id"]}
    assert as_owner.post(f"{url_of(track)}reject/", rejected).status_code == 204
    assert second_now()["confidence"] < second["confidence"] - 0.1
    assert len(again(as_owner, search)["hits"]) == len(search["hits"]) - 1
    as_owner.post(f"{url_of(track)}restore/", {"suggestions": [first | rejected]})
    assert again(as_owner, search) == search

    for name, sign in (("walk", 1), ("sit", -1)):
        [label] = new_labels(track.tier, [(first["start"], first["end"], name)])
        track.refresh_from_db()
        earlier = [each.uid for each in track.labels.filter(added_in__gt=1)]
        apply_edit(track, Edit([label], remove=earlier), None)
        assert sign * (second_now()["confidence"] - second["confidence"]) > 0.02
        assert [hit["id"] for hit in again(as_owner, search)["labelled"]] == [first["id"]]


def test_a_search_is_its_author_s_and_replaces_their_last(project, as_owner, annotator):
    track = begun(project, labelled=2)
    theirs = search_in(client_of(annotator), track)
    search_in(as_owner, track)
    latest = search_in(as_owner, track, EVENTS[1])
    assert {search.pk for search in Search.objects.all()} == {theirs["id"], latest["id"]}
    as_owner.post(f"{url_of(track)}reject/", {"start": 0, "end": 125, "search": theirs["id"]})
    as_owner.delete(f"/api/v1/searches/{latest['id']}/")
    assert again(client_of(annotator), theirs) == theirs
    assert Suggestion.objects.count() == len(theirs["hits"])


def test_locked_and_blind_trials_get_no_hits(project, annotator):
    track, client = begun(project, labelled=1), client_of(annotator)
    names = ("s2/open", "s2/locked", "s2/blind", "s2/later")
    trials = [make_trial(project, name, None, signal=EVENTS[:2]) for name in names]
    locked, later = (truth_track(trials[at], main_tier(project)) for at in (1, 3))
    Track.objects.filter(pk=locked.pk).update(state="approved")
    labelled_by(annotator, trials[2], [], blind=True)
    search = search_in(client, track, within="project")
    assert {hit["trial"] for hit in search["hits"]} == {"s1/long", "s2/open", "s2/later"}
    labelled_by(annotator, later.trial, [], blind=True)
    assert {hit["trial"] for hit in again(client, search)["hits"]} == {"s1/long", "s2/open"}
    refused = client.post(f"/api/v1/tracks/{locked.pk}/searches/", {"start": 3, "end": 11})
    assert refused.status_code == 409


def test_a_large_search_answers_for_its_own_trial_first(project, as_owner, monkeypatch):
    monkeypatch.setattr(services, "_TRIALS_AT_ONCE", 1)
    track = begun(project, labelled=1)
    make_trial(project, "s1/other", None, signal=EVENTS[:2])
    search = search_in(as_owner, track, within="subject")
    assert ({hit["trial"] for hit in search["hits"]}, search["job"]["state"]) == (
        {"s1/long"},
        "queued",
    )
    first = {name: search["hits"][0][name] for name in ("start", "end")}
    as_owner.post(f"{url_of(track)}reject/", first | {"search": search["id"]})
    run_jobs()
    hits = again(as_owner, search)["hits"]
    assert "s1/other" in {hit["trial"] for hit in hits}
    assert first["start"] not in [hit["start"] for hit in hits if hit["track"] == track.pk]


def test_lanes_choose_the_sensors(project, as_owner):
    track = begun(project, labelled=1)
    stream = track.trial.streams.get().pk
    assert search_in(as_owner, track, channels=[{"stream": stream, "columns": [0]}])["hits"]
    asked = {"start": 3, "end": 11, "channels": [{"stream": stream, "columns": [7]}]}
    assert as_owner.post(f"/api/v1/tracks/{track.pk}/searches/", asked).status_code == 400
    assert Search.objects.count() == 1


def test_erasing_a_subject_ends_the_searches(project, as_owner):
    track, other = begun(project, labelled=1), make_trial(project, "s2/t1", None)
    search_in(as_owner, track, within="project")
    erase_subject(other.subject, None)
    assert (Search.objects.count(), Suggestion.objects.count()) == (0, 0)
