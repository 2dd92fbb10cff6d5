from django.urls import path

from annotations.api import alignment, samples, tracks
from annotations.api.timeline_layout import OwnTimelineLayout
from annotations.views.timeline import timeline

pages = [path("trials/<int:pk>/timeline/", timeline, name="timeline")]

_ROUTES = [
    ("streams/<int:pk>/window/", samples.SampleWindow, "stream-window"),
    ("streams/<int:pk>/spectrogram/", samples.Spectrogram, "stream-spectrogram"),
    ("streams/<int:pk>/change-points/", samples.ChangePoints, "stream-change-points"),
    ("streams/<int:pk>/media/", samples.Media, "stream-media"),
    ("streams/<int:pk>/alignment/", alignment.StreamAlignment, "stream-alignment"),
    ("streams/<int:pk>/suggested-offset/", alignment.SuggestedOffset, "stream-suggested-offset"),
    ("trials/<int:pk>/tracks/", tracks.TrialTracks, "trial-tracks"),
    ("trials/<int:pk>/working-track/", tracks.WorkingTrack, "working-track"),
    ("tracks/<int:pk>/", tracks.TrackDetail, "track"),
    ("tracks/<int:pk>/labels/", tracks.TrackLabels, "track-labels"),
    ("tracks/<int:pk>/changes/", tracks.TrackChanges, "track-changes"),
    ("tracks/<int:pk>/edits/", tracks.TrackEdits, "track-edits"),
    ("tracks/<int:pk>/revisions/", tracks.TrackRevisions, "track-revisions"),
    ("tracks/<int:pk>/revisions/<int:number>/", tracks.TrackRevision, "track-revision"),
    ("tracks/<int:pk>/revisions/<int:number>/restore/", tracks.TrackRestore, "track-restore"),
    ("projects/<int:pk>/timeline-layout/", OwnTimelineLayout, "timeline-layout"),
]
api = [path(route, view.as_view(), name=name) for route, view, name in _ROUTES]
