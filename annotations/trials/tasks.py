"""The jobs that convert a video for browsers, read a stream again, and rebuild its samples."""

import uuid
from typing import cast

from annotations.trials.models import Stream
from annotations.trials.services.damage import rebuild_samples
from annotations.trials.services.media import ConversionArguments
from annotations.trials.services.rebuilding import RebuildArguments
from annotations.trials.services.rereading import RereadArguments, entry_for
from annotations.uploads.models import Original
from annotations.uploads.services.ingest import Ingest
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


def read_again(attempt: Attempt) -> None:
    arguments = cast(RereadArguments, attempt.arguments)
    stream = Stream.objects.filter(pk=arguments["stream"], trial__deleted_at=None).first()
    if stream is None:
        return
    entry, location = entry_for(stream, arguments)
    ingest = Ingest(
        stream.trial.project, attempt.job.started_by, attempt.report, attempt.committing
    )
    [outcome] = ingest.run([entry], {entry.path: location})
    if outcome.error:
        raise outcome.error


def rebuild(attempt: Attempt) -> None:
    arguments = cast(RebuildArguments, attempt.arguments)
    if stream := Stream.objects.filter(**arguments).first():
        rebuild_samples(stream, lambda share: attempt.report(share, "Reading the original"))
