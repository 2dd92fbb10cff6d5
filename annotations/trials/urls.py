from django.urls import path

from annotations.trials import api as routes
from annotations.trials import views

pages = [
    path("projects/<int:pk>/", views.trial_list, name="project"),
    path("projects/<int:pk>/subjects/", views.subjects, name="subjects"),
    path("trials/<int:pk>/", views.trial, name="trial"),
]

api = [
    path("projects/<int:pk>/subjects/", routes.Subjects.as_view(), name="subjects"),
    path("subjects/<int:pk>/", routes.OneSubject.as_view(), name="subject"),
    path("subjects/<int:pk>/erase/", routes.EraseSubject.as_view(), name="subject-erase"),
    path("projects/<int:pk>/trials/", routes.Trials.as_view(), name="trials"),
    path("trials/<int:pk>/", routes.OneTrial.as_view(), name="trial"),
    path("trials/<int:pk>/label-studio/", routes.LabelStudioArchive.as_view(), name="label-studio"),
    path("streams/<int:pk>/", routes.OneStream.as_view(), name="stream"),
    path("streams/<int:pk>/read-again/", routes.ReadAgain.as_view(), name="stream-read-again"),
    path("streams/<int:pk>/file/", routes.ReplaceStream.as_view(), name="stream-file"),
    path("streams/<int:pk>/convert/", routes.ConvertVideo.as_view(), name="stream-convert"),
]
