from django.urls import path

from harweb.jobs import api as routes
from harweb.jobs import views

pages = [path("projects/<int:pk>/jobs/", views.jobs, name="jobs")]
api = [
    path("projects/<int:pk>/jobs/", routes.Jobs.as_view(), name="jobs"),
    path("jobs/<int:pk>/", routes.OneJob.as_view(), name="job"),
    path("jobs/<int:pk>/cancel/", routes.Cancel.as_view(), name="job-cancel"),
]
