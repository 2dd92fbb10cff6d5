from django.urls import path

from evaluation.suggestions import api as routes

api = [
    path("tracks/<int:pk>/suggestions/", routes.TrackSuggestions.as_view(), name="suggestions"),
    path("tracks/<int:pk>/suggestions/reject/", routes.Reject.as_view(), name="suggestions-reject"),
    path(
        "tracks/<int:pk>/suggestions/restore/", routes.Restore.as_view(), name="suggestions-restore"
    ),
]
