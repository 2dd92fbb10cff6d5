from django.urls import path

from annotations.timeline import views
from annotations.timeline.api import alignment, layout, samples, state

pages = [
    path("trials/<int:pk>/timeline/", views.timeline, name="timeline"),
]

api = [
    path("trials/<int:pk>/timeline-state/", state.TimelineState.as_view(), name="timeline-state"),
    path("streams/<int:pk>/window/", samples.SampleWindow.as_view(), name="stream-window"),
    path(
        "streams/<int:pk>/spectrogram/",
        samples.StreamSpectrogram.as_view(),
        name="stream-spectrogram",
    ),
    path(
        "streams/<int:pk>/change-points/",
        samples.ChangePoints.as_view(),
        name="stream-change-points",
    ),
    path("streams/<int:pk>/frames/", samples.FrameTimes.as_view(), name="stream-frames"),
    path("streams/<int:pk>/media/", samples.StreamMedia.as_view(), name="stream-media"),
    path(
        "streams/<int:pk>/alignment/", alignment.StreamAlignment.as_view(), name="stream-alignment"
    ),
    path(
        "streams/<int:pk>/suggested-offset/",
        alignment.SuggestedOffset.as_view(),
        name="stream-suggested-offset",
    ),
    path(
        "projects/<int:pk>/timeline-layout/",
        layout.OwnTimelineLayout.as_view(),
        name="timeline-layout",
    ),
]
