from django.urls import path

from evaluation.api import agreement, doubts, reviews
from evaluation.views.agreement import agreement as agreement_page
from evaluation.views.doubts import doubts as doubts_page

pages = [
    path("projects/<int:pk>/agreement/", agreement_page, name="agreement"),
    path("projects/<int:pk>/doubts/", doubts_page, name="doubts"),
]
api = [
    path("projects/<int:pk>/agreement/", agreement.OfProject.as_view(), name="agreement"),
    path("tracks/<int:pk>/agreement/", agreement.OfTracks.as_view(), name="track-agreement"),
    path("tiers/<int:pk>/doubts/", doubts.Queue.as_view(), name="doubts"),
    path("doubts/<int:pk>/settle/", doubts.Settle.as_view(), name="doubt-settle"),
    path("results/<int:pk>/verdicts/", reviews.Verdicts.as_view(), name="verdicts"),
    path("experiments/<int:pk>/sign-offs/", reviews.SignOffs.as_view(), name="sign-offs"),
    path("projects/<int:pk>/baseline/", reviews.ProjectBaseline.as_view(), name="baseline"),
]
