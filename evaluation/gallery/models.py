from typing import Any

from django.db import models

from annotations.activities.models import Tier
from annotations.tracks.models import Revision, Track
from harweb.accounts.models import User
from harweb.projects.models import ProjectPart


class GalleryEdit(ProjectPart):
    """What one step in the gallery did to any number of tracks, kept so that it can be undone."""

    project_path = "tier__project"

    tier = models.ForeignKey(Tier, models.CASCADE, related_name="+")
    author = models.ForeignKey(User, models.CASCADE, related_name="+")
    summary = models.CharField(max_length=200)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary


class GalleryEditPart(models.Model):
    """What it did to one track."""

    edit = models.ForeignKey(GalleryEdit, models.CASCADE, related_name="parts")
    track = models.ForeignKey(Track, models.CASCADE, related_name="+")
    revision = models.ForeignKey(Revision, models.CASCADE, null=True, related_name="+")
    """None if no label changed."""
    suggestions: "models.JSONField[list[dict[str, Any]], list[dict[str, Any]]]" = models.JSONField(
        default=list
    )
    """The fields of those that it rejected or trimmed, as they were."""

    def __str__(self) -> str:
        return f"{self.edit} in {self.track}"
