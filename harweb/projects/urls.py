from django.urls import path

from harweb.projects import views
from harweb.projects.api import audit, projects, team
from harweb.projects.api import bin as bin_api

pages = [
    path("", views.home, name="home"),
    path("inbox/", views.inbox, name="inbox"),
    path("sign-in/invitation/", views.join, name="invitation"),
    path("projects/<int:pk>/team/", views.members, name="team"),
    path("projects/<int:pk>/log/", views.log, name="log"),
    path("projects/<int:pk>/bin/", views.binned, name="bin"),
]
api = [
    path("projects/", projects.Projects.as_view(), name="projects"),
    path("projects/<int:pk>/", projects.OneProject.as_view(), name="project"),
    path("projects/<int:pk>/erase/", projects.EraseProject.as_view(), name="project-erase"),
    path("projects/<int:pk>/members/", team.Members.as_view(), name="members"),
    path("members/<int:pk>/", team.OneMember.as_view(), name="member"),
    path("projects/<int:pk>/invitations/", team.Invitations.as_view(), name="invitations"),
    path("invitations/<int:pk>/", team.OneInvitation.as_view(), name="invitation"),
    path("projects/<int:pk>/log/", audit.AuditLog.as_view(), name="log"),
    path("inbox/", audit.Inbox.as_view(), name="inbox"),
    path("inbox/read/", audit.MarkRead.as_view(), name="inbox-read"),
    path("projects/<int:pk>/bin/", bin_api.Bin.as_view(), name="bin"),
    path("projects/<int:pk>/bin/restore/", bin_api.Restore.as_view(), name="bin-restore"),
    path("projects/<int:pk>/bin/erase/", bin_api.Erase.as_view(), name="bin-erase"),
]
