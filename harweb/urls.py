"""Every route module offers two lists: `pages`, and `api`, which is mounted under /api/v1/."""

from importlib import import_module

from django.urls import include, path

from harweb.discovery import import_submodules

_GROUND_FLOOR = ("accounts", "projects", "jobs", "comments", "hosting")
_modules = [
    *(import_module(f"harweb.{app}.urls") for app in _GROUND_FLOOR),
    *import_submodules("annotations.urls"),
    *import_submodules("evaluation.urls"),
]

urlpatterns = [
    *(route for module in _modules for route in module.pages),
    path("api/v1/", include(([route for module in _modules for route in module.api], "api"))),
]

handler403 = "harweb.web.error_pages.forbidden"
handler404 = "harweb.web.error_pages.not_found"
