from django.urls import path

from evaluation.arrivals import api as routes

api = [
    path(
        "projects/<int:pk>/current-model/",
        routes.ProjectCurrentModel.as_view(),
        name="current-model",
    ),
    path(
        "projects/<int:pk>/trial-predictions/",
        routes.TrialPredictions.as_view(),
        name="trial-predictions",
    ),
    path(
        "trials/<int:pk>/prediction/", routes.OneTrialPrediction.as_view(), name="trial-prediction"
    ),
    path("results/<int:pk>/offer/", routes.OfferResult.as_view(), name="result-offer"),
    path("models/<int:pk>/unseen/", routes.UnseenScores.as_view(), name="model-unseen"),
    path("models/<int:pk>/unseen/result/", routes.UnseenResult.as_view(), name="model-result"),
    path("models/<int:pk>/comparison/", routes.CompareVersions.as_view(), name="model-comparison"),
    path("models/<int:pk>/versions/", routes.NextVersion.as_view(), name="model-versions"),
]
