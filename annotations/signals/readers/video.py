"""Videos: the pictures stay in their file, and the sound track becomes a stream."""

from dataclasses import replace
from pathlib import Path

from annotations.signals.channels import Kind
from annotations.signals.media import (
    PREVIEW_FRAMES,
    open_media,
    recorded_at,
    start_of,
    store_sound_track,
)
from annotations.signals.naming import guess_placement
from annotations.signals.reading import Reading, ReadStream, SensorSource
from annotations.signals.video import describe_video, picture_track
from harweb.errors import InputError


def read(source: SensorSource, folder: Path) -> Reading:
    streams = []
    with open_media(source.path) as container:
        if picture_track(container):
            video = describe_video(source.path)
            streams.append(
                ReadStream(
                    name=source.stem,
                    kind=Kind.VIDEO.value,
                    placement=source.options.placement or guess_placement(source.stem),
                    channels=(),
                    folder=None,
                    count=round(video.duration_us * video.rate_hz / 1e6),
                    rate_hz=video.rate_hz,
                    duration_us=video.duration_us,
                    start=recorded_at(container),
                    video=video,
                )
            )
        if container.streams.audio and (source.options.sound_track or not streams):
            name = f"{source.stem} sound" if streams else source.stem
            sound = store_sound_track(container, source, folder / str(len(streams)), name)
            # A player's time runs from the earliest track.
            zero_us = min(
                start_of(track) for track in container.streams if track.type in ("audio", "video")
            )
            streams.append(replace(sound, first_us=sound.first_us - max(zero_us, 0)))
    if not streams:
        raise InputError("The file holds neither pictures nor sound. Export it again.")
    partial = source.first_part_only and streams[-1].count >= PREVIEW_FRAMES
    return Reading(
        "video" if streams[0].video else "sound", shape(source), tuple(streams), partial=partial
    )


def shape(source: SensorSource) -> str:
    return "video-" + "".join(filter(str.isalpha, source.stem.lower()))[:40]
