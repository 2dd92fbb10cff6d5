from django.urls import path

from evaluation.tuning import api as routes
from evaluation.tuning import views

pages = [
    path("results/<int:pk>/tune/", views.tune_page, name="tune"),
    path("results/<int:pk>/tune/outcome/", views.outcome_part, name="tune-outcome"),
    path("results/<int:pk>/tune/curve/", views.curve_part, name="tune-curve"),
]

api = [
    path("results/<int:pk>/tuning/", routes.ResultTuning.as_view(), name="result-tuning"),
    path("results/<int:pk>/tuning.json", routes.TuningSettings.as_view(), name="tuning-settings"),
]
