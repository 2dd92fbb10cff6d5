from django.urls import path

from annotations.tracks import api as routes

api = [
    path("trials/<int:pk>/tracks/", routes.TrialTracks.as_view(), name="trial-tracks"),
    path("trials/<int:pk>/working-track/", routes.WorkingTrack.as_view(), name="working-track"),
    path("tracks/<int:pk>/", routes.TrackDetail.as_view(), name="track"),
    path("tracks/<int:pk>/labels/", routes.TrackLabels.as_view(), name="track-labels"),
    path("tracks/<int:pk>/changes/", routes.TrackChanges.as_view(), name="track-changes"),
    path("tracks/<int:pk>/edits/", routes.TrackEdits.as_view(), name="track-edits"),
    path("tracks/<int:pk>/revisions/", routes.TrackRevisions.as_view(), name="track-revisions"),
    path(
        "tracks/<int:pk>/revisions/<int:number>/",
        routes.TrackRevision.as_view(),
        name="track-revision",
    ),
    path(
        "tracks/<int:pk>/revisions/<int:number>/restore/",
        routes.TrackRestore.as_view(),
        name="track-restore",
    ),
]
