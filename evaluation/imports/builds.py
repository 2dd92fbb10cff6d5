"""Checking or making an import, as a job. What was sent waits for it as an upload."""

from dataclasses import fields
from typing import Any

from annotations.activities.models import Tier
from annotations.activities.services import tier_asked_for
from annotations.core.ambiguity import AmbiguityError
from annotations.core.options import LABEL_OPTIONS, ReadOptions
from annotations.services.tracks import blind_trial_ids
from annotations.uploads.services.lifecycle import discard_upload, files_for_import
from evaluation.experiments.models import Experiment
from evaluation.imports import serializers as shapes
from evaluation.imports.services import Import, ImportOptions, read_sent_files
from evaluation.predictions.files import Delivery, PredictionOptions, RecordingPrediction, of_array
from evaluation.predictions.prediction import ImportedPrediction
from evaluation.results.services.exploring import timeline_url
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.jobs.builds import Report
from harweb.projects.access import fetch_among, fetch_project
from harweb.roles import Role
from harweb.web.parsers import JSONParser
from harweb.web.renderers import JSONRenderer
from harweb.web.requests import validated


def import_files(
    report: Report, project: int, user: int, upload: int, asked: dict[str, Any]
) -> bytes:
    sender = User.objects.get(pk=user)
    tier = tier_asked_for(fetch_project(sender, project, Role.REVIEWER), asked.get("tier"))
    sent, files = files_for_import(tier.project, upload)
    delivery = read_sent_files(tier, files, _reading(asked), report)
    reply = _reply(sender, tier, delivery, asked, report)
    if not asked["dry_run"]:
        discard_upload(sent)
    return reply


def import_json(report: Report, project: int, user: int, upload: int) -> bytes:
    sender = User.objects.get(pk=user)
    target = fetch_project(sender, project, Role.REVIEWER)
    report(0, "Reading the predictions")
    _, [body] = files_for_import(target, upload)
    with body.location.open("rb") as file:
        asked = validated(shapes.PredictionsSerializer, JSONParser().parse(file))
    tier, reading = tier_asked_for(target, asked.get("tier")), _reading(asked)
    ids = [each["trial_id"] for each in asked["predictions"] if "trial_id" in each]
    names = {t.pk: str(t) for t in fetch_among(target.trials.select_related("subject"), ids)}
    delivery = Delivery()
    for each in asked["predictions"]:
        name = each.get("trial") or names[each["trial_id"]]
        try:
            delivery.pieces.append(
                RecordingPrediction(name, _prediction(each, reading), recording=name)
            )
        except InputError as error:
            error.file = name
            delivery.problems.append(error)
    return _reply(sender, tier, delivery, asked, report)


def _reading(asked: dict[str, Any]) -> PredictionOptions:
    options = ReadOptions.from_json({name: asked.get(name) for name in LABEL_OPTIONS})
    overlap, file_tier = asked.get("overlap") or None, asked.get("file_tier", "")
    column = asked.get("column", "")
    return PredictionOptions(options, asked.get("window_s"), overlap, file_tier, column)


def _prediction(sent: dict[str, Any], reading: PredictionOptions) -> ImportedPrediction:
    if "intervals" in sent:
        return ImportedPrediction.of_labels(sent["intervals"], reading.overlap)
    if "frames" in sent:
        return of_array(sent["frames"], reading)
    return of_array(reading=reading, **sent["probabilities"])


def _reply(
    user: User, tier: Tier, delivery: Delivery, asked: dict[str, Any], report: Report
) -> bytes:
    given = {each.name: asked[each.name] for each in fields(ImportOptions) if each.name in asked}
    hidden = set(blind_trial_ids(user, tier.project_id))
    draft = Import(tier, delivery, _reading(asked), ImportOptions(**given), hidden)
    try:
        experiment = None if asked["dry_run"] else draft.save(user, report)
    except AmbiguityError as error:
        # Its own words name a command's flag.
        problem = f"{error.question} Say so in `{error.option}`."
        raise InputError(problem, file=error.file, row=error.row) from None
    review = draft.review
    reply = {
        "experiment": experiment,
        "matches": [
            {
                "source": source,
                "trial": draft.trials[position],
                "trial_id": draft.trials[position].pk,
                "column": prediction.column.chosen,
                "columns": prediction.column.options,
            }
            for position, (source, prediction) in review.placed.items()
        ],
        "url": _best_view(draft, experiment) if experiment else "",
        "unmatched": review.unmatched,
        "left_out": review.left_out,
        "trials_without_prediction": draft.without_prediction,
        "trials_without_labels": draft.without_labels,
        "unknown_classes": review.unknown,
        "thresholds": draft.thresholds,
        "problems": review.problems,
        "warnings": [{"source": source, "text": text} for source, text in review.warnings],
    }
    return JSONRenderer().render(shapes.ImportReplySerializer(reply).data)


def _best_view(draft: Import, experiment: Experiment) -> str:
    """A sweep's charts are on the experiment's page. With no labels there is only the timeline."""
    first, *others = experiment.results.all()
    if len(draft.without_labels) == len(draft.matches):
        return timeline_url(first, draft.without_labels[0].pk)
    return (experiment if others else first).get_absolute_url()
