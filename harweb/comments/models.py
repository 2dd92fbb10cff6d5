from django.db import models

from harweb.accounts.models import User
from harweb.projects.models import Project, ProjectPart


class Thread(ProjectPart):
    project = models.ForeignKey(Project, models.CASCADE, related_name="threads")
    target = models.CharField(max_length=30)
    target_id = models.BigIntegerField()
    start_us = models.BigIntegerField(null=True)
    end_us = models.BigIntegerField(null=True)
    """None for a moment."""
    place = models.CharField(max_length=500, blank=True)
    """A part of the target, such as one cell of a Segment Error Table."""
    view = models.TextField()
    """The address of the view that its author had before them."""
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    resolved = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["target", "target_id"])]

    def __str__(self) -> str:
        return f"Thread on {self.target} {self.target_id}"

    def get_absolute_url(self) -> str:
        return f"{self.view}{'&' if '?' in self.view else '?'}thread={self.pk}"


class Comment(ProjectPart):
    project_path = "thread__project"

    thread = models.ForeignKey(Thread, models.CASCADE, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text
