from datetime import UTC, datetime
from typing import Any, ClassVar, Self

from django.db import models
from django.urls import reverse

from harweb.accounts.models import HashedSecret, User
from harweb.roles import Role


class Project(models.Model):
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("project", args=[self.pk])


class ProjectPart(models.Model):
    """Anything that belongs to a project, and so falls under the access rule."""

    project_path: ClassVar[str] = "project"
    """The lookup from this model to its project."""
    bin_path: ClassVar[str] = ""
    """The lookup to a parent that hides this row while it lies in the bin."""

    class Meta:
        abstract = True


BEING_STORED = datetime(1970, 1, 1, tzinfo=UTC)
"""As `deleted_at`, it hides what takes several transactions to store. That is not in the bin."""


class NotBinned(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(deleted_at=None)


class Binnable(ProjectPart):
    """Deleting it moves it to the bin, where only `with_binned` finds it."""

    deleted_at = models.DateTimeField(null=True, blank=True)

    objects: ClassVar[models.Manager[Self]] = NotBinned()
    with_binned: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True


class Member(ProjectPart):
    project = models.ForeignKey(Project, models.CASCADE, related_name="members")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        ordering = ["user__username"]
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_role_each")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"


class Invitation(ProjectPart, HashedSecret):
    project = models.ForeignKey(Project, models.CASCADE, related_name="invitations")
    role = models.CharField(max_length=10, choices=Role)
    email = models.EmailField(blank=True)
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Invitation to {self.project} as {self.role}"


class _News(ProjectPart):
    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    text = models.TextField()
    link = models.TextField(blank=True)
    about = models.CharField(max_length=50, blank=True, db_index=True)
    """A key such as `trial:12`, by which the row is erased with its subject."""
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        ordering = ["-id"]


class LogEntry(_News):
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    """None for a command."""

    def __str__(self) -> str:
        return f"{self.actor or 'A command'} {self.text}"


class Notification(_News):
    user = models.ForeignKey(User, models.CASCADE, related_name="notifications")
    read = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.text
