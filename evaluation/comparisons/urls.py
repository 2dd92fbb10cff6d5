from django.urls import path

from evaluation.comparisons import api as routes
from evaluation.comparisons.views import overview, page
from harweb.jobs.waiting import heavy

pages = [
    path("projects/<int:pk>/experiments/", overview.experiments_page, name="experiments"),
    path("projects/<int:pk>/compare/", page.compare_page, name="compare"),
    path("projects/<int:pk>/compare/list/", page.open_list, name="compare-list"),
]

api = [
    path("projects/<int:pk>/comparison/", routes.ProjectComparison.as_view(), name="comparison"),
    path(
        "projects/<int:pk>/comparison/events/",
        heavy(routes.ComparisonEvents.as_view()),
        name="comparison-events",
    ),
    path(
        "projects/<int:pk>/comparison/files/<str:name>",
        routes.ComparisonFile.as_view(),
        name="comparison-file",
    ),
]
