from django.urls import path

from evaluation.gallery import api as routes
from evaluation.gallery import views

pages = [
    path("projects/<int:pk>/gallery/", views.gallery, name="gallery"),
    path("tracks/<int:pk>/gallery/", views.from_timeline, name="track-gallery"),
]

api = [
    path("tiers/<int:pk>/gallery/", routes.TierGallery.as_view(), name="gallery"),
    path("gallery-edits/<int:pk>/undo/", routes.UndoGalleryEdit.as_view(), name="gallery-undo"),
    path("activities/<int:pk>/oddness/", routes.RankLabels.as_view(), name="oddness"),
    path("streams/<int:pk>/still/", routes.StreamStill.as_view(), name="stream-still"),
]
