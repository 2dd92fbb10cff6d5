"""Experiments through the API: checking, starting, following and taking away."""

import json
from typing import Any

from django.db.models import Prefetch, QuerySet, prefetch_related_objects
from django.http import FileResponse
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotations.activities.models import Tier
from annotations.activities.services import tier_asked_for, tier_named
from evaluation.experiments.models import Experiment, Run
from evaluation.experiments.serializers import replies as shapes
from evaluation.experiments.serializers.design import (
    Asked,
    ExperimentRecordSerializer,
    NewExperimentSerializer,
)
from evaluation.experiments.services import records
from evaluation.experiments.services.access import fetch_experiment, fetch_run, visible_experiments
from evaluation.experiments.services.applying import apply_experiment
from evaluation.experiments.services.lifecycle import (
    check_experiment,
    resume_experiment,
    start_experiment,
    update_experiment,
)
from evaluation.recognition.registry import all_methods
from harweb.errors import InputError
from harweb.jobs.serializers import JobSerializer
from harweb.projects.access import fetch_among
from harweb.projects.api.base import InProject, OfOne
from harweb.projects.models import Project
from harweb.web.downloads import FILE, SendsFiles, attachment
from harweb.web.requests import user_of, validated

_STARTED = {201: shapes.ExperimentDetailSerializer}


def _reply(experiment: Experiment, status: int = 200) -> Response:
    prefetch_related_objects([experiment], Prefetch("runs", Run.objects.defer("pictures")))
    return Response(shapes.ExperimentDetailSerializer(experiment).data, status)


def _tier(project: Project, asked: Asked) -> Tier:
    if asked.tier is None:
        return tier_named(project, asked.tier_name)
    return tier_asked_for(project, asked.tier)


def _file_name(thing: object, ending: str) -> str:
    return f"{slugify(str(thing))[:80] or 'experiment'}-{ending}"


class Methods(APIView):
    @extend_schema(responses=shapes.MethodSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the methods that this server can run, with their parameters."""
        return Response(shapes.MethodSerializer(all_methods(), many=True).data)


class Experiments(mixins.ListModelMixin, InProject):
    queryset = Experiment.objects.all()
    serializer_class = shapes.ExperimentSerializer

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        visible = visible_experiments(self.user, self.project)
        return visible.select_related("job", "created_by").defer("folds", "choices", "activities")

    def get(self, request: Request, pk: int) -> Response:
        """List a project's experiments, newest first."""
        return self.list(request)

    @extend_schema(request=NewExperimentSerializer, responses=_STARTED)
    def post(self, request: Request, pk: int) -> Response:
        """Queue an experiment. Follow its `job`, then read its `results`."""
        asked: Asked = validated(NewExperimentSerializer, request.data)
        experiment = start_experiment(
            _tier(self.project, asked),
            asked.design,
            self.user,
            name=asked.name,
            notes=asked.notes,
            as_of=asked.as_of,
        )
        return _reply(experiment, 201)


class CheckDesign(InProject):
    @extend_schema(
        parameters=[shapes.CheckQuery],
        request=NewExperimentSerializer,
        responses=shapes.ExperimentCheckSerializer,
    )
    def post(self, request: Request, pk: int) -> Response:
        """Say what an experiment would do, or why it would be refused. Nothing is queued."""
        try:
            asked: Asked = validated(NewExperimentSerializer, request.data)
            tier = _tier(self.project, asked)
            checked = check_experiment(tier, asked.design, self.user, asked.as_of)
        except InputError as error:
            nothing = dict.fromkeys(("trials", "tested", "folds", "runs"), 0)
            return Response({"problem": str(error), "warnings": [], **nothing})
        plan, ids = checked.plan, [trial.pk for trial in checked.trials]
        reply: dict[str, Any] = {
            "problem": None,
            "warnings": plan.warnings,
            "trials": len(plan.used),
            "tested": len({at for fold in plan.folds for at in fold.test}),
            "folds": len(plan.folds),
            "runs": len(plan.points),
        }
        if validated(shapes.CheckQuery, request.query_params)["splits"]:
            reply["splits"] = [
                {"train": [ids[at] for at in fold.train], "test": [ids[at] for at in fold.test]}
                for fold in plan.folds
            ]
        return Response(reply)


class OfExperiment(OfOne):
    queryset = Experiment.objects.all()

    def get_object(self) -> Experiment:
        return fetch_experiment(self.user, self.kwargs["pk"], self.role_needed)


class OneExperiment(OfExperiment):
    serializer_class = shapes.ExperimentDetailSerializer

    def get(self, request: Request, pk: int) -> Response:
        """Return an experiment with its runs, timings, warnings and results."""
        return _reply(self.get_object())

    def patch(self, request: Request, pk: int) -> Response:
        """Change its name or notes."""
        experiment = self.get_object()
        change = self.get_serializer(experiment, data=request.data, partial=True)
        change.is_valid(raise_exception=True)
        update_experiment(experiment, self.user, **change.validated_data)
        return _reply(experiment)


class Resume(OfExperiment):
    @extend_schema(request=None, responses=JobSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Do what a failure or a cancel left undone, or what the cache has lost. Results stay."""
        return Response(JobSerializer(resume_experiment(self.get_object(), self.user)).data)


class Repeat(OfExperiment):
    @extend_schema(request=None, responses=_STARTED)
    def post(self, request: Request, pk: int) -> Response:
        """Start a new experiment from this one's record, on the labels as they were."""
        return _reply(records.repeat_experiment(self.get_object(), self.user), 201)


class Apply(OfExperiment):
    @extend_schema(request=shapes.ApplyExperimentSerializer, responses=_STARTED)
    def post(self, request: Request, pk: int) -> Response:
        """Refit on all of this experiment's trials and predict another, labelled or not."""
        experiment = self.get_object()
        asked = validated(shapes.ApplyExperimentSerializer, request.data)
        [trial] = fetch_among(experiment.project.trials.all(), [asked["trial"]])
        return _reply(apply_experiment(experiment, trial, self.user), 201)


class Record(OfExperiment):
    @extend_schema(responses=ExperimentRecordSerializer)
    def get(self, request: Request, pk: int) -> FileResponse:
        """Download the method, parameters, seed, versions and label revisions, to run again."""
        experiment = self.get_object()
        text = json.dumps(records.record_of(experiment), indent=2, ensure_ascii=False)
        response = attachment(text.encode(), _file_name(experiment, "record.json"))
        response["Content-Type"] = "application/json"
        return response


class Folds(SendsFiles, OfExperiment):
    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> FileResponse:
        """Download which trials each fold trained and tested on, as CSV."""
        experiment = self.get_object()
        text = records.folds_csv(experiment)
        return attachment(text.encode(), _file_name(experiment, "folds.csv"))


class OneRun(APIView):
    @extend_schema(responses=shapes.RunDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return one setting of an experiment, with the method's own pictures."""
        return Response(shapes.RunDetailSerializer(fetch_run(user_of(request), pk)).data)
