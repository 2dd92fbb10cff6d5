from django.urls import path

from evaluation.api.stages import ResultStages
from evaluation.views.stages import open_stages

_ROUTE = "results/<int:pk>/trials/<int:trial_id>/stages/"

pages = [path(_ROUTE, open_stages, name="result-stages")]

api = [path(_ROUTE, ResultStages.as_view(), name="result-stages")]
