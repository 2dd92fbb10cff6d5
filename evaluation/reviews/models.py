"""What people conclude about results."""

from django.db import models

from annotations.trials.models import Trial
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from harweb.accounts.models import User
from harweb.projects.models import Project


class VerdictKind(models.TextChoices):
    LABEL_WRONG = "label_wrong", "Label wrong"
    MODEL_WRONG = "model_wrong", "Model wrong"
    UNCLEAR = "unclear", "Unclear"


class Verdict(models.Model):
    """One person's word on whether the label or the model is wrong. It outlives re-scoring."""

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="verdicts")
    variant = models.CharField(max_length=200, blank=True)
    trial = models.ForeignKey(Trial, models.CASCADE, related_name="+")
    start_us = models.BigIntegerField()
    end_us = models.BigIntegerField()
    verdict = models.CharField(max_length=20, choices=VerdictKind)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["experiment", "variant", "trial", "start_us", "end_us", "author"],
                name="one_verdict_an_error_each",
            )
        ]

    def __str__(self) -> str:
        return self.get_verdict_display()


class Decision(models.TextChoices):
    SIGNED_OFF = "signed_off", "Signed off"
    CHANGES_REQUESTED = "changes_requested", "Changes requested"


class SignOff(models.Model):
    """A reviewer's decision on one result of an experiment. The newest on it stands."""

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="sign_offs")
    result = models.ForeignKey(Result, models.CASCADE, null=True, related_name="sign_offs")
    """None only where an older release left no trace of which it was."""
    reviewer = models.ForeignKey(User, models.PROTECT, related_name="+")
    decision = models.CharField(max_length=20, choices=Decision)
    note = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_decision_display()} by {self.reviewer}"


class Baseline(models.Model):
    """What a project's other results are compared with: its newest scoring."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="baseline")
    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="+")
    variant = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"Baseline of {self.project}"
