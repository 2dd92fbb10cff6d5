import subprocess
import sys

from django.db.migrations.loader import MigrationLoader
from django.urls import reverse

from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from harweb.hosting.schema import known_migrations

PREPARE_A_RUN = """
import sys
from harweb.start_up import set_up_django
set_up_django("run")
import evaluation.experiments.command, evaluation.experiments.tasks
import evaluation.recognition.methods.ward.two_mic
print(*sys.modules)
import yaml  # hidden only for a moment
"""
SLOW = {"scipy", "sklearn", "polars", "matplotlib", "celery", "redis", "psycopg", "harweb.urls"}
SLOW |= {"annotations.recipes", "evaluation.recognition.methods.ensemble"}


def test_a_run_starts_without_the_libraries_that_are_slow_to_import(tmp_path):
    environment = {"HARWEB_DATA_DIR": tmp_path, "DJANGO_SETTINGS_MODULE": "harweb.settings"}
    command = [sys.executable, "-c", PREPARE_A_RUN]
    loaded = subprocess.check_output(command, env=environment, text=True).split()
    assert "harweb.jobs.local" in loaded
    assert not SLOW.intersection(loaded)


def test_addresses_made_without_the_routes_are_those_of_the_routes():
    assert Experiment(pk=7).get_absolute_url() == reverse("experiment", args=[7])
    assert Result(pk=7).get_absolute_url() == reverse("result", args=[7])


def test_migrations_known_by_name_are_those_that_django_loads():
    assert known_migrations() == set(MigrationLoader(None).disk_migrations)
