from django.urls import path

from evaluation.segmentation import api as routes

api = [
    path("trials/<int:pk>/segmenters/", routes.Segmenters.as_view(), name="segmenters"),
    path("trials/<int:pk>/segments/", routes.OwnSegments.as_view(), name="segments"),
    path(
        "trials/<int:pk>/segments/stages/", routes.SegmentStages.as_view(), name="segments-stages"
    ),
]
