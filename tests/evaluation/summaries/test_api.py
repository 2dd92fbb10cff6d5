import csv
import io
import json
from datetime import UTC, datetime

import pytest
from django.core.management import CommandError, call_command

from annotations.trials.models import Trial
from evaluation.summaries.services import FILE_NAMES
from tests.factories import LABELS, client_of, make_trial
from tests.reviewed import labelled_by


def seconds_of(rows):
    return {(row["trial"], row["activity"]): row["seconds"] for row in rows}


def test_the_command_and_the_api_give_the_same_rows(project, trial, as_owner):
    make_trial(project, "s2/t1", labels=None)
    printed = io.StringIO()

    call_command("summarise", project=project.name, json=True, stdout=printed)

    rows = json.loads(printed.getvalue())
    assert rows == as_owner.get(f"/api/v1/projects/{project.pk}/summary/").json()
    assert seconds_of(rows) == {
        ("s1/t1", "sit"): 11,
        ("s1/t1", "walk"): 12,
        ("s1/t1", "NULL"): 7,
        ("s2/t1", "(not done)"): 30,
    }
    with pytest.raises(CommandError, match="Choose from: trial, subject, day, hour"):
        call_command("summarise", project=project.name, by="week")


def test_a_trial_that_is_labelled_blind_is_left_out_and_the_page_says_so(project, trial, annotator):
    make_trial(project, "s2/t1")
    labelled_by(annotator, trial, LABELS[:1], blind=True)
    client = client_of(annotator)

    rows = client.get(f"/api/v1/projects/{project.pk}/summary/?by=subject").json()

    assert {row["subject"] for row in rows} == {"s2"}
    page = client.get(f"/projects/{project.pk}/summary/").text
    assert "Left out, since you label them blind: 1 trial." in page
    assert "s1/t1" not in page


def test_a_results_predictions_are_summarised(project, trial, as_owner):
    make_trial(project, "s2/t1")
    sent = [{"trial_id": trial.pk, "intervals": [{"start": 3, "end": 12, "label": "walk"}]}]
    as_owner.post(f"/api/v1/projects/{project.pk}/predictions/", {"predictions": sent})
    result = project.experiments.get().results.get()

    rows = as_owner.get(f"/api/v1/projects/{project.pk}/summary/?of=result:{result.pk}").json()

    assert seconds_of(rows) == {
        ("s1/t1", "walk"): 9,
        ("s1/t1", "NULL"): 21,
        ("s2/t1", "(not predicted)"): 30,
    }


def test_every_file_downloads_and_bouts_have_clock_times(project, trial, as_owner):
    start = datetime(2025, 7, 1, 8, tzinfo=UTC)
    Trial.objects.update(started_at=start, zone="Europe/Zurich")

    def download(name):
        reply = as_owner.get(f"/api/v1/projects/{project.pk}/summary/files/{name}?by=hour")
        return b"".join(reply.streaming_content)

    files = {name: download(name) for name in FILE_NAMES}

    assert all(files.values())
    walk = list(csv.DictReader(io.StringIO(files["bouts.csv"].decode("utf-8-sig"))))[1]
    assert (walk["activity"], walk["clock start"]) == ("walk", "2025-07-01T10:00:02.000+02:00")


def test_many_trials_take_no_more_queries_than_one(
    project, trial, as_owner, django_assert_max_num_queries
):
    for number in range(2, 30):
        make_trial(project, f"s{number}/t1", seconds=30, rate_hz=2)

    with django_assert_max_num_queries(25):
        assert as_owner.get(f"/projects/{project.pk}/summary/").status_code == 200
