from django.urls import path

from evaluation.similar import api as routes

api = [
    path("trials/<int:pk>/similar/", routes.TrialSimilar.as_view(), name="similar"),
    path("tracks/<int:pk>/searches/", routes.TrackSearches.as_view(), name="searches"),
    path("searches/<int:pk>/", routes.SearchDetail.as_view(), name="search"),
]
