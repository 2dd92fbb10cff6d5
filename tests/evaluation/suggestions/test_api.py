from dataclasses import replace

import pytest

from annotations.activities.services import main_tier
from annotations.services.erasure import erase_subject
from annotations.services.tracks import truth_track
from annotations.tracks.services.edits import Edit
from annotations.tracks.services.revisions import apply_edit
from evaluation.suggestions.models import Suggestion
from harweb.jobs.models import Job
from tests.factories import client_of, make_trial, new_labels, run_jobs

EVENTS = [(3 + 12 * at, 11 + 12 * at, ("walk", "sit")[at % 2]) for at in range(10)]


def begun(project, labelled=6, name="s1/long"):
    """A track that holds the first of its trial's ten events."""
    tier = main_tier(project)
    track = truth_track(make_trial(project, name, None, seconds=125, signal=EVENTS), tier)
    if labelled:
        apply_edit(track, Edit(new_labels(tier, EVENTS[:labelled])), None)
    return track


def url_of(track):
    return f"/api/v1/tracks/{track.pk}/suggestions/"


def listed(client, track):
    names = dict(track.tier.activities.values_list("pk", "name"))
    found = client.get(url_of(track)).json()["suggestions"]
    return [(one["start"], one["end"], names[one["activity"]]) for one in found]


def suggested(client, track, learn_from="trial"):
    assert client.post(url_of(track), {"learn_from": learn_from}).status_code == 202
    run_jobs()
    assert client.get(url_of(track)).json()["job"]["error"] == ""
    return listed(client, track)


def about(events):
    return [(pytest.approx(a, abs=1), pytest.approx(b, abs=1), name) for a, b, name in events]


def plant(track, start_s=80, end_s=90):
    walk = track.tier.activities.get(name="walk")
    span = {"start_us": start_s * 10**6, "end_us": end_s * 10**6}
    track.suggestions.create(**span, activity=walk, confidence=0.5)


def test_the_first_part_of_a_trial_teaches_the_rest_and_no_label_changes(project, as_owner):
    track = begun(project)
    assert suggested(as_owner, track) == about(EVENTS[6:])
    assert all(0.5 < one.confidence <= 1 for one in track.suggestions.all())
    track.refresh_from_db()
    assert track.head == 1


def test_the_project_teaches_a_trial_with_no_labels(project, as_owner):
    make_trial(project, "s2/t1", EVENTS, seconds=125)
    track = begun(project, labelled=0)
    refusal = as_owner.post(url_of(track), {"learn_from": "trial"})
    assert "no labels in this trial" in refusal.json()["detail"]
    assert suggested(as_owner, track, "project") == about(EVENTS)


def test_the_project_also_finds_what_was_skipped_before_a_late_label(project, as_owner):
    make_trial(project, "s2/t1", EVENTS, seconds=125)
    track = begun(project, labelled=0)
    apply_edit(track, Edit(new_labels(track.tier, EVENTS[9:])), None)
    assert suggested(as_owner, track, "project") == about(EVENTS[:9])


def test_a_late_label_does_not_teach_that_open_suggestions_before_it_are_null(project, as_owner):
    track = begun(project, labelled=4)
    suggested(as_owner, track)
    apply_edit(track, Edit(new_labels(track.tier, EVENTS[9:])), None)
    assert suggested(as_owner, track) == about(EVENTS[4:9])


def test_what_was_rejected_is_not_proposed_again(project, as_owner):
    plant(track := begun(project), 99, 107)
    as_owner.post(f"{url_of(track)}reject/", {"start": 97, "end": 109})
    assert suggested(as_owner, track) == about([*EVENTS[6:8], EVENTS[9]])


def test_rejecting_a_range_leaves_the_rest_of_a_suggestion(project, as_owner):
    plant(track := begun(project))
    as_owner.post(f"{url_of(track)}reject/", {"start": 82, "end": 85})
    assert listed(as_owner, track) == [(80, 82, "walk"), (85, 90, "walk")]
    as_owner.delete(url_of(track))
    assert not track.suggestions.exists()


def test_asking_twice_starts_one_job(project, as_owner):
    url = url_of(begun(project))
    assert as_owner.post(url).json()["id"] == as_owner.post(url).json()["id"]


def test_a_blind_labeller_gets_none_and_teaches_no_model_the_hidden_labels(project, annotator):
    hidden, other = begun(project), begun(project, name="s2/long")
    own = hidden.trial.tracks.create(tier=hidden.tier, name="Own", assignee=annotator, blind=True)
    client = client_of(annotator)
    assert client.get(url_of(hidden)).status_code == 404
    assert {client.get(url_of(own)).status_code, client.post(url_of(own)).status_code} == {403}
    assert "suggestions.js" not in client.get(own.get_absolute_url()).text

    job = Job.objects.get(pk=client.post(url_of(other), {"learn_from": "project"}).json()["id"])
    assert job.arguments["revisions"] == [[other.pk, 1]]


def test_only_those_who_may_label_the_track_reach_them(project, viewer, outsider, as_owner):
    track = begun(project)
    assert client_of(viewer).get(url_of(track)).status_code == 403
    assert client_of(outsider).post(url_of(track)).status_code == 404
    track.trial.tracks.update(state="approved")
    assert as_owner.post(url_of(track)).status_code == 409


def test_erasing_a_subject_takes_what_a_model_may_have_learnt_from_them(project, trial, owner):
    plant(begun(project, name="s2/long"))
    erase_subject(trial.subject, owner)
    assert not Suggestion.objects.exists()


@pytest.mark.parametrize("how", ["a range", "all"])
def test_a_rejection_can_be_taken_back(project, as_owner, how):
    plant(track := begun(project))
    before = as_owner.get(url_of(track)).json()["suggestions"]
    if how == "all":
        as_owner.delete(url_of(track))
    else:
        as_owner.post(f"{url_of(track)}reject/", {"start": 82, "end": 85})
    as_owner.post(f"{url_of(track)}restore/", {"suggestions": before})
    assert as_owner.get(url_of(track)).json()["suggestions"] == before
    assert track.suggestions.count() == 1


def test_accepted_suggestions_teach_though_they_are_not_done(project, as_owner):
    track = begun(project, labelled=1)
    accepted = [replace(label, origin="model") for label in new_labels(track.tier, EVENTS[1:6])]
    apply_edit(track, Edit(accepted), None)
    assert about(EVENTS)[7] in suggested(as_owner, track), "Only accepted labels show sitting."


def test_suggestions_with_no_confidence_are_listed_apart(project, as_owner):
    plant(track := begun(project))
    track.suggestions.update(confidence=None)
    answer = as_owner.get(url_of(track)).json()
    [bare] = answer["without_confidence"]
    assert (answer["suggestions"], bare["start"]) == ([], 80)
    as_owner.post(f"{url_of(track)}reject/", {"start": 80, "end": 90})
    as_owner.post(f"{url_of(track)}restore/", {"suggestions": [bare]})
    assert as_owner.get(url_of(track)).json() == answer
