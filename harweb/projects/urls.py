from django.urls import path

from harweb.projects import views
from harweb.projects.api import projects

pages = [path("", views.home, name="home")]
api = [
    path("projects/", projects.Projects.as_view(), name="projects"),
    path("projects/<int:pk>/", projects.OneProject.as_view(), name="project"),
]
