from django.db import models

from harweb.accounts.models import User
from harweb.projects.models import Project, ProjectPart


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    WAITING = "waiting"
    """For its steps to end."""
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (State.QUEUED, State.RUNNING, State.WAITING)


class Job(ProjectPart):
    """One piece of background work: a job that someone started, or one of its steps."""

    project = models.ForeignKey(Project, models.CASCADE, null=True, related_name="jobs")
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=50)
    title = models.TextField()
    arguments = models.JSONField(default=dict)
    link = models.TextField(blank=True)
    """The page that shows the outcome."""
    about = models.CharField(max_length=50, blank=True, db_index=True)

    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="steps")
    root = models.ForeignKey("self", models.CASCADE, null=True, related_name="descendants")
    phase = models.PositiveIntegerField(default=0)
    """How often it has waited for steps."""
    parent_phase = models.PositiveIntegerField(default=0)
    """The phase of its parent that asked for it."""
    may_fail = models.BooleanField(default=False)
    """Its parent goes on without it."""

    queue = models.CharField(max_length=20)
    urgent = models.BooleanField(default=False)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    attempt = models.PositiveIntegerField(default=0)
    """Rises with each claim. A worker may write only while its own number stands here."""
    interruptions = models.PositiveIntegerField(default=0)
    worker = models.CharField(max_length=200, blank=True)

    progress = models.FloatField(default=0)
    progress_after_steps = models.FloatField(default=0)
    message = models.TextField(blank=True)
    result = models.JSONField(null=True)
    error = models.TextField(blank=True)

    created_at = models.DateTimeField(auto_now_add=True)
    claimed_at = models.DateTimeField(null=True)
    beat_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["state", "queue"]),
            models.Index(fields=["project", "claimed_at"]),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def is_unfinished(self) -> bool:
        return self.state in UNFINISHED

    @property
    def share_done(self) -> float:
        """Progress from 0 to 1, its steps' included."""
        if self.state != State.WAITING:
            return self.progress
        shares = [step.share_done for step in self.steps.filter(parent_phase=self.phase - 1)]
        reach = self.progress_after_steps - self.progress
        return self.progress + reach * sum(shares) / max(len(shares), 1)
