from itertools import groupby

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from annotations.activities.services import tier_asked_for
from annotations.trials.models import Trial
from annotations.workflow.services import assignments, board, review
from harweb.projects.access import fetch, fetch_project
from harweb.roles import Role
from harweb.web.pagination import page_of
from harweb.web.requests import id_parameter, user_of

_TRIALS_A_PAGE = 120


@require_GET
def trial_board(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    tier = tier_asked_for(project, id_parameter(request, "tier"))
    page = page_of(request, project.trials.all(), _TRIALS_A_PAGE)
    by_subject = groupby(board.cells(user, tier, page), key=lambda cell: cell.trial.subject)
    context = {
        "project": project,
        "tier": tier,
        "tiers": project.tiers.all(),
        "page": page,
        "rows": [(subject, list(cells)) for subject, cells in by_subject],
        "people": assignments.members_with(project, Role.ANNOTATOR),
    }
    return render(request, "workflow/board.html", context)


@require_GET
def labelled_time(request: HttpRequest, pk: int) -> HttpResponse:
    """A part of the board that reads every label, so the trials do not wait for it."""
    user = user_of(request)
    tier = tier_asked_for(fetch_project(user, pk), id_parameter(request, "tier"))
    times = board.labelled_time(user, tier)
    return render(request, "workflow/labelled_time.html", {"times": times})


@require_GET
def adjudicate(request: HttpRequest, pk: int) -> HttpResponse:
    """Open the ground truth on the timeline, with all other tracks stacked under it."""
    user = user_of(request)
    trial = fetch(user, Trial, pk)
    tier = tier_asked_for(trial.project, id_parameter(request, "tier"))
    truth = review.track_to_adjudicate(user, trial, tier)
    return redirect(f"{truth.get_absolute_url()}&adjudicate=1")


@require_GET
def my_work(request: HttpRequest) -> HttpResponse:
    return render(request, "workflow/my_work.html", assignments.work_of(user_of(request)))
