from django.urls import path

from evaluation.stages import api as routes
from evaluation.stages import views

pages = [
    path("results/<int:pk>/trials/<int:trial_id>/stages/", views.open_stages, name="result-stages"),
]

api = [
    path(
        "results/<int:pk>/trials/<int:trial_id>/stages/",
        routes.ResultStages.as_view(),
        name="result-stages",
    ),
]
