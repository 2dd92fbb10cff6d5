from django.urls import path

from evaluation.api import segments, suggestions

_ROUTES = [
    ("tracks/<int:pk>/suggestions/", suggestions.TrackSuggestions, "suggestions"),
    ("tracks/<int:pk>/suggestions/reject/", suggestions.Reject, "suggestions-reject"),
    ("trials/<int:pk>/segmenters/", segments.Segmenters, "segmenters"),
    ("trials/<int:pk>/segments/", segments.OwnSegments, "segments"),
    ("trials/<int:pk>/segments/stages/", segments.SegmentStages, "segments-stages"),
]
api = [path(route, view.as_view(), name=name) for route, view, name in _ROUTES]
