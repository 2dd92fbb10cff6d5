from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.activities.services import groups_of, tier_asked_for, visible_usage
from harweb.projects.access import fetch_project
from harweb.web.requests import id_parameter, user_of

_USUAL_GROUPINGS = ("parent", "intensity", "sound")


@require_GET
def activities(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    tier = tier_asked_for(project, id_parameter(request, "tier"))
    used = visible_usage(user, tier)
    added = [request.GET["grouping"].strip()] if request.GET.get("grouping", "").strip() else []
    groupings = list(dict.fromkeys([*groups_of(tier), *_USUAL_GROUPINGS, *added]))
    rows = [
        {
            "activity": activity,
            "used": used.get(activity.pk),
            "groups": [(name, activity.groups.get(name, "")) for name in groupings],
        }
        for activity in tier.activities.all()
    ]
    context = {"project": project, "tier": tier, "tiers": project.tiers.all(), "rows": rows}
    return render(request, "activities/list.html", context)
