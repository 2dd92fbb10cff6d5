from django.urls import URLPattern, path

from harweb.comments import api as routes

pages: list[URLPattern] = []
api = [
    path("projects/<int:pk>/threads/", routes.Threads.as_view(), name="threads"),
    path("threads/<int:pk>/", routes.OneThread.as_view(), name="thread"),
    path("threads/<int:pk>/comments/", routes.Replies.as_view(), name="replies"),
    path("comments/<int:pk>/", routes.OneComment.as_view(), name="comment"),
]
