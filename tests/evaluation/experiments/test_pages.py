"""The form, an experiment's page, and the way to them."""

import html
import re

from django.db import connection
from django.http import QueryDict
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from annotations.activities.services import main_tier
from annotations.services.tracks import truth_track
from evaluation.experiments.models import Experiment
from evaluation.experiments.views.charts import sweep_view
from evaluation.reports.sweeps import MEASURES, Point
from evaluation.reports.time_grids import STACKED_ERRORS
from tests.evaluation.results.examples import make_result, relabel
from tests.factories import LABELS, client_of, make_trial, run_jobs


def form_of(client, project, query=""):
    return client.get(f"/projects/{project.pk}/experiments/new/?{query}")


def test_the_form_starts_from_the_strictest_protocol_that_the_labels_allow(as_owner, project):
    protocols = []
    for name in ("s1/t1", "s1/new", "s1/t2", "s2/t1"):
        make_trial(project, name, **({"labels": None} if name == "s1/new" else {}))
        design = form_of(as_owner, project).context["design"]
        protocols.append((design.protocol, design.blocks))

    assert protocols == [
        ("user-dependent", 5),
        ("fixed", None),
        ("user-dependent", None),
        ("user-independent", None),
    ]


def test_the_form_takes_only_this_projects_own_runs(as_owner, project, outsider, viewer):
    imported = make_result(project).experiment
    foreign = make_result(outsider.memberships.get().project).experiment

    assert form_of(as_owner, project, f"from={foreign.pk}").status_code == 404
    assert form_of(as_owner, project, f"from={imported.pk}").status_code == 409
    assert form_of(client_of(viewer), project).status_code == 403


def test_an_imported_experiment_shows_its_scores_and_offers_no_rerun(as_owner, project):
    result = make_result(project)

    page = as_owner.get(result.experiment.get_absolute_url()).text

    assert f"{result.accuracy:.1%}" in page
    assert "Run again" not in page
    assert as_owner.get(f"/api/v1/experiments/{result.experiment_id}/record/").status_code == 409


def test_the_page_shows_the_command_that_asks_for_the_same(finish, as_owner):
    experiment = finish(folds=2, drop=["sit"], seed=3)

    page = html.unescape(as_owner.get(experiment.get_absolute_url()).text)

    assert strip_tags(re.search('<pre id="command".*</pre>', page)[0]) == (
        "harweb run --project Workshop --method windows --protocol user-independent --folds 2 "
        "--set window_s=1 --set step_s=0.5 --set classifier=lda --drop sit --seed 3"
    )


def test_an_isolated_run_leads_with_its_isolated_accuracy(finish, as_owner):
    page = as_owner.get(finish(isolated=True).get_absolute_url()).text

    assert re.search(r"isolated accuracy.*?</dt><dd>100\.0%", page)


def test_users_text_stays_text(finish, trials, as_owner, project):
    for trial in trials:
        relabel(trial, [(start, end, f"<b>{name}</b>") for start, end, name in LABELS])
    experiment = finish(method="svd", parameters={}, name="<b>mine</b>", notes="<b>why</b>")

    pages = (
        as_owner.get(experiment.get_absolute_url()),
        form_of(as_owner, project, f"from={experiment.pk}"),
    )

    for page in pages:
        assert "&lt;b&gt;walk" in page.text
        assert "<b>" not in page.text
    assert "\\u003cb>walk" not in pages[0].text


def test_the_pages_queries_do_not_grow_with_trials_or_points(finish, as_owner, project):
    def queries(experiment):
        with CaptureQueriesContext(connection) as made:
            assert as_owner.get(experiment.get_absolute_url()).status_code == 200
        return len(made)

    small = finish(sweep={"window_s": [1, 2]}, trials=["*/t1"])
    large = finish(sweep={"window_s": [1, 2, 3, 4]})

    assert queries(large) <= queries(small)


def test_a_new_project_shows_its_next_step_until_it_has_a_result(as_owner, project, post):
    def step():
        page = as_owner.get(project.get_absolute_url()).text
        found = re.search(r'aria-current="step">\s*<a [^>]*>(.*?)</a>', page)
        return found and found[1]

    steps = [step()]
    unlabelled = make_trial(project, "s1/t1", labels=None)
    make_trial(project, "s2/t1")
    steps.append(step())
    labelled_as_truth(unlabelled)
    steps.append(step())
    post()
    steps.append(step())
    run_jobs()

    assert [*steps, step()] == ["Upload", "Label s1/t1", "Run", "Review", None]


def labelled_as_truth(trial):
    truth_track(trial, main_tier(trial.project))
    relabel(trial, LABELS)


def point(f1, variant="", is_main=True, **swept):
    measures = dict.fromkeys([*MEASURES, *STACKED_ERRORS], 0.1) | {"macro_f1": f1}
    url = f"/results/{f1}/"
    return Point(f"{swept} {variant}", url, measures, None, swept, variant, is_main)


def lines_of(chart):
    return {line["name"]: (line["x"], line["y"]) for line in chart.figure["data"]}


def test_a_sweep_has_a_line_for_each_fusion_and_its_best_is_among_those_shown():
    points = [
        *(point(0.5, "comp", threshold=2.0), point(0.9, "lr", False, threshold=2.0)),
        *(point(0.6, "comp", threshold=1.0), point(0.7, "lr", False, threshold=1.0)),
    ]
    experiment = Experiment(sweep={"threshold": [2.0, 1.0]})

    view = sweep_view(experiment, points, QueryDict())

    against, precision_recall, roc = view["charts"]
    assert lines_of(against) == {"comp": ([1, 2], [0.6, 0.5]), "lr": ([1, 2], [0.7, 0.9])}
    assert list(lines_of(precision_recall)) == list(lines_of(roc)) == ["comp", "lr"]
    assert roc.figure["data"][1]["customdata"] == ["/results/0.7/", "/results/0.9/"]
    assert view["best"] == points[2]
    assert sweep_view(experiment, points, QueryDict("variant=lr"))["best"] == points[1]


def test_two_swept_parameters_give_a_line_for_each_value_of_the_other():
    sweep = {"sample_rate_hz": [0.0, 10.0, 5.0], "sensors": ["all", "<b>hip"]}
    points = [
        point(rate / 100 + len(sensors), sample_rate_hz=rate, sensors=sensors)
        for rate in sweep["sample_rate_hz"]
        for sensors in sweep["sensors"]
    ]

    chart = sweep_view(Experiment(sweep=sweep), points, QueryDict("along=nothing"))["charts"][0]

    assert chart.figure["layout"]["xaxis"]["ticktext"] == ["5", "10", "as recorded"]
    assert lines_of(chart) == {
        "sensors=all": ([0, 1, 2], [3.05, 3.1, 3]),
        "sensors=&lt;b&gt;hip": ([0, 1, 2], [6.05, 6.1, 6]),
    }
