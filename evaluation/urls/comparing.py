from django.urls import path

from evaluation.views.overview import experiments_page

pages = [path("projects/<int:pk>/experiments/", experiments_page, name="experiments")]
api: list[object] = []
