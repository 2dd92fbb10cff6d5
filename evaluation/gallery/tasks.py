"""Ranking an activity's labels by oddness, where too many are new for a request to do it."""

from typing import cast

from annotations.activities.models import Activity
from annotations.tracks.models import Track
from evaluation.gallery.services.events import labels_of
from evaluation.gallery.services.ranking import RankArguments, oddness_of
from harweb.jobs.attempt import Attempt


def rank(attempt: Attempt) -> None:
    arguments, user = cast(RankArguments, attempt.arguments), attempt.job.started_by
    activity = Activity.objects.filter(pk=arguments["activity"]).first()
    if activity and user:
        track = Track.objects.filter(pk=arguments["track"] or 0).first()
        oddness_of(user, activity, labels_of(user, activity, track), attempt.report)
