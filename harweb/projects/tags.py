"""Tags that depend on the user's role in a project."""

from typing import Any

from django import template
from django.urls import reverse

from harweb.projects.access import has_role
from harweb.projects.models import Project
from harweb.roles import Role
from harweb.web import slots

register = template.Library()


@register.inclusion_tag("projects/tabs.html", takes_context=True)
def project_tabs(context: template.RequestContext, project: Project) -> dict[str, Any]:
    request = context.request
    current = context.get("tab") or getattr(request.resolver_match, "url_name", "")
    shown = [
        {
            "tab": tab,
            "url": reverse(tab.url_name, args=[project.pk]),
            "current": tab.url_name == current,
        }
        for tab in slots.tabs
        if has_role(context["user"], project, tab.role)
    ]
    return {"links": shown}


@register.simple_tag(takes_context=True)
def may(context: template.RequestContext, role: str) -> bool:
    """`{% may "reviewer" as can_run %}`: whether the user has at least that role here."""
    return has_role(context["user"], context["project"], Role(role))
