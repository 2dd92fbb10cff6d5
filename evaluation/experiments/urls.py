from django.urls import path

from evaluation.experiments import api as routes
from evaluation.experiments.views import experiment, form

pages = [
    path("projects/<int:pk>/experiments/new/", form.experiment_form, name="new-experiment"),
    path("experiments/<int:pk>/", experiment.experiment_page, name="experiment"),
]

api = [
    path("methods/", routes.Methods.as_view(), name="methods"),
    path("projects/<int:pk>/experiments/", routes.Experiments.as_view(), name="experiments"),
    path(
        "projects/<int:pk>/experiments/check/",
        routes.CheckDesign.as_view(),
        name="experiment-check",
    ),
    path("experiments/<int:pk>/", routes.OneExperiment.as_view(), name="experiment"),
    path("experiments/<int:pk>/resume/", routes.Resume.as_view(), name="experiment-resume"),
    path("experiments/<int:pk>/repeat/", routes.Repeat.as_view(), name="experiment-repeat"),
    path("experiments/<int:pk>/apply/", routes.Apply.as_view(), name="experiment-apply"),
    path("experiments/<int:pk>/record/", routes.Record.as_view(), name="experiment-record"),
    path("experiments/<int:pk>/folds/", routes.Folds.as_view(), name="experiment-folds"),
    path("runs/<int:pk>/", routes.OneRun.as_view(), name="run"),
]
