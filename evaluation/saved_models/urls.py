from django.urls import path

from evaluation.saved_models import api as routes
from evaluation.saved_models import views

pages = [
    path("projects/<int:pk>/models/", views.model_list, name="models"),
    path("models/<int:pk>/", views.model_card, name="model"),
    path("results/<int:pk>/keep/", views.keep_page, name="keep-model"),
]

api = [
    path("projects/<int:pk>/models/", routes.SavedModels.as_view(), name="models"),
    path("projects/<int:pk>/models/import/", routes.ModelImport.as_view(), name="model-import"),
    path("models/<int:pk>/", routes.OneModel.as_view(), name="model"),
    path("models/<int:pk>/file/", routes.ModelFile.as_view(), name="model-file"),
    path("models/<int:pk>/resume/", routes.ResumeTraining.as_view(), name="model-resume"),
]
