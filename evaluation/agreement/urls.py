from django.urls import path

from evaluation.agreement import api as routes
from evaluation.agreement import views

pages = [
    path("projects/<int:pk>/agreement/", views.agreement, name="agreement"),
]

api = [
    path("projects/<int:pk>/agreement/", routes.OfProject.as_view(), name="agreement"),
    path("tracks/<int:pk>/agreement/", routes.OfTracks.as_view(), name="track-agreement"),
]
