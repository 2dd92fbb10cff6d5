from django.urls import path

from harweb.hosting import views
from harweb.hosting.api import ServerStatus
from harweb.hosting.health import healthz
from harweb.web.schema import Reference, Schema

pages = [
    path("healthz", healthz, name="healthz"),
    path("server/", views.server, name="server"),
]
api = [
    path("server/", ServerStatus.as_view(), name="server"),
    path("schema/", Schema.as_view(), name="schema"),
    path("docs/", Reference.as_view(), name="reference"),
]
