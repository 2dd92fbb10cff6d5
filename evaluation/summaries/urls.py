from django.urls import path

from evaluation.summaries import api as routes
from evaluation.summaries import views

pages = [
    path("projects/<int:pk>/summary/", views.summary, name="summary"),
]

api = [
    path("projects/<int:pk>/summary/", routes.SummaryRows.as_view(), name="summary"),
    path(
        "projects/<int:pk>/summary/files/<str:name>",
        routes.SummaryFile.as_view(),
        name="summary-file",
    ),
]
