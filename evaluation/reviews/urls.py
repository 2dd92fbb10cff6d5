from django.urls import path

from evaluation.reviews import api as routes

api = [
    path("results/<int:pk>/verdicts/", routes.Verdicts.as_view(), name="verdicts"),
    path("experiments/<int:pk>/sign-offs/", routes.SignOffs.as_view(), name="sign-offs"),
    path("projects/<int:pk>/baseline/", routes.ProjectBaseline.as_view(), name="baseline"),
]
