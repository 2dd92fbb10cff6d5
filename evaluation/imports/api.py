"""Importing a model's predictions, as JSON or as files."""

from dataclasses import fields
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.activities.models import Tier
from annotations.activities.services import tier_asked_for
from annotations.core.ambiguity import AmbiguityError
from annotations.core.options import LABEL_OPTIONS, ReadOptions
from annotations.services.tracks import blind_trial_ids
from evaluation.experiments.models import Experiment
from evaluation.imports import serializers as shapes
from evaluation.imports.services import Import, ImportOptions, read_uploads
from evaluation.predictions.files import Delivery, PredictionOptions, RecordingPrediction, of_array
from evaluation.predictions.prediction import ImportedPrediction
from evaluation.results.services.exploring import timeline_url
from harweb.errors import InputError
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject
from harweb.web.requests import validated

_REPLIES = {200: shapes.ImportReplySerializer, 201: shapes.ImportReplySerializer}


def _reading(asked: dict[str, Any]) -> PredictionOptions:
    options = ReadOptions.from_json({name: asked.get(name) for name in LABEL_OPTIONS})
    overlap, file_tier = asked.get("overlap") or None, asked.get("file_tier", "")
    column = asked.get("column", "")
    return PredictionOptions(options, asked.get("window_s"), overlap, file_tier, column)


class _Importing(InProject):
    def reply(self, tier: Tier, delivery: Delivery, asked: dict[str, Any]) -> Response:
        given = {
            each.name: asked[each.name] for each in fields(ImportOptions) if each.name in asked
        }
        hidden = set(blind_trial_ids(self.user, tier.project_id))
        draft = Import(tier, delivery, _reading(asked), ImportOptions(**given), hidden)
        try:
            experiment = None if asked["dry_run"] else draft.save(self.user)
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
        return Response(shapes.ImportReplySerializer(reply).data, status=201 if experiment else 200)


def _best_view(draft: Import, experiment: Experiment) -> str:
    """A sweep's charts are on the experiment's page. With no labels there is only the timeline."""
    first, *others = experiment.results.all()
    if len(draft.without_labels) == len(draft.matches):
        return timeline_url(first, draft.without_labels[0].pk)
    return (experiment if others else first).get_absolute_url()


class ImportPredictions(_Importing):
    @extend_schema(request=shapes.PredictionsSerializer, responses=_REPLIES)
    def post(self, request: Request, pk: int) -> Response:
        """Score your own model's predictions, and keep them as an experiment."""
        asked = validated(shapes.PredictionsSerializer, request.data)
        tier, reading = tier_asked_for(self.project, asked.get("tier")), _reading(asked)
        ids = [each["trial_id"] for each in asked["predictions"] if "trial_id" in each]
        names = {
            t.pk: str(t) for t in fetch_among(self.project.trials.select_related("subject"), ids)
        }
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
        return self.reply(tier, delivery, asked)


def _prediction(sent: dict[str, Any], reading: PredictionOptions) -> ImportedPrediction:
    if "intervals" in sent:
        return ImportedPrediction.of_labels(sent["intervals"], reading.overlap)
    if "frames" in sent:
        return of_array(sent["frames"], reading)
    return of_array(reading=reading, **sent["probabilities"])


class PredictionFiles(_Importing):
    parser_classes = [MultiPartParser]

    @extend_schema(request=shapes.PredictionFilesSerializer, responses=_REPLIES)
    def post(self, request: Request, pk: int) -> Response:
        """Do the same with files. Write `classes`, `trials` and `parameters` as JSON."""
        asked = validated(shapes.PredictionFilesSerializer, request.data)
        tier = tier_asked_for(self.project, asked.get("tier"))
        return self.reply(tier, read_uploads(tier, asked["files"], _reading(asked)), asked)
