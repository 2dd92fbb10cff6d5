from django.db import models
from django.urls import reverse

from annotations.models import Tier
from harweb.accounts.models import User
from harweb.jobs.models import Job
from harweb.projects.models import Binnable, Project


class Experiment(Binnable):
    """A recogniser tried on a project, with all that it takes to run it again."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="experiments")
    tier = models.ForeignKey(Tier, models.CASCADE, related_name="experiments")
    name = models.CharField(max_length=200)
    notes = models.TextField(blank=True)
    method = models.CharField(max_length=100)
    parameters = models.JSONField(default=dict)
    protocol = models.CharField(max_length=30, blank=True)
    seed = models.BigIntegerField(default=0)
    versions = models.JSONField(default=dict)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("experiment", args=[self.pk])
