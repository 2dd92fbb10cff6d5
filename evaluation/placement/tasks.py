"""The job behind `harweb locate` and the placement page."""

from typing import Any

from annotations.activities.models import Activity
from evaluation.placement.services.studies import arguments_of, locate
from harweb.errors import InputError
from harweb.jobs.attempt import Attempt


def study(attempt: Attempt) -> dict[str, Any]:
    arguments = arguments_of(attempt.job)
    activity = Activity.objects.filter(pk=arguments["activity"]).first()
    if activity is None:
        raise InputError("The activity was removed meanwhile. Choose another.")
    return locate(
        activity,
        arguments["method"],
        arguments["parameters"],
        lambda share: attempt.report(share, "Leaving out one subject at a time"),
    )
