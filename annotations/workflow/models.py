from django.db import models

from annotations.tracks.models import Track


class SettledRange(models.Model):
    """Where an adjudicator said that the ground truth is right, which no label shows of NULL."""

    track = models.ForeignKey(Track, models.CASCADE, related_name="settled_ranges")
    start_us = models.BigIntegerField()
    end_us = models.BigIntegerField()

    class Meta:
        ordering = ["start_us"]

    def __str__(self) -> str:
        return f"{self.start_us / 1e6:g}–{self.end_us / 1e6:g} s"
