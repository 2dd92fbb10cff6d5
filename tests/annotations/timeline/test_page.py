from datetime import UTC, datetime

from django.urls import reverse

from annotations.activities.services import tier_named
from annotations.tracks.models import Track
from tests.factories import client_of, make_trial


def opened(client, trial, query=""):
    return client.get(reverse("timeline", args=[trial.pk]) + query)


def test_the_page_leads_to_the_next_trial_across_subjects(as_owner, project):
    first, second, third = (make_trial(project, name) for name in ("a/2", "b/1", "b/2"))
    links = opened(as_owner, second).context["data"]["links"]
    assert links["previous"].startswith(reverse("timeline", args=[first.pk]))
    assert links["next"].startswith(reverse("timeline", args=[third.pk]))
    assert opened(as_owner, third).context["data"]["links"]["next"] is None


def test_it_says_why_a_track_cannot_be_edited(as_owner, viewer, trial):
    assert opened(as_owner, trial).context["data"]["read_only_reason"] == ""
    assert "Viewers" in opened(client_of(viewer), trial).context["data"]["read_only_reason"]
    trial.tracks.update(state="approved")
    assert "approved and locked" in opened(as_owner, trial).context["data"]["read_only_reason"]


def test_someone_blind_gets_their_own_track_and_no_other(annotator, trial):
    truth = trial.tracks.get()
    own = Track.objects.create(trial=trial, tier=truth.tier, assignee=annotator, blind=True)
    client = client_of(annotator)
    assert opened(client, trial).context["data"]["track"]["id"] == own.pk
    assert opened(client, trial, f"?track={truth.pk}").status_code == 404


def test_other_tiers_come_with_their_tracks_unless_those_are_hidden(as_owner, annotator, trial):
    truth, posture = trial.tracks.get(), tier_named(trial.project, "posture", create=True)
    Track.objects.create(trial=trial, tier=posture, assignee=annotator, blind=True)

    def other_tracks(client):
        others = opened(client, trial, f"?tier={posture.pk}").context["data"]["other_tiers"]
        return [tier["track"] for tier in others]

    assert other_tracks(as_owner) == [truth.pk]
    assert other_tracks(client_of(annotator)) == [None]


def test_a_fixed_zone_is_added_to_the_clock_and_a_named_one_is_passed_on(as_owner, trial):
    def clock(zone):
        trial.started_at, trial.zone = datetime.fromtimestamp(1000, UTC), zone
        trial.save()
        shown = opened(as_owner, trial).context["data"]["trial"]
        return shown["clock_zero"], shown["zone"]

    assert clock("+01:00") == (4600, "")
    assert clock("Europe/Zurich") == (1000, "Europe/Zurich")


def test_each_person_has_their_own_layout(as_owner, viewer, project, trial):
    route, client = reverse("api:timeline-layout", args=[project.pk]), client_of(viewer)
    lanes = {"stream/wrist_acc/acceleration": {"mode": "magnitude", "height": 200}}
    assert client.put(route, {"lanes": lanes}).status_code == 200
    assert opened(client, trial).context["data"]["layout"]["lanes"] == lanes
    assert opened(as_owner, trial).context["data"]["layout"]["lanes"] == {}
    assert client.put(route, {"version": 2}).status_code == 400


def test_an_assignment_leads_only_to_other_assignments(annotator, project):
    trials = [make_trial(project, f"s/{number}") for number in range(5)]
    own = [
        Track.objects.create(trial=trial, tier=project.tiers.get(), assignee=annotator)
        for trial in (trials[1], trials[3])
    ]
    links = [opened(client_of(annotator), one.trial).context["data"]["links"] for one in own]
    assert [(each["previous"], each["next"]) for each in links] == [
        (None, own[1].get_absolute_url()),
        (own[0].get_absolute_url(), None),
    ]
