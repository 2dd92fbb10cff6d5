from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotations.trials.models import Trial
from evaluation.arrivals import serializers as shapes
from evaluation.arrivals.models import TrialPrediction
from evaluation.arrivals.services import access, offering, predicting, versions
from evaluation.arrivals.services.testing import Unseen
from evaluation.results.serializers import ResultSerializer
from evaluation.results.services.access import fetch_result
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.access import fetch_model
from evaluation.saved_models.services.training import pick_trials
from harweb.errors import ConflictError
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.roles import Role
from harweb.web.requests import user_of, validated


class _WithModels(InProject):
    def model(self, pk: int) -> SavedModel:
        return fetch_among(self.project.saved_models.all(), [pk], self.project)[0]


class ProjectCurrentModel(_WithModels):
    @extend_schema(responses=shapes.CurrentModelSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The model that predicts each new trial."""
        current = predicting.current_model(self.project)
        return Response({"model": current.pk if current else None})

    @extend_schema(request=shapes.CurrentModelSerializer, responses=shapes.CurrentModelSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Name it. It also predicts the trials that wait for labels."""
        asked = validated(shapes.CurrentModelSerializer, request.data)["model"]
        predicting.set_current_model(self.project, self.model(asked) if asked else None, self.user)
        return self.get(request, pk)


class TrialPredictions(_WithModels, generics.ListAPIView[TrialPrediction]):
    """The prediction that each trial is offered, in order of need of attention."""

    queryset = TrialPrediction.objects.none()
    serializer_class = shapes.TrialPredictionSerializer

    def get_queryset(self) -> QuerySet[TrialPrediction]:
        return access.offered_predictions(self.user, self.project).defer("events", "strip")

    @extend_schema(
        request=shapes.PredictTrialsSerializer, responses={202: shapes.PredictingSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Predict any choice of trials with a saved model."""
        asked = validated(shapes.PredictTrialsSerializer, request.data)
        saved = self.model(asked["model"]) if "model" in asked else predicting.current_model(pk)
        if saved is None:
            raise ConflictError("This project has no current model. Name the one to predict with.")
        trials = self._trials(saved, asked)
        job = predicting.predict_trials(saved, trials, self.user, offered=asked["offer"])
        return Response(shapes.PredictingSerializer({"job": job}).data, status=202)

    def _trials(self, saved: SavedModel, asked: dict[str, Any]) -> list[Trial]:
        if asked["which"] == "all":
            return list(self.project.trials.all())
        if asked["which"] == "unfinished":
            if not (waiting := list(predicting.awaiting_labels(saved))):
                raise ConflictError("No trial waits for labels. Choose others to predict.")
            return waiting
        selectors = [*filter(None, asked["selectors"])]
        named = pick_trials(saved.tier, selectors) if selectors else []
        return [*fetch_among(self.project.trials.all(), asked["trials"], self.project), *named]


class OneTrialPrediction(OfOne):
    queryset = Trial.objects.all()
    role_to_change = Role.ANNOTATOR

    @extend_schema(responses=shapes.TrialEventsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The prediction that the trial is offered, with its events."""
        if not (prediction := access.offered_prediction(self.user, self.get_object())):
            raise Http404
        return Response(shapes.TrialEventsSerializer(prediction).data)

    @extend_schema(request=shapes.CheckedSerializer, responses=shapes.TrialEventsSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Say whether the trial has had the look that it needed."""
        trial = self.get_object()
        is_checked = validated(shapes.CheckedSerializer, request.data)["is_checked"]
        offering.set_checked(trial, is_checked, self.user)
        return self.get(request, pk)


class OfferResult(APIView):
    @extend_schema(request=None, responses=shapes.OfferedSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Offer a result's predictions as suggestions, in the trials that wait for labels."""
        result = fetch_result(user_of(request), pk, Role.REVIEWER)
        trials, experiment = offering.offer_result(result, user_of(request)), result.experiment
        url = f"{experiment.project.get_absolute_url()}?order=attention"
        if len(trials) == 1:
            url = f"{reverse('timeline', args=[trials[0].pk])}?tier={experiment.tier_id}"
        return Response({"trials": [trial.pk for trial in trials], "url": url})


def _unseen(request: Request, pk: int, role: Role) -> Unseen:
    return Unseen(fetch_model(user_of(request), pk, role), user_of(request))


class UnseenScores(APIView):
    @extend_schema(responses=shapes.UnseenScoresSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The model's scores, against today's labels, on the trials that it never saw."""
        unseen = _unseen(request, pk, Role.VIEWER)
        both = versions.Versions.of(unseen)
        found = {
            "scores": list(unseen.sets.values()),
            "unpredicted": [trial.pk for trial in unseen.unpredicted],
            "versions": [each for each in both.sets if each.trials] if both else [],
        }
        return Response(shapes.UnseenScoresSerializer(found).data)

    @extend_schema(request=None, responses={202: shapes.PredictingSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Predict the labelled trials that these scores lack."""
        saved = fetch_model(user_of(request), pk, Role.REVIEWER)
        versions.predict_unseen(saved, user_of(request))
        job = predicting.unfinished_jobs(saved.project_id).first()
        return Response(shapes.PredictingSerializer({"job": job}).data, status=202)


class UnseenResult(APIView):
    @extend_schema(request=shapes.UnseenResultSerializer, responses=ResultSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Store one of those scores as a result, to explore like any other."""
        unseen = _unseen(request, pk, Role.ANNOTATOR)
        key = validated(shapes.UnseenResultSerializer, request.data)["key"]
        return Response(ResultSerializer(unseen.stored_result(unseen.sets.get(key))).data)


class CompareVersions(APIView):
    @extend_schema(request=None, responses=shapes.VersionsComparedSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Store results of the model and the version before it, on the trials that neither saw."""
        unseen = _unseen(request, pk, Role.ANNOTATOR)
        if not (both := versions.Versions.of(unseen)):
            raise ConflictError(f"{unseen.saved} has no earlier version to be compared with.")
        old, new = (result.pk for result in both.stored_results())
        page = reverse("compare", args=[unseen.saved.project_id])
        return Response({"results": [old, new], "url": f"{page}?result={old}&result={new}"})


class NextVersion(APIView):
    @extend_schema(
        request=shapes.NextVersionSerializer, responses={202: shapes.StartedVersionSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Train a new version in the same way, on today's labels."""
        user = user_of(request)
        previous = fetch_model(user, pk, Role.REVIEWER)
        ids = validated(shapes.NextVersionSerializer, request.data).get("held_out")
        held_out = None if ids is None else fetch_among(previous.project.subjects.all(), ids)
        saved = versions.train_next_version(previous, held_out, user)
        return Response(shapes.StartedVersionSerializer(saved).data, status=202)
