"""A project's first page: its trials, and how far each is labelled."""

from django.db.models import Prefetch, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.models import Stream, Track
from annotations.services.tracks import without_hidden
from annotations.services.trial_search import LABELLING, search_trials
from harweb.jobs.models import UNFINISHED
from harweb.projects.access import fetch_project
from harweb.web.pagination import page_of
from harweb.web.requests import user_of


@require_GET
def trial_list(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    words, labelling = request.GET.get("q", ""), request.GET.get("labelling", "")
    trials = search_trials(user, project, words, labelling)
    truths = without_hidden(user, Track.objects.filter(is_truth=True)).order_by("tier")
    shown = trials.select_related("subject").prefetch_related(
        Prefetch("streams", Stream.objects.only("trial", "name", "health", "warnings")),
        Prefetch("tracks", truths, to_attr="truths"),
    )
    page = page_of(request, shown)
    rows = [
        {
            "trial": trial,
            "done": trial.truths[0].done_us(trial.duration_us) / max(trial.duration_us, 1)
            if trial.truths
            else 0,
            "problems": sum(len(each.health.get("problems", ())) for each in trial.streams.all()),
        }
        for trial in page
    ]
    context = {
        "project": project,
        "page": page,
        "rows": rows,
        "total_us": trials.aggregate(total=Sum("duration_us"))["total"],
        "filtered": bool(words or labelling),
        "labelling_choices": LABELLING,
        "jobs": project.jobs.filter(parent=None, state__in=UNFINISHED).order_by("pk")[:5],
    }
    return render(request, "trials/list.html", context)
