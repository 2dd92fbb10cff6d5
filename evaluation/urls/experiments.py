from django.urls import path

from evaluation.views.experiments import experiment_page

pages = [path("experiments/<int:pk>/", experiment_page, name="experiment")]
api = []
