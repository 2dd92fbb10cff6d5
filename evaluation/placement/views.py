"""The page that locates a project's sensors."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.activities.models import Activity
from evaluation.placement.locating.settings import DEFAULT_METHOD, METHODS, PARAMETERS
from evaluation.placement.services.studies import NEEDS, arguments_of, report_of, studies
from harweb.projects.access import fetch_among, fetch_project
from harweb.web.requests import id_parameter, user_of

_STUDIES_LISTED = 10


@require_GET
def placement(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    own, study_id = studies().filter(project=project), id_parameter(request, "study")
    study = fetch_among(own, [study_id])[0] if study_id else own.first()
    report = report_of(study, user) if study else None
    names = sorted({*Activity.objects.filter(tier__project=project).values_list("name", flat=True)})
    walking = min((name for name in names if "walk" in name.lower()), key=len, default="")
    settings = arguments_of(study)["parameters"] if study else {}
    context = {
        "project": project,
        "tab": "placement",
        "needs": NEEDS,
        "activities": names,
        "activity": report["activity"] if report else walking,
        "methods": METHODS,
        "method": arguments_of(study)["method"] if study else DEFAULT_METHOD,
        "parameters": [(one, settings.get(one.name, one.default)) for one in PARAMETERS],
        "studies": own[:_STUDIES_LISTED],
        "study": study,
        "report": report,
    }
    if report:
        context["confusion"] = list(zip(report["positions"], report["confusion"], strict=True))
        context["chart"] = {
            "queries": report["queries"],
            "thresholds": report["thresholds"],
            "chosen": settings["threshold"],
        }
    return render(request, "placement/page.html", context)
