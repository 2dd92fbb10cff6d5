"""Results through the API: scores, the segments behind any number, and re-scoring."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.utils.text import slugify
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins
from rest_framework.request import Request
from rest_framework.response import Response

from evaluation.experiments.services.lifecycle import visible_experiments
from evaluation.reports.listing import listing
from evaluation.reports.sections import MOST_ALIGNMENT_STEPS, TOO_LONG_TO_ALIGN
from evaluation.reports.sentences import sentences
from evaluation.reports.strips import of_trial, runs
from evaluation.results import serializers as shapes
from evaluation.results.models import Result
from evaluation.results.queries import (
    FileQuery,
    ListQuery,
    ScoreQuery,
    filters_in,
    pick_in,
    read_query,
)
from evaluation.results.services.exploring import Explorer
from evaluation.results.services.files import FILE_NAMES, result_file
from evaluation.results.services.rescoring import moved_on, realigned, rescore
from evaluation.results.services.storage import fetch_result, load_prediction, unpredicted_trials
from evaluation.scoring.edit_distance import alignment_steps
from evaluation.scoring.groups import HEADLINES
from evaluation.scoring.selection import Selection
from evaluation.scoring.statistics import spread
from evaluation.scoring.terms import NULL_INDEX
from harweb.errors import InputError
from harweb.projects.api.base import InProject, OfOne
from harweb.web.downloads import FILE, SendsFiles, attachment


class ResultList(mixins.ListModelMixin, InProject):
    queryset = Result.objects.all()
    serializer_class = shapes.ResultSerializer

    def get_queryset(self) -> QuerySet[Result]:
        visible = visible_experiments(self.user, self.project)
        return super().get_queryset().filter(experiment__in=visible)

    def get(self, request: Request, pk: int) -> Response:
        """List a project's results with their headline scores, re-scored ones included."""
        return self.list(request)


class OfResult(OfOne):
    queryset = Result.objects.all()

    def get_object(self) -> Result:
        return fetch_result(self.user, self.kwargs["pk"], self.role_needed)


class ResultDetail(OfResult):
    @extend_schema(responses=shapes.ResultDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return a result with the label revisions that it was scored against."""
        result = self.get_object()
        state = {
            "moved_on": [trial.id for trial in moved_on(result)],
            "realigned_trials": realigned(result),
        }
        return Response(shapes.ResultDetailSerializer(result, context=state).data)


class ResultScore(OfResult):
    @extend_schema(parameters=[ScoreQuery], responses=shapes.ScoreSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return every measure, as `harweb score --json` does, and the spread over subjects."""
        explorer = Explorer(self.get_object())
        asked = read_query(ScoreQuery, request.query_params)
        study = explorer.study(filters_in(asked))
        if asked["edit_distance"] and alignment_steps(study.score) > MOST_ALIGNMENT_STEPS:
            raise InputError(TOO_LONG_TO_ALIGN)
        by_subject = {name: study.by_subject.measure(name) for name in HEADLINES}
        document = study.score.to_dict(parents=study.parents, edit_distance=asked["edit_distance"])
        document["sentences"] = [sentence.text for sentence in sentences(study)]
        document["over_subjects"] = {
            name: {**asdict(spread(values.values())), "subjects": values}
            for name, values in by_subject.items()
        }
        document["trials_without_prediction"] = [*map(str, unpredicted_trials(explorer.result))]
        return Response(document)


class ResultSegments(OfResult):
    @extend_schema(parameters=[ListQuery], responses=shapes.ListingSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """List the segments, or events, behind any bar or cell."""
        explorer = Explorer(self.get_object())
        asked = read_query(ListQuery, request.query_params)
        study = explorer.study(filters_in(asked))
        found = listing(study, pick_in(asked), asked["order"], asked["offset"], asked["limit"])
        return Response(shapes.ListingSerializer(found).data)


class ResultTrialDetail(OfResult):
    @extend_schema(responses=shapes.TrialOutcomeSerializer)
    def get(self, request: Request, pk: int, trial_id: int) -> Response:
        """Return one trial's prediction, the truth as it was scored, and the errors."""
        explorer = Explorer(self.get_object())
        study, position = explorer.whole, explorer.position(trial_id)
        prediction = load_prediction(explorer.result, trial_id)
        segments = study.score.segments.take(of_trial(study.score.segments, position))
        truth = [
            (start, end, study.score.classes[code])
            for start, end, code in zip(
                *(a.tolist() for a in runs(segments, segments.truth)), strict=True
            )
            if code != NULL_INDEX
        ]

        def labels(rows: Any) -> list[dict[str, Any]]:
            ids = {name: activity.pk for name, activity in explorer.activities.items()}
            return [
                {"start_us": start, "end_us": end, "name": name, "activity": ids.get(name)}
                for start, end, name in rows
            ]

        errors = listing(
            study, Selection(part="error", of_trial=str(trial_id)), "time", 0, len(segments)
        )
        outcome = {
            "prediction": labels(prediction.rows() if prediction else ()),
            "truth": labels(truth),
            "wrong_segments": errors.moments,
            "moved_on": any(trial.id == trial_id for trial in moved_on(explorer.result)),
        }
        return Response(shapes.TrialOutcomeSerializer(outcome).data)


class ResultFile(SendsFiles, OfResult):
    @extend_schema(
        parameters=[OpenApiParameter("name", str, "path", enum=FILE_NAMES), FileQuery],
        responses=FILE,
    )
    def get(self, request: Request, pk: int, name: str) -> FileResponse:
        """Download a section's tables or figure, the whole report, or the list behind a number."""
        result = self.get_object()
        if name not in FILE_NAMES:
            raise Http404
        asked = read_query(FileQuery, request.query_params)
        view = {key: str(value) for key, value in asked.items()}
        content = result_file(
            Explorer(result), name, filters_in(asked), view, pick_in(asked), asked["order"]
        )
        return attachment(content, f"{slugify(str(result))[:80] or 'result'}-{name}")


class ResultRescore(OfResult):
    @extend_schema(request=None, responses=shapes.ResultSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Score the same predictions against today's labels, and return the newest result."""
        return Response(shapes.ResultSerializer(rescore(self.get_object(), self.user)).data)
