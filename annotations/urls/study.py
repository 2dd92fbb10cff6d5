from django.urls import URLPattern, path

from annotations.views.trial_list import trial_list

pages = [path("projects/<int:pk>/", trial_list, name="project")]
api: list[URLPattern] = []
