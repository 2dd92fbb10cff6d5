"""What an address asks to have summarised, the same for the page and the API."""

from typing import Any

from django.http import QueryDict
from rest_framework import serializers

from annotations.activities.services import tier_asked_for
from evaluation.results.queries import read_query
from evaluation.results.services.access import fetch_results
from evaluation.summaries.services import Summary
from harweb.accounts.models import User
from harweb.projects.access import fetch_among
from harweb.projects.models import Project
from harweb.web.fields import IdField


class SummaryQuery(serializers.Serializer[Any]):
    of = serializers.RegexField(
        r"^(truth|(model|result):[0-9]{1,18})$",
        default="truth",
        help_text="truth, or the predictions of model:ID or result:ID.",
    )
    tier = IdField(required=False, help_text="Of the ground truth. By default the first.")
    by = serializers.CharField(
        default="trial", help_text="trial, subject, day, hour, or attribute:NAME."
    )
    trials = serializers.ListField(
        child=serializers.CharField(allow_blank=True),
        default=list,
        help_text="Each a subject, SUBJECT/TRIAL, a pattern with *, or ATTRIBUTE=VALUE.",
    )


class SummaryFileQuery(SummaryQuery):
    page = serializers.IntegerField(default=1, min_value=1, help_text="Of a figure's rows.")


def summary_asked_for(user: User, project: Project, query: QueryDict) -> Summary:
    asked = read_query(SummaryQuery, query)
    kind, _, pk = asked["of"].partition(":")
    only = [*filter(None, asked["trials"])]
    if kind == "truth":
        return Summary(tier_asked_for(project, asked.get("tier")), user, None, asked["by"], only)
    if kind == "model":
        (saved,) = fetch_among(project.saved_models.filter(is_ready=True), [int(pk)], project)
        return Summary(saved.tier, user, saved, asked["by"], only)
    (result,) = fetch_results(user, project, [int(pk)])
    return Summary(result.experiment.tier, user, result, asked["by"], only)
