"""Suggesting labels: features per trial, then one model of the default method, then its answer."""

from dataclasses import replace
from typing import cast

from django.db.models import QuerySet

from annotations.core.names import name_key
from annotations.core.spans import Spans, intersect, subtract, unite
from annotations.tracks.models import Label, LabelKind, Track
from annotations.tracks.services.revisions import labels_at
from evaluation.experiments.track_features import feature_steps, stages_of
from evaluation.recognition.method import Example, Training
from evaluation.recognition.outputs import Log
from evaluation.suggestions.models import Suggestion
from evaluation.suggestions.proposals import Proposal, propose
from evaluation.suggestions.services import (
    SuggestArguments,
    SuggestResult,
    open_suggestions,
    refill,
)
from harweb.errors import InputError
from harweb.jobs.attempt import Attempt
from harweb.jobs.kinds import Steps


def suggest(attempt: Attempt) -> Steps | SuggestResult:
    arguments = cast(SuggestArguments, attempt.arguments)
    if attempt.phase == 0:
        return Steps(feature_steps(arguments["revisions"]), "Reading the signals", 0.5)
    track, log = Track.objects.get(pk=arguments["track"]), Log()
    attempt.report(0.55, "Learning from the labels")
    activities = {activity.key: activity for activity in track.tier.activities.all()}
    found = [
        Suggestion(
            track=track,
            start_us=proposal.start_us,
            end_us=proposal.end_us,
            activity=activity,
            confidence=round(proposal.confidence, 4),
        )
        for proposal in _proposals(attempt, track, log)
        if (activity := activities.get(name_key(proposal.name)))
    ]
    with attempt.committing():
        refill(track, found)
    return {"warnings": log.warnings}


def _proposals(attempt: Attempt, track: Track, log: Log) -> list[Proposal]:
    stages = stages_of(attempt, cast(SuggestArguments, attempt.arguments)["revisions"])
    settings, method = stages.design.settings(), stages.method
    labels = labels_at(track).exclude(kind=LabelKind.MARKER)
    taken = unite(list(labels.values_list("start_us", "end_us")))
    truths = [source.truth for source in stages.sources]
    unsure = subtract(_maybe_skipped(track, alone=len(truths) == 1), taken)
    # Accepted suggestions teach too, though they lie beyond what is done.
    labelled = subtract(_spans(labels, LabelKind.ACTIVITY), _spans(labels, LabelKind.IGNORED))
    known = unite([*subtract(truths[0].known, unsure).tolist(), *labelled.tolist()])
    truths[0] = replace(truths[0], known=intersect(known, unite([0, truths[0].duration_us])))
    examples = [Example(stages.features(settings, at)[0], one) for at, one in enumerate(truths)]
    learnable = [example for example in examples if len(example.truth.known)]
    if not learnable:
        raise InputError("All labelled time is ignored or not done. Label some more first.")
    # Warnings about other trials are of no use to this one's labeller.
    model = method.fit(learnable, settings, Training(), log if len(learnable) == 1 else Log())
    attempt.report(0.9, "Predicting the rest")
    prediction = method.predict(model, examples[0].features, settings, log)
    assert prediction.probabilities
    done_us = track.done_us(track.trial.duration_us)
    return propose(prediction.track, prediction.probabilities, taken, done_us)


def _spans(labels: QuerySet[Label], kind: LabelKind) -> Spans:
    return unite(list(labels.filter(kind=kind).values_list("start_us", "end_us")))


def _maybe_skipped(track: Track, alone: bool) -> Spans:
    """Return the time that should not teach NULL, though it may count as done.

    One late label makes all before it done. So unless the labeller has said how far they are, NULL
    is left to other trials. With no others, only the time under open suggestions is spared.
    """
    if not (alone or track.finished or track.done_until_us is not None):
        return unite([0, track.trial.duration_us])
    return unite(list(open_suggestions(track).values_list("start_us", "end_us")))
