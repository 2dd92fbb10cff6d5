from urllib.parse import parse_qs, urlsplit

import pytest
from defusedxml import ElementTree
from django.db import connection
from django.test.utils import CaptureQueriesContext

from annotations.activities.services import update_activity
from annotations.tracks.models import Track
from evaluation.reports.sections import SECTIONS
from evaluation.results.services.storage import save_result
from evaluation.scoring import score
from harweb.projects.services import create_project
from tests.evaluation.results.examples import PREDICTION, TRUTH, make_result, outcome, relabel
from tests.factories import client_of


def addresses(result):
    page, trial = f"/results/{result.pk}/", result.trials.first().trial_id
    pages = ["", "?cell=IU", "report/?activity=saw", "list/?part=error"]
    pages += [f"trials/{trial}/picture.svg?start=3&end=4", f"trials/{trial}/?start=3&end=4"]
    routes = ["", "score/", "segments/", f"trials/{trial}/"]
    routes += ["files/report.csv", "files/list.csv?part=error", "files/breakdown.tex?by=trial"]
    return [page + each for each in pages] + [f"/api/v1{page}{each}" for each in routes]


def statuses(user, result):
    client = client_of(user)
    return {client.get(address).status_code for address in addresses(result)}


def test_members_may_look_and_outsiders_find_nothing(result, viewer, outsider):
    assert statuses(viewer, result) == {200, 302}
    assert statuses(outsider, result) == {404}


def test_a_blind_annotator_sees_no_prediction_by_any_route(result, first_trial, annotator):
    timeline = f"/trials/{first_trial.pk}/timeline/?result={result.pk}"
    assert "results/on-timeline.js" in client_of(annotator).get(timeline).text
    tier = result.experiment.tier
    Track.objects.create(trial=first_trial, tier=tier, assignee=annotator, blind=True, name="Own")
    assert statuses(annotator, result) == {403}
    assert "results/on-timeline.js" not in client_of(annotator).get(timeline).text


def test_the_list_of_results_withholds_scores_from_a_blind_annotator(
    result, first_trial, annotator
):
    def listed():
        reply = client_of(annotator).get(f"/api/v1/projects/{first_trial.project_id}/results/")
        return [each["id"] for each in reply.json()["results"]]

    assert listed() == [result.pk]
    tier = result.experiment.tier
    Track.objects.create(trial=first_trial, tier=tier, assignee=annotator, blind=True, name="Own")
    assert listed() == []


def test_a_trial_outside_the_result_has_no_picture(result, as_owner, owner):
    foreign = make_result(create_project("Other", owner)).trials.first().trial_id
    address = f"/results/{result.pk}/trials/{foreign}/picture.svg?start=1&end=2"
    assert as_owner.get(address).status_code == 404


def test_filters_change_the_score(result, first_trial, as_owner, owner):
    def scored(**filters):
        return as_owner.get(f"/api/v1/results/{result.pk}/score/", filters).json()

    alone = score(TRUTH, PREDICTION, 30).to_dict()
    assert scored(subject="s1")["set"] == scored(trial=first_trial.pk)["set"] == alone["set"]
    assert scored(subject="s2", trial=first_trial.pk)["accuracy"] is None
    for activity in result.experiment.tier.activities.filter(name__in=["saw", "drill"]):
        update_activity(activity, owner, groups={"parent": "tools"})
    tools = scored(group="parent: tools", subject="s1")
    assert list(tools["classes"]) == ["drill", "saw"]
    assert tools["major_minor"]["minor"]["seconds"] == 5
    assert scored()["over_subjects"]["accuracy"]["subjects"]["s1"] == alone["accuracy"]


def test_segments_come_longest_first_a_page_at_a_time(result, as_owner):
    def listed(**query):
        return as_owner.get(
            f"/api/v1/results/{result.pk}/segments/", {"part": "error", **query}
        ).json()

    whole = listed(limit=1000)
    lengths = [each["end"] - each["start"] for each in whole["results"]]
    assert lengths == sorted(lengths, reverse=True)
    assert (len(lengths), sum(lengths)) == (whole["count"], whole["seconds"])
    assert listed(offset=3, limit=4)["results"] == whole["results"][3:7]
    assert listed(offset=999)["results"] == []


def test_a_moment_opens_the_ground_truth_with_the_error_marked(result, first_trial, as_owner):
    reply = as_owner.get(
        f"/results/{result.pk}/trials/{first_trial.pk}/?start=3&end=4&at=2&list=cell%3DM"
    )
    query = {name: values[0] for name, values in parse_qs(urlsplit(reply.url).query).items()}
    assert (query["mark"], query["list"]) == ("3.0,4.0", "cell=M")
    assert int(query["track"]) == first_trial.tracks.get().pk


def test_a_picture_holds_the_signal_and_both_sides(result, first_trial, as_owner):
    picture = as_owner.get(
        f"/results/{result.pk}/trials/{first_trial.pk}/picture.svg?start=3&end=4"
    )
    shapes = ElementTree.fromstring(picture.content)
    assert len(shapes.findall("{*}path")) == 3
    assert [text.text for text in shapes.findall("{*}text")] == ["drawer"] * 3


def test_only_reviewers_rescore_and_the_old_page_points_on(
    result, first_trial, annotator, reviewer
):
    page, route = f"/results/{result.pk}/", f"/api/v1/results/{result.pk}/rescore/"
    relabel(first_trial, PREDICTION)
    assert "The labels have moved on in 1 trial" in client_of(annotator).get(page).text
    assert client_of(annotator).post(route).status_code == 403
    newer = client_of(reviewer).post(route).json()
    assert newer["accuracy"] > result.accuracy
    assert f'href="{newer["url"]}"' in client_of(annotator).get(page).text


def test_a_result_with_nothing_scored_says_so(result, first_trial, as_owner):
    empty = save_result(result.experiment, [outcome(first_trial, None)], "empty")
    page = as_owner.get(f"/results/{empty.pk}/?part=error").text
    assert "Nothing to score" in page
    assert "1 trial has no prediction" in page


@pytest.mark.parametrize("query", ["cell=XX", "trial=one", "low=nan", "offset=-1"])
def test_an_unusable_address_is_explained(result, as_owner, query):
    reply = as_owner.get(f"/results/{result.pk}/?{query}")
    assert reply.status_code == 400
    assert f"unusable {query.split('=')[0]}" in reply.text


def test_every_option_of_every_switch_opens(result, as_owner):
    for section in SECTIONS:
        for switch in section.switches:
            for option in switch.options:
                query = {"section": section.key, switch.name: option}
                part = as_owner.get(f"/results/{result.pk}/report/", query).text
                assert f'data-choice="{switch.name}={option}" aria-current' in part


def test_queries_do_not_grow_with_the_trials(result, owner, as_owner):
    larger = make_result(create_project("Larger", owner), [f"s{n}/t" for n in range(7)])

    def queries(address):
        with CaptureQueriesContext(connection) as made:
            as_owner.get(address)
        return len(made)

    queries(f"/api/v1/results/{result.pk}/")  # A token's first use is written down.
    assert [*map(queries, addresses(larger))] == [*map(queries, addresses(result))]
