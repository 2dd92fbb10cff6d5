"""A route module offers `pages`, `api` or both. The latter is mounted under /api/v1/."""

from importlib import import_module

from django.urls import URLPattern, include, path

from harweb.discovery import import_from_features

_OWN_APPS = ("accounts", "projects", "jobs", "comments", "hosting")
_modules = [
    *(import_module(f"harweb.{app}.urls") for app in _OWN_APPS),
    *import_from_features("annotations", "urls"),
    *import_from_features("evaluation", "urls"),
]


def _routes(kind: str) -> list[URLPattern]:
    return [route for module in _modules for route in getattr(module, kind, [])]


# Routes are tried in turn, and most requests are a labeller's pans and saves.
_BUSIEST = ("streams/", "tracks/")
_api = sorted(_routes("api"), key=lambda route: not str(route.pattern).startswith(_BUSIEST))
urlpatterns = [path("api/v1/", include((_api, "api"))), *_routes("pages")]

handler400 = "harweb.web.error_pages.bad_request"
handler403 = "harweb.web.error_pages.forbidden"
handler404 = "harweb.web.error_pages.not_found"
handler500 = "harweb.web.error_pages.fault"
