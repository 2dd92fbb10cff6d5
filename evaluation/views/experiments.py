"""One experiment's page, and the form that starts one."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from evaluation.services.experiments import fetch_experiment
from evaluation.services.results import current_results
from harweb.web.requests import user_of


@require_GET
def experiment_page(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = fetch_experiment(user_of(request), pk)
    context = {
        "project": experiment.project,
        "experiment": experiment,
        "results": current_results(experiment),
    }
    return render(request, "experiments/page.html", context)
