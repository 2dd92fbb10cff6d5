from django.urls import path

from evaluation.doubts import api as routes
from evaluation.doubts import views

pages = [
    path("projects/<int:pk>/doubts/", views.doubts, name="doubts"),
]

api = [
    path("tiers/<int:pk>/doubts/", routes.DoubtQueue.as_view(), name="doubts"),
    path("doubts/<int:pk>/settle/", routes.Settle.as_view(), name="doubt-settle"),
]
