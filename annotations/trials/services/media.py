"""Give each video stream a file that browsers can play."""

import uuid
from collections.abc import Mapping
from typing import Any

from annotations.trials.models import Stream
from annotations.uploads.models import Original
from harweb.accounts.models import User
from harweb.files import atomic_file
from harweb.jobs.attempt import Attempt
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job

CONVERT_VIDEO = "convert-video"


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


def queue_conversion(stream: Stream, user: User | None) -> Job:
    trial = stream.trial
    return start_job(
        CONVERT_VIDEO,
        f"Converting the video {stream} of {trial}",
        {"stream": stream.pk},
        project=trial.project,
        user=user,
        link=trial.get_absolute_url(),
        about=trial,
    )


def convert(attempt: Attempt) -> None:
    from annotations.signals.video import convert_video

    original = Original.objects.filter(streams=attempt.arguments["stream"]).first()
    if original is None:  # The stream was deleted while the job waited.
        return
    folder, media = original.trial.folder, f"media/{uuid.uuid4().hex}.mp4"
    with atomic_file(folder / media) as partial:
        convert_video(folder / original.file, partial, attempt.report)
    with attempt.committing():
        original.streams.filter(pk=attempt.arguments["stream"]).update(
            media=media, media_type="video/mp4"
        )
