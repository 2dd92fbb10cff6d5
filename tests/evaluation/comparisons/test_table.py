import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from evaluation.results.services.storage import save_result
from evaluation.reviews.services import pin_baseline, sign_off
from harweb.jobs.models import Job
from tests.evaluation.comparisons.examples import TRUTH, make_experiment, make_scored
from tests.evaluation.results.examples import outcome
from tests.factories import client_of


@pytest.fixture
def table(as_owner, project):
    return lambda **query: as_owner.get(reverse("experiments", args=[project.pk]), query)


def names(page):
    return [row["entry"].experiment.name for row in page.context["rows"]]


def test_an_empty_table_says_what_to_do(table, request):
    assert "Upload recordings" in table().text
    request.getfixturevalue("trial")
    assert "Import predictions" in table().text


@pytest.mark.parametrize(
    ("sort", "expected"),
    [
        ("", ["Empty", "Short", "Long"]),
        ("no such column", ["Empty", "Short", "Long"]),
        ("name", ["Empty", "Long", "Short"]),
        ("-accuracy", ["Long", "Short", "Empty"]),
        ("accuracy", ["Short", "Long", "Empty"]),
    ],
)
def test_sorting_puts_what_has_no_score_last(table, project, better, worse, sort, expected):
    make_experiment(project, "Empty")
    assert names(table(sort=sort)) == expected


@pytest.mark.parametrize(
    ("search", "expected"),
    [("JUMPY", ["Short"]), ("window_s=2", ["Long"]), ("lda long", ["Long"]), ("nothing", [])],
)
def test_search_looks_at_names_notes_and_parameters(table, better, worse, search, expected):
    assert names(table(q=search)) == expected


def test_only_parameters_that_differ_stand_out(table, better, worse):
    assert [row["telling"] for row in table().context["rows"]] == [
        [("window_s", "0.5")],
        [("window_s", "2")],
    ]


def test_scores_show_their_difference_from_the_baseline(table, project, owner, better, worse):
    pin_baseline(project, better, owner)
    page = table().text
    assert '<small class="worse">−10.0 pt' in page
    assert f"?from={worse.experiment_id}" in page
    assert "≠" not in page


def test_a_difference_over_other_trials_is_marked(table, project, owner, trials, better):
    pin_baseline(project, better, owner)
    make_scored(trials[:2], "Fewer", TRUTH)
    assert "≠ +20.0 pt" in table().text


def test_it_shows_progress_failure_and_sign_off(table, project, owner, better):
    sign_off(better.experiment, owner, "signed_off")
    running = Job.objects.create(project=project, state="running", progress=0.25)
    failed = Job.objects.create(project=project, state="failed", error="No sound in s1/t1.")
    make_experiment(project, "Running", job=running)
    make_experiment(project, "Failed", job=failed)
    page = table().text
    assert 'value="0.25' in page
    assert "No sound in s1/t1." in page
    assert "Signed off" in page


def test_queries_do_not_grow_with_the_experiments(table, project, owner, trials, better):
    pin_baseline(project, better, owner)
    with CaptureQueriesContext(connection) as few:
        table()
    for number in range(4):
        job = Job.objects.create(project=project, state="waiting")
        made = make_scored(trials, f"More {number}", TRUTH, job=job, created_by=owner).experiment
        save_result(made, map(outcome, trials), "sound")
        sign_off(made, owner, "signed_off")
    with CaptureQueriesContext(connection) as many:
        assert len(names(table())) == 5
    assert len(many) == len(few)


def test_names_stay_text(table, trials):
    make_scored(trials, "<b>x</b>", TRUTH, notes="<i>y</i>", parameters={"items": "<u>z</u>"})
    page = table().text
    assert all(f"&lt;{tag}&gt;" in page and f"<{tag}>" not in page for tag in "biu")


def test_outsiders_get_404(project, outsider):
    assert client_of(outsider).get(reverse("experiments", args=[project.pk])).status_code == 404


def test_runs_that_drop_or_merge_classes_say_so(table, project, owner, trials, better):
    choices = {"drop": ["sand"], "merge": {"tool": ["saw", "drill"]}}
    make_scored(trials, "Coarse", TRUTH, choices=choices)
    pin_baseline(project, better, owner)
    page = table().text
    assert all(text in page for text in ("drops sand", "merges drill, saw into tool", "≠ +20.0 pt"))
    assert names(table(q="merges")) == ["Coarse"]
