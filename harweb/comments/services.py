"""Starting, answering and resolving threads, and who is told."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.utils.http import url_has_allowed_host_and_scheme

from harweb.accounts.models import USERNAME_PATTERN, User
from harweb.comments.models import Comment, Thread
from harweb.errors import InputError
from harweb.projects.access import fetch, fetch_among, has_role, require
from harweb.projects.audit import erase_links, record
from harweb.projects.models import Binnable, Project
from harweb.projects.notifications import notify
from harweb.projects.redaction import Names
from harweb.roles import Role

_MENTION = re.compile(rf"(?<!\w)@({USERNAME_PATTERN})")


@dataclass(frozen=True)
class Target:
    model: type[Binnable]
    is_hidden_from: Callable[[User, Any], bool]
    """Whether others' remarks on it could give away what the user must not see."""


targets: dict[str, Target] = {}


def register_target(model: type[Binnable], is_hidden_from: Callable[[User, Any], bool]) -> None:
    targets[str(model._meta.model_name)] = Target(model, is_hidden_from)


def find_target(project: Project, target: str, target_id: int) -> Any:
    things = targets[target].model.objects.filter(project=project)
    return fetch_among(things, [target_id], project)[0]


def _all_on(thing: Any) -> QuerySet[Thread]:
    return Thread.objects.filter(target=thing._meta.model_name, target_id=thing.pk)


def threads_on(user: User, thing: Any) -> QuerySet[Thread]:
    threads = _all_on(thing).prefetch_related("comments__author")
    hidden = targets[thing._meta.model_name].is_hidden_from(user, thing)
    return threads.filter(started_by=user) if hidden else threads


def fetch_thread(user: User, pk: int, role: Role) -> Thread:
    thread = fetch(user, Thread, pk)
    thing = find_target(thread.project, thread.target, thread.target_id)
    return fetch(user, threads_on(user, thing), pk, role)


@transaction.atomic
def start_thread(thing: Any, author: User, text: str, view: str = "", **place: Any) -> Thread:
    require(author, thing.project_id, Role.ANNOTATOR)
    thread = Thread.objects.create(
        project=thing.project,
        target=thing._meta.model_name,
        target_id=thing.pk,
        view=_own_address(view or thing.get_absolute_url()),
        started_by=author,
        **place,
    )
    reply(thread, author, text)
    return thread


def _own_address(view: str) -> str:
    if not (view.startswith("/") and url_has_allowed_host_and_scheme(view, allowed_hosts=None)):
        raise InputError("view must be a path on this server, such as /trials/1/timeline/.")
    parts = urlsplit(view)
    query = urlencode([pair for pair in parse_qsl(parts.query) if pair[0] != "thread"])
    return f"{parts.path}?{query}" if query else parts.path


@transaction.atomic
def reply(thread: Thread, author: User, text: str) -> Comment:
    fetch_thread(author, thread.pk, Role.ANNOTATOR)
    thing = find_target(thread.project, thread.target, thread.target_id)
    earlier = {comment.author for comment in thread.comments.select_related("author")}
    mentioned = {user for name in set(_MENTION.findall(text)) if (user := User.objects.named(name))}
    link = thread.get_absolute_url()
    # The text itself stays out of inboxes and mail, which someone labelling blind may read.
    for people, deed in ((mentioned, "mentioned you"), (earlier - mentioned, "replied")):
        notify(thread.project, people - {author}, f"{author} {deed} on {thing}", thing, link)
    record(thread.project, author, f"commented on {thing}", thing, link)
    return Comment.objects.create(thread=thread, author=author, text=text)


def set_resolved(thread: Thread, by: User, resolved: bool) -> None:
    fetch_thread(by, thread.pk, Role.ANNOTATOR)
    thread.resolved = resolved
    thread.save(update_fields=["resolved"])


@transaction.atomic
def delete_comment(comment: Comment, by: User) -> None:
    """A thread goes with its last comment."""
    thread = comment.thread
    require(by, thread.project_id, Role.ANNOTATOR)
    if comment.author != by:
        if not has_role(by, thread.project_id, Role.OWNER):
            raise PermissionDenied("Only its author or an owner can delete a comment.")
        record(thread.project, by, f"deleted a comment by {comment.author}")
    comment.delete()
    if not thread.comments.exists():
        _remove(thread)


@transaction.atomic
def delete_thread(thread: Thread, by: User) -> None:
    require(by, thread.project_id, Role.OWNER)
    record(thread.project, by, f"deleted a thread that {thread.started_by} had started")
    _remove(thread)


def delete_threads_naming(project: Project, names: Names) -> None:
    """A thread on a view that is filtered to someone is about them, whatever it says."""
    for thread in project.threads.all():
        if names.occur_in(thread.place) or names.occur_in_address(thread.view):
            _remove(thread)


def _remove(thread: Thread) -> None:
    erase_links(thread.project, thread.get_absolute_url())
    thread.delete()


def delete_threads(things: Iterable[Any]) -> None:
    ids: dict[str, list[int]] = {}
    for thing in things:
        ids.setdefault(thing._meta.model_name, []).append(thing.pk)
    for target, own in ids.items():
        Thread.objects.filter(target=target, target_id__in=own).delete()
