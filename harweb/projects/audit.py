"""The activity log, which says who did what, and the inbox, which says it to those concerned."""

from collections.abc import Iterable

from django.db.models import Model, Q, QuerySet

from harweb.accounts.models import User
from harweb.mail import send_later
from harweb.projects.access import projects_of
from harweb.projects.models import LogEntry, Notification, Project
from harweb.web.address import absolute_url


def key_of(thing: Model | None) -> str:
    return f"{thing._meta.model_name}:{thing.pk}" if thing else ""


def _link_to(thing: Model | None) -> str:
    return thing.get_absolute_url() if thing and hasattr(thing, "get_absolute_url") else ""


def record(
    project: Project, actor: User | None, text: str, about: Model | None = None, link: str = ""
) -> None:
    """Log a deed. `text` follows the actor's name: "approved s01/walk"."""
    LogEntry.objects.create(
        project=project, actor=actor, text=text, about=key_of(about), link=link or _link_to(about)
    )


def notify(
    project: Project, users: Iterable[User], text: str, about: Model | None = None, link: str = ""
) -> None:
    """Tell those of the users who can still open the project, by inbox and by mail."""
    link = link or _link_to(about)
    inside = Q(is_admin=True) | Q(memberships__project=project)
    for user in User.objects.filter(inside, pk__in=[user.pk for user in users]).distinct():
        Notification.objects.create(
            project=project, user=user, text=text, link=link, about=key_of(about)
        )
        send_later(user.email, f"[{project}] {text}", f"{text}\n\n{absolute_url(link)}")


def inbox_of(user: User) -> QuerySet[Notification]:
    return user.notifications.filter(project__in=projects_of(user))


def erase_mentions(things: Iterable[Model]) -> None:
    """Remove all that the log and the inboxes say about these things."""
    for key in map(key_of, things):
        LogEntry.objects.filter(about=key).delete()
        Notification.objects.filter(about=key).delete()
