"""Tell people what concerns them, in their inbox and by mail."""

from collections.abc import Iterable

from django.db.models import Model, Q, QuerySet

from harweb.accounts.models import User
from harweb.mail import send_later
from harweb.projects.access import projects_of
from harweb.projects.audit import key_of, link_to
from harweb.projects.models import Notification, Project
from harweb.web.address import absolute_url


def notify(
    project: Project, users: Iterable[User], text: str, about: Model | None = None, link: str = ""
) -> None:
    """Tell those of the users who can still open the project, by inbox and by mail."""
    link = link or link_to(about)
    inside = Q(is_admin=True) | Q(memberships__project=project)
    for user in User.objects.filter(inside, pk__in=[user.pk for user in users]).distinct():
        Notification.objects.create(
            project=project, user=user, text=text, link=link, about=key_of(about)
        )
        send_later(user.email, f"[{project}] {text}", f"{text}\n\n{absolute_url(link)}")


def inbox_of(user: User) -> QuerySet[Notification]:
    return user.notifications.filter(project__in=projects_of(user))
