"""Saved models through the API."""

from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.activities.models import Tier
from annotations.activities.services import main_tier
from evaluation.recognition.running.design import Design
from evaluation.results.services.access import fetch_results
from evaluation.saved_models import serializers as shapes
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services import training
from evaluation.saved_models.services.access import fetch_model
from evaluation.saved_models.services.importing import import_model
from evaluation.saved_models.services.using import open_file
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.projects.models import Project
from harweb.web.downloads import FILE, SendsFiles, attachment
from harweb.web.requests import user_of, validated

_CREATED = {201: shapes.SavedModelSerializer}


def _tier(project: Project, asked: dict[str, Any]) -> Tier:
    if "tier" not in asked:
        return main_tier(project)
    return fetch_among(project.tiers.all(), [asked["tier"]])[0]


class SavedModels(mixins.ListModelMixin, InProject):
    queryset = SavedModel.objects.select_related("created_by")
    serializer_class = shapes.SavedModelSerializer

    def get(self, request: Request, pk: int) -> Response:
        """List the project's saved models, newest first."""
        return self.list(request)

    @extend_schema(request=shapes.TrainingSerializer, responses=_CREATED)
    def post(self, request: Request, pk: int) -> Response:
        """Start training a model, as a result did or with a method. Its `job` does the work."""
        asked = validated(shapes.TrainingSerializer, request.data)
        if "result" in asked:
            saved = self._keep(asked)
        else:
            own = ("method", "parameters", "seed", "trials", "without")
            design = Design(**{name: asked[name] for name in own if name in asked})
            saved = training.train_model(
                _tier(self.project, asked), asked["name"], design, self.user
            )
        return Response(shapes.SavedModelSerializer(saved).data, status=201)

    def _keep(self, asked: dict[str, Any]) -> SavedModel:
        [result], trials = fetch_results(self.user, self.project, [asked["result"]]), None
        if "trial_ids" in asked:
            trials = fetch_among(self.project.trials.all(), asked["trial_ids"], self.project)
        elif asked["trials"] or asked["without"]:
            trials = training.pick_trials(result.experiment.tier, asked["trials"], asked["without"])
        return training.keep_result(result, asked["name"], self.user, trials)


class ModelImport(InProject):
    queryset = SavedModel.objects.all()
    parser_classes = [MultiPartParser]

    @extend_schema(request=shapes.ModelFileSerializer, responses=_CREATED)
    def post(self, request: Request, pk: int) -> Response:
        """Take in a model file from another project or server."""
        asked = validated(shapes.ModelFileSerializer, request.data)
        tier, file = _tier(self.project, asked), asked["file"]
        saved = import_model(tier, file.file, file.name, self.user, asked["name"])
        return Response(shapes.SavedModelSerializer(saved).data, status=201)


class OneModel(OfOne):
    queryset = SavedModel.objects.all()
    serializer_class = shapes.SavedModelSerializer

    def get(self, request: Request, pk: int) -> Response:
        """Get a saved model with its card."""
        return Response(self.get_serializer(self.get_object()).data)


class ResumeTraining(OfOne):
    queryset = SavedModel.objects.all()

    @extend_schema(request=None, responses=shapes.SavedModelSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Try again a training that failed or was cancelled, on the same labels."""
        training.resume_training(self.get_object(), self.user)
        return Response(shapes.SavedModelSerializer(self.get_object()).data)


class ModelFile(SendsFiles):
    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> FileResponse:
        """Download a model as one file, for `harweb predict` and `harweb.load_model`."""
        saved = fetch_model(user_of(request), pk)
        return attachment(open_file(saved), saved.file_name)
