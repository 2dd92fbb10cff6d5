from django.urls import path

from annotations.workflow import api as routes
from annotations.workflow import views

pages = [
    path("my-work/", views.my_work, name="my-work"),
    path("projects/<int:pk>/board/", views.trial_board, name="board"),
    path("projects/<int:pk>/board/time/", views.labelled_time, name="board-time"),
    path("trials/<int:pk>/adjudicate/", views.adjudicate, name="adjudicate"),
]

api = [
    path("my-work/", routes.MyWork.as_view(), name="my-work"),
    path("projects/<int:pk>/board/", routes.Board.as_view(), name="board"),
    path(
        "projects/<int:pk>/labelled-time/",
        routes.ProjectLabelledTime.as_view(),
        name="labelled-time",
    ),
    path("projects/<int:pk>/assignments/", routes.Assign.as_view(), name="assign"),
    path("tracks/<int:pk>/assignment/", routes.Withdraw.as_view(), name="track-withdraw"),
    path("tracks/<int:pk>/submit/", routes.Submit.as_view(), name="track-submit"),
    path("tracks/<int:pk>/approve/", routes.Approve.as_view(), name="track-approve"),
    path("tracks/<int:pk>/settled/", routes.Settled.as_view(), name="track-settled"),
    path("tracks/<int:pk>/send-back/", routes.SendBack.as_view(), name="track-send-back"),
]
