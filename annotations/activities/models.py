from typing import ClassVar, NotRequired, Required, Self, TypedDict

from django.db import models

from harweb.projects.models import Project, ProjectPart


class Tier(ProjectPart):
    """A set of activities of which at most one holds at a time."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="tiers")
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["project", "name"], name="one_tier_a_name")]

    def __str__(self) -> str:
        return self.name


class ActivityFields(TypedDict, total=False):
    """An activity as harweb.json describes it."""

    name: Required[str]
    colour: str
    hotkey: str
    start_criterion: str
    stop_criterion: str
    groups: dict[str, str]


class TierFields(TypedDict):
    """A tier as harweb.json describes it."""

    name: str
    activities: NotRequired[list[ActivityFields]]


class InUse(models.Manager["Activity"]):
    def get_queryset(self) -> models.QuerySet["Activity"]:
        return super().get_queryset().filter(archived=False)


class Activity(ProjectPart):
    project_path = "tier__project"

    tier = models.ForeignKey(Tier, models.CASCADE, related_name="activities")
    name = models.CharField(max_length=200)
    key = models.TextField()
    """The name with letter case and Unicode form evened out."""
    colour = models.CharField(max_length=7)
    hotkey = models.CharField(max_length=1, blank=True)
    start_criterion = models.TextField(blank=True)
    stop_criterion = models.TextField(blank=True)
    groups: "models.JSONField[dict[str, str], dict[str, str]]" = models.JSONField(
        default=dict, blank=True
    )
    """Grouping → group: `{"intensity": "vigorous", "parent": "tools"}`."""
    archived = models.BooleanField(default=False)
    """Deleted or merged away, but kept because old revisions name it."""
    merged_into = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")

    objects: ClassVar[models.Manager["Activity"]] = InUse()
    with_archived: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["tier", "key"], condition=models.Q(archived=False), name="one_spelling"
            )
        ]

    def __str__(self) -> str:
        return self.name
