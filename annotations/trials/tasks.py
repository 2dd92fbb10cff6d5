"""The job that converts a video for browsers."""

import uuid
from typing import cast

from annotations.trials.services.media import ConversionArguments
from annotations.uploads.models import Original
from harweb.files import atomic_file
from harweb.jobs.attempt import Attempt


def convert(attempt: Attempt) -> None:
    from annotations.signals.video import convert_video

    stream_id = cast(ConversionArguments, attempt.arguments)["stream"]
    original = Original.objects.filter(streams=stream_id).first()
    if original is None:  # The stream was deleted while the job waited.
        return
    folder, media = original.trial.folder, f"media/{uuid.uuid4().hex}.mp4"
    with atomic_file(folder / media) as partial:
        convert_video(folder / original.file, partial, attempt.report)
    with attempt.committing():
        original.streams.filter(pk=stream_id).update(media=media, media_type="video/mp4")
