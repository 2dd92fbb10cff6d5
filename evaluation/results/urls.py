from django.urls import path

from evaluation.results import api as routes
from evaluation.results import views
from harweb.jobs.waiting import heavy

pages = [
    path("results/<int:pk>/", heavy(views.result_page), name="result"),
    path("results/<int:pk>/report/", heavy(views.report_part), name="result-report"),
    path("results/<int:pk>/list/", heavy(views.list_part), name="result-list"),
    path("results/<int:pk>/trials/<int:trial_id>/", views.open_moment, name="result-moment"),
    path(
        "results/<int:pk>/trials/<int:trial_id>/picture.svg", views.picture, name="result-picture"
    ),
]

api = [
    path("projects/<int:pk>/results/", routes.ResultList.as_view(), name="results"),
    path("results/<int:pk>/", routes.ResultDetail.as_view(), name="result"),
    path("results/<int:pk>/score/", heavy(routes.ResultScore.as_view()), name="result-score"),
    path(
        "results/<int:pk>/segments/", heavy(routes.ResultSegments.as_view()), name="result-segments"
    ),
    path(
        "results/<int:pk>/trials/<int:trial_id>/",
        heavy(routes.ResultTrialDetail.as_view()),
        name="result-trial",
    ),
    path("results/<int:pk>/files/<str:name>", routes.ResultFile.as_view(), name="result-file"),
    path(
        "results/<int:pk>/predictions/", routes.PredictionsFile.as_view(), name="result-predictions"
    ),
    path("results/<int:pk>/record/", routes.RecordFile.as_view(), name="result-record"),
    path("results/<int:pk>/rescore/", heavy(routes.ResultRescore.as_view()), name="result-rescore"),
]
