import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from annotations.services.erasure import erase_subject
from annotations.trials.services.building import create_trial
from evaluation.placement.services.studies import studies
from tests.factories import client_of, run_jobs
from tests.worn_sensors import walking_trial


@pytest.fixture
def walks(project):
    return [create_trial(project, *walking_trial(f"{subject}/1")) for subject in "abcd"]


@pytest.fixture
def swapped(project, walks):
    return create_trial(project, *walking_trial("e/1", worn_at=("wrist", "hip", "ankle")))


def locate(*arguments):
    printed = StringIO()
    call_command("locate", "--project", "Workshop", *arguments, stdout=printed)
    return printed.getvalue()


def post(client, route, thing, **body):
    return client.post(reverse(f"api:{route}", args=[thing.pk]), body, format="json")


def check(client, trial, start=0, end=12):
    return post(client, "placement-check", trial, start=start, end=end)


def test_the_command_prints_three_counts_or_a_line_for_each_trial(swapped):
    counts = json.loads(locate("--activity", "Walking", "--method", "svd", "--json"))
    assert counts == {"trials": 5, "answered": 5, "correct": 4}
    assert "ankle looks like wrist" in locate("--activity", "walking").splitlines()[4]


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["--activity", "rowing"], "Its activities: walking"),
        (["--activity", "walking", "--set", "groups=knee"], "ankle, hip, wrist"),
        (["--activity", "walking", "--set", "votes"], "KEY=VALUE"),
    ],
)
def test_the_command_names_the_way_out(walks, arguments, problem):
    with pytest.raises(CommandError, match=problem):
        locate(*arguments)


def test_one_sensor_is_refused_before_anything_is_queued(project, trial, as_owner):
    reply = post(as_owner, "placement-studies", project, activity="walk")
    assert reply.status_code == 400
    assert "two or more accelerometers" in reply.json()["detail"]
    assert not studies().exists()


def test_a_study_shows_in_the_api_and_on_its_page(project, swapped, as_owner):
    job = post(as_owner, "placement-studies", project, activity="walking", method="svd").json()
    address = reverse("api:placement-study", args=[job["id"]])
    assert as_owner.get(address).json()["report"] is None
    run_jobs()
    last = as_owner.get(address).json()["report"]["by_trial"][-1]
    assert (last["trial"], last["verdict"]) == (swapped.pk, "differs")
    assert "4 of 5 trials" in as_owner.get(job["link"]).text


def test_erasing_a_subject_takes_the_studies_along(walks, owner):
    locate("--activity", "walking", "--method", "svd")
    erase_subject(walks[0].subject, owner)
    assert not studies().exists()


def test_a_check_offers_the_fix_and_is_content_after_it(swapped, as_owner):
    found = check(as_owner, swapped).json()
    assert (found["verdict"], found["activity"], found["compared_with"]) == (
        "differs",
        "walking",
        4,
    )
    assert post(as_owner, "placements", swapped, moves=found["moves"]).status_code == 204
    placements = dict(swapped.streams.values_list("name", "placement"))
    assert placements == {"ankle_acc": "wrist", "hip_acc": "hip", "wrist_acc": "ankle"}
    after = check(as_owner, swapped).json()
    assert (after["verdict"], after["moves"]) == ("agrees", [])


def test_an_unlabelled_stretch_is_compared_with_any_time(project, walks, as_owner):
    recording, _ = walking_trial("e/1", worn_at=("hip", "ankle", "wrist"))
    found = check(as_owner, create_trial(project, recording)).json()
    assert (found["verdict"], found["activity"]) == ("differs", None)


@pytest.mark.parametrize(("start", "end"), [(0, 1), (9, 3), (500, 600)])
def test_a_check_needs_one_whole_query(walks, as_owner, start, end):
    assert "at least 3 s" in check(as_owner, walks[0], start, end).json()["detail"]


def test_a_check_needs_another_trial(project, as_owner):
    alone = create_trial(project, *walking_trial("a/1"))
    assert "No other trial" in check(as_owner, alone).json()["detail"]


def test_annotators_check_reviewers_fix_and_outsiders_find_nothing(
    project, walks, annotator, outsider, as_owner
):
    trial, other = walks[:2]
    moves = [{"stream": trial.streams.first().pk, "placement": "knee"}]
    assert check(client_of(annotator), trial).status_code == 200
    assert post(client_of(annotator), "placements", trial, moves=moves).status_code == 403
    assert post(as_owner, "placements", other, moves=moves).status_code == 404
    assert check(client_of(outsider), trial).status_code == 404
    assert client_of(outsider).get(reverse("placement", args=[project.pk])).status_code == 404
