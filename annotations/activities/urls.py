from django.urls import path

from annotations.activities import api as routes
from annotations.activities import views

pages = [
    path("projects/<int:pk>/activities/", views.activities, name="activities"),
]

api = [
    path("projects/<int:pk>/tiers/", routes.Tiers.as_view(), name="tiers"),
    path("tiers/<int:pk>/", routes.OneTier.as_view(), name="tier"),
    path("tiers/<int:pk>/activities/", routes.NewActivity.as_view(), name="activities"),
    path("activities/<int:pk>/", routes.OneActivity.as_view(), name="activity"),
    path("activities/<int:pk>/merge/", routes.Merge.as_view(), name="activity-merge"),
]
