from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from harweb.jobs.models import Job
from harweb.jobs.serializers import JobSerializer
from harweb.jobs.services import cancel_job
from harweb.projects.access import fetch, fetch_project
from harweb.web.requests import user_of


class Jobs(generics.ListAPIView[Job]):
    """A project's jobs, newest first."""

    serializer_class = JobSerializer
    queryset = Job.objects.none()

    def get_queryset(self) -> QuerySet[Job]:
        return fetch_project(user_of(self.request), self.kwargs["pk"]).jobs.filter(parent=None)


class OneJob(APIView):
    @extend_schema(responses=JobSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(JobSerializer(fetch(user_of(request), Job, pk)).data)


class Cancel(APIView):
    @extend_schema(request=None, responses=JobSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Cancel a job: your own, or as a reviewer anyone's. An ended job stays as it is."""
        user = user_of(request)
        cancel_job(fetch(user, Job, pk), user)
        return Response(JobSerializer(Job.objects.get(pk=pk)).data)
