import csv
import io
import re
from html import unescape
from urllib.parse import parse_qs, urlsplit

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from scipy import stats

from annotations.activities.services import retire_activity, update_activity
from annotations.tracks.models import Track
from evaluation.experiments.models import Run
from evaluation.reports.comparison.compared import letter_of
from evaluation.reports.comparison.sections import FILE_NAMES, SWITCHES
from evaluation.results.services.storage import save_result
from evaluation.reviews.services import pin_baseline
from harweb.jobs.models import Job
from tests.evaluation.comparisons.examples import (
    MISSES_THE_FIRST_TWO,
    MISSES_THE_LAST,
    TRUTH,
    make_experiment,
    make_scored,
    make_trials,
)
from tests.evaluation.results.examples import outcome, relabel
from tests.factories import client_of


@pytest.fixture
def ask(as_owner, project):
    def ask(route, *results, name=None, client=as_owner, **query):
        url = reverse(route, args=[project.pk, *filter(None, [name])])
        return client.get(url, {"result": [result.pk for result in results], **query})

    return ask


def compared(page):
    return page.context["page"].comparison.results


def test_differences_are_taken_from_the_first_result(ask, better, worse):
    answer = ask("api:comparison", better, worse).json()
    assert [each["scores"]["accuracy"] for each in answer["results"]] == [0.8, 0.7]
    [difference] = answer["differences"]
    assert difference["scores"]["accuracy"] == -0.1
    changed = {part: seconds for part, seconds in difference["time"].items() if seconds}
    assert changed == {"correct": -9, "underfill": 15, "substitution": 12, "deletion": -18}
    assert difference["set"]["substitution"]["ID"] == {"segments": 3, "seconds": 12}
    assert answer["settings"] == [{"name": "window_s", "values": ["2", "0.5"]}]
    assert answer["warnings"] == []
    assert difference["sentences"] == [
        "Less accurate than A, above all through more underfill (+16.7 pt).",
        "Behind for 3 of 3 subjects.",
        "Gets 3 events right that A does not, and loses 6.",
    ]


def test_the_paired_tests_agree_with_scipy(ask, trials, worse):
    mixed = make_scored(trials, "Mixed", [TRUTH, MISSES_THE_LAST, TRUTH[1:3]])
    [difference] = ask("api:comparison", worse, mixed).json()["differences"]
    expected = stats.ttest_rel([1, 0.8, 0.6], [0.7] * 3)
    found = difference["over_subjects"]["accuracy"]
    assert found["t_test_p"] == pytest.approx(expected.pvalue)
    interval = found["difference"]["low"], found["difference"]["high"]
    assert interval == pytest.approx(tuple(expected.confidence_interval()))
    events = difference["over_events"]
    assert (events["only_reference"], events["only_result"]) == (2, 5)
    assert events["p"] == pytest.approx(stats.binomtest(2, 7).pvalue)
    assert "could be chance" in difference["sentences"][1]


def test_events_that_one_gets_right_say_what_the_other_did(ask, trials, better, worse):
    found = ask("api:comparison-events", right=better.pk, wrong=worse.pk, offset=2, limit=2).json()
    assert found["count"] == 6
    assert [list(event.values()) for event in found["results"]] == [
        [trials[2].pk, 2, 8, "saw", "NULL", "underfill"],
        [trials[0].pk, 10, 14, "drill", "saw", "substitution"],
    ]
    assert ask("api:comparison-events", right=worse.pk, wrong=worse.pk).status_code == 400


def test_other_trials_are_warned_of_and_can_be_left_out(ask, trials, worse):
    fewer = make_scored(trials[:2], "Fewer", TRUTH)
    [warning] = ask("api:comparison", worse, fewer).json()["warnings"]
    assert warning == "B: not the same trials as A, lacking 1 trial (s3/t1)."
    shared = ask("api:comparison", worse, fewer, shared=True).json()
    assert shared["warnings"] == []
    assert [each["trials"] for each in shared["results"]] == [2, 2]


def test_results_that_share_no_trial_still_show(ask, trials):
    one, other = (make_scored([trial], str(trial), TRUTH) for trial in trials[:2])
    assert "lacking 1 trial (s1/t1) and adding 1 trial (s2/t1)" in ask("compare", one, other).text
    assert "Nothing to compare" in ask("compare", one, other, shared=True).text
    assert ask("api:comparison-file", one, other, name="set.csv", shared=True).status_code == 400


def test_other_labels_are_warned_of(ask, trials, worse):
    relabel(trials[1], TRUTH[:3])
    later = make_scored(trials, "Later", TRUTH)
    [warning] = ask("api:comparison", worse, later).json()["warnings"]
    assert warning.startswith("B: not the same labels as A in 1 trial (s2/t1).")
    assert ask("api:comparison", worse, later, subject="s1").json()["warnings"] == []


def test_merged_classes_are_warned_of(ask, project, trials, worse):
    outcomes = [outcome(trial, TRUTH) for trial in trials]
    for each in outcomes:
        object.__setattr__(each.truth, "names", ("tool", "tool"))
    merged = save_result(make_experiment(project, "Merged"), outcomes)
    [warning] = ask("api:comparison", worse, merged).json()["warnings"]
    assert "other classes" in warning


def test_a_renamed_activity_is_one_activity(ask, as_owner, owner, trials, better, worse):
    before = ask("api:comparison", worse, better).json()["differences"]
    update_activity(worse.experiment.tier.activities.get(name="saw"), owner, name="cut")
    rows = [(start, end, name.replace("saw", "cut")) for start, end, name in MISSES_THE_LAST]
    later = make_scored(trials, "Later", tuple(rows))
    answer = ask("api:comparison", worse, later).json()
    assert [list(each["f1"]) for each in answer["results"]] == [["cut", "drill"]] * 2
    assert (answer["warnings"], answer["differences"][0]["over_events"]) == (
        [],
        before[0]["over_events"],
    )
    for name in ("cut", "saw"):
        filtered = ask("api:comparison", worse, later, activity=name).json()["results"]
        assert [list(each["f1"]) for each in filtered] == [["cut"]] * 2
    opened = ask("compare-list", worse, later, of_result=worse.pk, part="error", of_activity="cut")
    assert as_owner.get(opened.url).context["listing"].length_us == 15_000_000


def test_merged_activities_are_one_activity(ask, owner, trials, worse):
    activities = worse.experiment.tier.activities
    retire_activity(activities.get(name="drill"), owner, into=activities.get(name="saw"))
    later = make_scored(trials, "Later", [[(a, b, "saw") for a, b, _ in MISSES_THE_FIRST_TWO]] * 3)
    answer = ask("api:comparison", worse, later).json()
    [difference] = answer["differences"]
    assert (answer["warnings"], set(difference["scores"].values())) == ([], {0})
    assert (difference["over_events"]["both_right"], difference["over_events"]["unshared"]) == (
        9,
        0,
    )


def test_p_values_are_also_corrected_for_the_number_of_pairs(ask, trials, better, worse):
    others = [make_scored(trials, "Mixed", [TRUTH, TRUTH, rows]) for rows in (TRUTH[1:], TRUTH[:2])]
    pairs = ask("api:comparison", worse, *others).json()["differences"]
    for tests, plain, corrected in (
        ([pair["over_events"] for pair in pairs], "p", "holm_p"),
        ([pair["over_subjects"]["accuracy"] for pair in pairs], "t_test_p", "t_test_holm_p"),
    ):
        least = min(tests, key=lambda test: test[plain])
        assert least[corrected] == pytest.approx(2 * least[plain])
    assert "Holm's p" in pairs[0]["sentences"][1]


def test_no_interval_leaves_its_measures_range(ask, trials, worse):
    mixed = make_scored(trials, "Mixed", [TRUTH, TRUTH, ()])
    answer = ask("api:comparison", worse, mixed).json()
    assert all(0 < s["low"] < s["high"] < 1 for s in answer["results"][1]["over_subjects"].values())
    assert answer["differences"][0]["over_subjects"]["macro_f1"]["difference"]["low"] == -1


def test_a_comparisons_files_state_its_filters(ask, better, worse):
    for name in ("comparison.csv", "tests.tex", "activities.csv", "breakdown.svg"):
        file = ask("api:comparison-file", better, worse, name=name, subject="s1", shared=True)
        assert b"Filtered to subject s1. Only the trials that all results share." in file.getvalue()


def test_a_filter_on_activities_raises_no_false_warning(ask, better, worse):
    assert ask("api:comparison", better, worse, activity="saw").json()["warnings"] == []


def test_points_of_a_sweep_differ_in_their_swept_parameter(ask, project, trials):
    swept = make_experiment(project, "Swept", parameters={"k": 1}, sweep={"k": [1, 5]})
    results = []
    for k in (1, 5):
        Run.objects.create(experiment=swept, swept={"k": k}, name=f"k={k}")
        results.append(save_result(swept, map(outcome, trials), f"k={k}"))
    assert ask("api:comparison", *results).json()["settings"] == [
        {"name": "k", "values": ["1", "5"]}
    ]


def test_every_link_from_a_number_opens_a_list_that_adds_up_to_it(ask, as_owner, trials, worse):
    fewer = make_scored(trials[:2], "Fewer", MISSES_THE_LAST)
    view = {"breakdown_as": "table", "breakdown_unit": "seconds", "set_unit": "seconds"}
    page = ask("compare", worse, fewer, shared=True, **view).text
    links = re.findall(r'href="([^"]*/compare/list/[^"]*)"[^>]*>([\d.]+) s<', page)
    assert len(links) >= 8
    for link, seconds in links:
        target = urlsplit(as_owner.get(unescape(link)).url)
        listed = as_owner.get(f"/api/v1{target.path}segments/", parse_qs(target.query)).json()
        assert listed["seconds"] == float(seconds)


def test_every_view_of_the_page_opens(ask, trials, better, worse):
    perfect = make_scored(trials, "Perfect", TRUTH, method="imported", protocol="")
    for place in range(max(len(switch.options) for switch in SWITCHES)):
        view = {each.name: [*each.options][place % len(each.options)] for each in SWITCHES}
        page = ask("compare", better, worse, perfect, versus="C", won_page=place, **view)
        assert "Gets 3 events right that A does not, and loses 0." in page.text


def test_one_result_asks_for_another(ask, better, worse):
    page = ask("compare", better).text
    assert f"?result={better.pk}&amp;result={worse.pk}" in page
    assert "Paired tests" not in page


def test_with_no_choice_it_shows_the_baseline_then_the_newest(ask, project, owner, better, worse):
    assert compared(ask("compare")) == [better, worse]
    pin_baseline(project, worse, owner)
    assert compared(ask("compare")) == [worse, better]


def test_an_experiment_that_still_runs_shows_its_progress(ask, project, better):
    job = Job.objects.create(project=project, state="running", title="The experiment Slow")
    slow = make_experiment(project, "Slow", job=job)
    page = ask("compare", experiment=[slow.pk, better.experiment_id])
    assert compared(page) == [better]
    assert f'data-job="{job.pk}"' in page.text


def test_a_project_without_results_says_what_to_do(ask):
    assert "No results to compare yet" in ask("compare").text


def test_every_file_downloads(ask, better, worse):
    openings = {"xlsx": b"PK", "tex": b"%", "svg": b"<?xml", "png": b"\x89PNG", "csv": b"\xef\xbb"}
    openings["pdf"] = b"%PDF"
    for name in FILE_NAMES:
        content = ask("api:comparison-file", better, worse, name=name).getvalue()
        assert content.startswith(openings[name.partition(".")[2]]), name


def test_differences_are_numbers_in_a_spreadsheet(ask, better, worse):
    file = ask("api:comparison-file", better, worse, name="set.csv", set_unit="seconds")
    rows = list(csv.reader(io.StringIO(file.getvalue().decode("utf-8-sig"))))
    assert rows[-2] == ["NULL", "-18.0", "15.0", "0.0", ""]


def test_names_stay_text(ask, project):
    truth = ((2, 8, "<b>x</b>"), (10, 14, "=1+1"))
    trials = make_trials(project, ["<i>s/t"], truth)
    one = make_scored(trials, "<u>one", truth, parameters={"<s>": "=2"})
    other = make_scored(trials, "other", (), parameters={"<s>": "<em>"})
    for view in ({}, {"activities_as": "table", "subjects_as": "table", "set": "multi-class"}):
        assert not re.search("<b>x|<i>s|<u>|<s>|<em>", ask("compare", one, other, **view).text)
    exported = ask("api:comparison-file", one, other, name="comparison.csv").getvalue().decode()
    assert not re.search("(^|,)=", exported, re.MULTILINE)


def test_queries_do_not_grow_with_the_trials(ask, project, better, worse):
    more = make_trials(project, [f"s{number}/t2" for number in range(6)])
    larger = [make_scored(more, "More", rows) for rows in (TRUTH, MISSES_THE_FIRST_TWO)]
    counts = []
    for results in ([better, worse], larger):
        with CaptureQueriesContext(connection) as queries:
            ask("compare", *results)
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("route", ["compare", "api:comparison"])
def test_another_projects_result_is_404_and_a_blind_annotator_is_refused(
    ask, route, outsider, annotator, trials, better
):
    theirs = make_scored(make_trials(outsider.memberships.get().project, ["x/y"]), "Theirs", TRUTH)
    assert ask(route, better, theirs).status_code == 404
    assert ask(route, better, client=client_of(outsider)).status_code == 404
    tier = better.experiment.tier
    Track.objects.create(trial=trials[0], tier=tier, assignee=annotator, blind=True, name="Own")
    blind = client_of(annotator)
    assert ask(route, better, client=blind).status_code == 403
    assert "80.0%" not in ask("experiments", client=blind).text + ask("compare", client=blind).text


def test_charts_drop_the_words_that_all_names_share(ask, trials):
    results = [make_scored(trials, f"The {name} run, 3 folds", TRUTH) for name in ("svd", "sax")]
    assert ask("compare", *results).context["page"].compared.short_names == ["A: svd", "B: sax"]
    results[0].experiment.name = "A network of some length (threshold=0.3)"
    results[0].experiment.save()
    shortened = ask("compare", *results).context["page"].compared.short_names[0]
    assert shortened == "A: A network of…(threshold=0.3)"


def test_letters_go_on_past_z():
    assert [letter_of(position) for position in (0, 25, 26, 52)] == ["A", "Z", "AA", "BA"]
