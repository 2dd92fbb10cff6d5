"""The upload page, and the project's recipe as a file."""

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.labels.overlap import RULES
from annotations.recipes.toml import recipe_text
from annotations.signals.channels import QUANTITIES, SENSOR_KINDS
from annotations.uploads.models import UploadState
from annotations.uploads.services.kept_recipe import recipe_of
from harweb import limits
from harweb.projects.access import fetch_among, fetch_project
from harweb.roles import Role
from harweb.web.requests import id_parameter, user_of


@require_GET
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk, Role.REVIEWER)
    trial_id, upload_id = id_parameter(request, "trial"), id_parameter(request, "upload")
    current = fetch_among(project.uploads.all(), [upload_id])[0] if upload_id else None
    target = (
        fetch_among(project.trials.all(), [trial_id])[0] if trial_id else current and current.trial
    )
    unfinished = project.uploads.filter(for_import=False).exclude(state=UploadState.DONE)
    context = {
        "project": project,
        "target": target,
        "unfinished": unfinished.select_related("sender").annotate(file_count=Count("files"))[:10],
        "recipe": recipe_of(project),
        "corrections": project.corrections.all(),
        "largest_bytes": limits.UPLOAD_BYTES.value,
        "config": {
            "project": project.pk,
            "trial": target.pk if target else None,
            "upload": upload_id,
            "known": list(project.trials.values_list("subject__name", "name")),
            "tiers": list(project.tiers.values_list("name", flat=True)),
            "kinds": SENSOR_KINDS,
            "quantities": QUANTITIES,
            "overlapRules": RULES,
        },
    }
    return render(request, "uploads/page.html", context)


@require_GET
def recipe(request: HttpRequest, pk: int) -> HttpResponse:
    text = recipe_text(recipe_of(fetch_project(user_of(request), pk, Role.REVIEWER)))
    headers = {"Content-Disposition": 'attachment; filename="recipe.toml"'}
    return HttpResponse(text, "application/toml; charset=utf-8", headers=headers)
