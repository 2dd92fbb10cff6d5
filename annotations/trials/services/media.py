"""Give each video stream a file that browsers can play."""

from collections.abc import Mapping
from typing import Any, TypedDict

from annotations.signals.channels import Kind
from annotations.trials.models import Stream
from annotations.uploads.models import Original
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job
from harweb.projects.access import require
from harweb.roles import Role

CONVERT_VIDEO = "convert-video"


class ConversionArguments(TypedDict):
    stream: int


def make_playable(
    stream: Stream, original: Original, video: Mapping[str, Any], user: User | None
) -> None:
    if not video:
        return
    if video["playable"]:
        stream.media, stream.media_type = original.file, video["content_type"]
        stream.save(update_fields=["media", "media_type"])
    else:
        queue_conversion(stream, user)


def request_conversion(stream: Stream, user: User) -> Job:
    require(user, stream.trial.project_id, Role.REVIEWER)
    if stream.kind != Kind.VIDEO:
        raise ConflictError(f"{stream} is not a video.")
    return queue_conversion(stream, user)


def queue_conversion(stream: Stream, user: User | None) -> Job:
    trial = stream.trial
    return start_job(
        CONVERT_VIDEO,
        f"Converting the video {stream} of {trial}",
        ConversionArguments(stream=stream.pk),
        project=trial.project,
        user=user,
        link=trial.get_absolute_url(),
        about=trial,
    )
