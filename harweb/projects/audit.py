"""The audit log, which says who did what."""

from collections.abc import Iterable

from django.db.models import Model

from harweb.accounts.models import User
from harweb.projects.models import LogEntry, Notification, Project


def key_of(thing: Model | None) -> str:
    return f"{thing._meta.model_name}:{thing.pk}" if thing else ""


def link_to(thing: Model | None) -> str:
    return thing.get_absolute_url() if thing and hasattr(thing, "get_absolute_url") else ""


def record(
    project: Project, actor: User | None, text: str, about: Model | None = None, link: str = ""
) -> None:
    """Log a deed. `text` follows the actor's name: "approved s01/walk"."""
    LogEntry.objects.create(
        project=project, actor=actor, text=text, about=key_of(about), link=link or link_to(about)
    )


def erase_mentions(things: Iterable[Model]) -> None:
    """Remove all that the log and the inboxes say about these things."""
    keys = list(map(key_of, things))
    LogEntry.objects.filter(about__in=keys).delete()
    Notification.objects.filter(about__in=keys).delete()


def erase_links(project: Project, link: str) -> None:
    """Remove the log entries and notifications that lead to one address."""
    LogEntry.objects.filter(project=project, link=link).delete()
    Notification.objects.filter(project=project, link=link).delete()
