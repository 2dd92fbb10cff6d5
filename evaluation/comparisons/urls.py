from django.urls import path

from evaluation.api import comparing, importing
from evaluation.views.comparing import compare_page, open_list
from evaluation.views.importing import import_page
from evaluation.views.overview import experiments_page

pages = [
    path("projects/<int:pk>/experiments/", experiments_page, name="experiments"),
    path("projects/<int:pk>/experiments/import/", import_page, name="import-predictions"),
    path("projects/<int:pk>/compare/", compare_page, name="compare"),
    path("projects/<int:pk>/compare/list/", open_list, name="compare-list"),
]

api = [
    path("projects/<int:pk>/comparison/", comparing.ProjectComparison.as_view(), name="comparison"),
    path(
        "projects/<int:pk>/comparison/events/",
        comparing.ComparisonEvents.as_view(),
        name="comparison-events",
    ),
    path(
        "projects/<int:pk>/comparison/files/<str:name>",
        comparing.ComparisonFile.as_view(),
        name="comparison-file",
    ),
    path("projects/<int:pk>/predictions/", importing.Predictions.as_view(), name="predictions"),
    path(
        "projects/<int:pk>/prediction-files/",
        importing.PredictionFiles.as_view(),
        name="prediction-files",
    ),
]
