"""The bin, from which deleted things can be restored. Higher layers say what may go in it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.dispatch import Signal
from django.utils import timezone

from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.projects.models import BEING_STORED, Binnable, Project
from harweb.roles import Role


@dataclass(frozen=True)
class BinKind:
    model: type[Binnable]
    erase: Callable[[Any, User], None]
    """Removes one for good, with its files."""

    def rows(self, project: Project, binned: bool) -> QuerySet[Any]:
        rows: QuerySet[Any] = self.model.with_binned.exclude(deleted_at=BEING_STORED)
        return rows.filter(project=project, deleted_at__isnull=not binned)


kinds: dict[str, BinKind] = {}

binning = Signal()
"""Sent with `thing` in the transaction that moves it to the bin."""


def register_binnable(model: type[Binnable], erase: Callable[[Any, User], None]) -> None:
    kinds[str(model._meta.model_name)] = BinKind(model, erase)


def contents(project: Project) -> list[dict[str, Any]]:
    items = [
        {"kind": name, "id": thing.pk, "name": str(thing), "deleted_at": thing.deleted_at}
        | {"noun": kind.model._meta.verbose_name}
        for name, kind in kinds.items()
        for thing in kind.rows(project, binned=True)
    ]
    return sorted(items, key=lambda item: item["deleted_at"], reverse=True)


@transaction.atomic
def move_to_bin(thing: Any, user: User) -> None:
    require(user, thing.project_id, Role.REVIEWER)
    binning.send(type(thing), thing=thing)
    thing.deleted_at = timezone.now()
    thing.save(update_fields=["deleted_at"])
    record(thing.project, user, f"moved {thing} to the bin", about=thing)


def restore(thing: Any, user: User) -> None:
    require(user, thing.project_id, Role.REVIEWER)
    thing.deleted_at = None
    try:
        with transaction.atomic():
            thing.save(update_fields=["deleted_at"])
            record(thing.project, user, f"restored {thing}", about=thing)
    except IntegrityError:
        raise ConflictError(f"There is another {thing} by now. Rename that one first.") from None


def erase(thing: Any, user: User) -> None:
    require(user, thing.project_id, Role.OWNER)
    kinds[thing._meta.model_name].erase(thing, user)
