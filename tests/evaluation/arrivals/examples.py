from django.db import transaction

from annotations.trials.models import Trial
from annotations.trials.signals import streams_stored
from tests.factories import make_trial, run_jobs


def arrive(project, name, labels=None, predicted=True, **options):
    trial = make_trial(project, name, labels, **options)
    with transaction.atomic():
        streams_stored.send(Trial, trial=trial, user=None)
    if predicted:
        run_jobs()
    return trial


def say_unit(trial, unit):
    stream = trial.streams.get()
    stream.channels = [channel | {"unit": unit} for channel in stream.channels]
    stream.save(update_fields=["channels"])
    run_jobs()
