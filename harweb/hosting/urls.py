from django.urls import path

from harweb.hosting.health import healthz
from harweb.web.schema import Reference, Schema

pages = [path("healthz", healthz, name="healthz")]
api = [
    path("schema/", Schema.as_view(), name="schema"),
    path("docs/", Reference.as_view(), name="reference"),
]
