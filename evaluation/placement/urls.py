from django.urls import path

from evaluation.placement import api as routes
from evaluation.placement import views

pages = [
    path("projects/<int:pk>/placement/", views.placement, name="placement"),
]

api = [
    path(
        "projects/<int:pk>/placement-studies/", routes.Studies.as_view(), name="placement-studies"
    ),
    path("placement-studies/<int:pk>/", routes.OneStudy.as_view(), name="placement-study"),
    path(
        "trials/<int:pk>/placement-check/", routes.CheckPlacement.as_view(), name="placement-check"
    ),
    path("trials/<int:pk>/placements/", routes.Fix.as_view(), name="placements"),
]
