from django.urls import path

from evaluation.imports import api as routes
from evaluation.imports import views

pages = [
    path("projects/<int:pk>/experiments/import/", views.import_page, name="import-predictions"),
]

api = [
    path("projects/<int:pk>/predictions/", routes.ImportPredictions.as_view(), name="predictions"),
    path(
        "projects/<int:pk>/prediction-files/",
        routes.PredictionFiles.as_view(),
        name="prediction-files",
    ),
]
