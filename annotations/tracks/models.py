from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from annotations.activities.models import Activity, Tier
from annotations.trials.models import Trial
from harweb.accounts.models import User
from harweb.prepared import prepared
from harweb.projects.models import ProjectPart


class Origin(models.TextChoices):
    PERSON = "person"
    IMPORT = "import"
    MODEL = "model"


class LabelKind(models.TextChoices):
    ACTIVITY = "activity"
    IGNORED = "ignored"
    """A layer of its own, which may lie over activities."""
    MARKER = "marker"
    """A point or range with a text. It is never scored."""


class TrackState(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    SENT_BACK = "sent_back"


LOCKED = (TrackState.SUBMITTED, TrackState.APPROVED)


class Progress(ProjectPart):
    """How much of the trial is done. There, unlabelled time is NULL."""

    finished = models.BooleanField(default=False)
    done_until_us = models.BigIntegerField(null=True)
    """What the labeller said, if they did."""
    implied_done_us = models.BigIntegerField(default=0)
    """Otherwise, where the last label ends. A model's labels do not count: it reviewed nothing."""
    labelled_until_us = models.BigIntegerField(default=0)

    class Meta:
        abstract = True

    def done_us(self, duration_us: int) -> int:
        if self.finished:
            return duration_us
        said = self.done_until_us
        return min(self.implied_done_us if said is None else said, duration_us)


class Track(Progress):
    """The labels of one tier over one trial, as a chain of revisions.

    It is the ground truth, or someone's assignment, or an import that lies beside those.
    """

    project_path = "trial__project"
    bin_path = "trial"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="tracks")
    tier = models.ForeignKey(Tier, models.CASCADE, related_name="tracks")
    name = models.CharField(max_length=200)
    is_truth = models.BooleanField(default=False)
    head = models.PositiveIntegerField(default=0)
    """The number of the newest revision; 0 before the first."""
    state = models.CharField(max_length=10, choices=TrackState, default=TrackState.DRAFT)
    review_note = models.TextField(blank=True)
    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="assignments")
    blind = models.BooleanField(default=False)
    changed_at = models.DateTimeField(auto_now=True)
    claim = models.CharField(max_length=250, blank=True, default="")
    """Names whoever is writing a large revision ahead of `head`."""
    claimed_at = models.DateTimeField(null=True)
    """When they last wrote."""

    class Meta:
        ordering = ["-is_truth", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["trial", "tier"], condition=Q(is_truth=True), name="one_ground_truth"
            ),
            models.UniqueConstraint(fields=["trial", "tier", "assignee"], name="one_assignment"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('timeline', args=[self.trial_id])}?tier={self.tier_id}&track={self.pk}"

    def hold(self) -> None:
        """Read the row afresh, and keep other writers waiting until this transaction ends."""
        if not (found := _for_update(self.pk)):
            raise Track.DoesNotExist
        vars(self).update(vars(found[0]))

    @property
    def is_locked(self) -> bool:
        return self.state in LOCKED


@prepared
def _for_update(pk: int) -> models.QuerySet[Track]:
    return Track.objects.select_for_update().filter(pk=pk).order_by()


class Revision(Progress):
    """One change to a track. It is never altered."""

    project_path = "track__trial__project"
    bin_path = "track__trial"

    track = models.ForeignKey(Track, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    base = models.PositiveIntegerField()
    """The revision that its author was looking at."""
    edit_id = models.CharField(max_length=64)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    summary = models.CharField(max_length=200, blank=True)
    added = models.PositiveIntegerField()
    removed = models.PositiveIntegerField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["track", "number"], name="one_revision_a_number"),
            models.UniqueConstraint(fields=["track", "edit_id"], name="one_revision_an_edit"),
        ]

    def __str__(self) -> str:
        return f"Revision {self.number}"


def is_live(label: str = "", head: str = "track__head") -> Q:
    """Match the labels of each track's newest revision. `label` is the lookup that leads to one."""
    stays = Q((f"{label}removed_in", None)) | Q((f"{label}removed_in__gt", F(head)))
    return stays & Q((f"{label}added_in__lte", F(head)))


class Label(models.Model):
    """One version of a label, alive from the revision that added it to the one that removed it.

    Either may lie ahead of the track's head, and not count yet: read with `is_live` or `labels_at`.
    An erased track leaves its labels behind, where no reader finds them, for `leftovers` to delete
    in short transactions. So the database checks neither of the foreign keys.
    """

    track = models.ForeignKey(
        Track, models.DO_NOTHING, related_name="labels", db_index=False, db_constraint=False
    )
    uid = models.CharField(max_length=64)
    """Stays the same from version to version."""
    kind = models.CharField(max_length=10, choices=LabelKind, default=LabelKind.ACTIVITY)
    start_us = models.BigIntegerField()
    end_us = models.BigIntegerField()
    activity = models.ForeignKey(
        Activity, models.DO_NOTHING, null=True, related_name="labels", db_constraint=False
    )
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.PERSON)
    text = models.TextField(blank=True)
    added_in = models.PositiveIntegerField()
    removed_in = models.PositiveIntegerField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["track", "removed_in", "end_us"]),
            models.Index(fields=["track", "added_in"]),
            # For an erasure, which looks for names in the few labels that have a text.
            models.Index(fields=["track"], condition=~Q(text=""), name="labels_with_text"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["track", "uid"], condition=Q(removed_in=None), name="one_live_version"
            ),
            models.CheckConstraint(
                condition=Q(start_us__gte=0, end_us__gte=F("start_us")), name="ends_after_start"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.activity or self.kind} at {self.start_us / 1e6:g}–{self.end_us / 1e6:g} s"
