from pathlib import Path
from unittest import mock

from django.apps import AppConfig
from django.db.models.signals import post_save

from harweb.jobs.kinds import register_job
from harweb.storage import data_path
from tests.harweb.hosting.mishaps import pause_if_asked


def reach(place):
    pause_if_asked(data_path("run"), place)


def _replace_after_a_pause(partial, target):
    reach("fold")
    partial.rename(target)


def fold(attempt):
    """A real fold, which can be held with its model written but not yet renamed."""
    from evaluation.experiments.tasks import run_fold

    with data_path("run", "folds").open("a") as begun:
        print(attempt.job.pk, file=begun)
    if data_path("run", "hog").exists():
        _hoard = b"x" * 700 * 2**20
        reach("hog")
    with mock.patch.object(Path, "replace", _replace_after_a_pause):
        return run_fold(attempt)


class Mishaps(AppConfig):
    name = "tests.harweb.hosting.mishaps"

    def ready(self):
        register_job("experiment-fold", f"{__name__}:fold")
        # Both are inside a transaction, with rows written and files moved into place.
        post_save.connect(lambda **_: reach("save"), "annotations.Revision", weak=False)
        post_save.connect(lambda **_: reach("store"), "annotations.Stream", weak=False)
