"""A finished run on the start of two simulated trials."""

from dataclasses import replace

from annotations.activities.services import main_tier
from annotations.labels.track import Track
from annotations.trials.services.building import create_trial
from evaluation.demo.workshop.simulate import simulate
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design
from harweb.jobs.local import run_locally

SECONDS = 60


def short_trial(number):
    recording, truth = simulate(1, number)
    streams = []
    for stream in recording.streams:
        values = stream.samples.values[: int(SECONDS * stream.samples.rate_hz)]
        streams.append(replace(stream, samples=replace(stream.samples, values=values)))
    duration_us = SECONDS * 1_000_000
    rows = [row for row in truth.rows() if row[1] <= duration_us]
    return (
        replace(recording, duration_us=duration_us, streams=tuple(streams)),
        Track.from_rows(rows, duration_us),
    )


def workshop_experiment(project, method="two-mic", **choices):
    for number in (1, 2):
        create_trial(project, *short_trial(number))
    design = Design(method, protocol="user-dependent", **choices)
    experiment = start_experiment(main_tier(project), design, local=True)
    run_locally(experiment.job, processes=0)
    return experiment
