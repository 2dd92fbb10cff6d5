"""Sound from any container into a store, and the opening of media files with FFmpeg."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer

from annotations.core.options import is_rate
from annotations.signals.channels import Channel, Kind, Quantity
from annotations.signals.corrections import correct_channels
from annotations.signals.naming import guess_placement
from annotations.signals.pyramid import Values
from annotations.signals.reading import ReadStream, SensorSource
from annotations.signals.store import StoreWriter
from harweb import limits
from harweb.errors import InputError

BLOCK_FRAMES = 1 << 18
PREVIEW_FRAMES = 8 * BLOCK_FRAMES
# FFmpeg goes by content, and some of its formats are playlists that name other files or hosts.
_CONTAINERS = "mov,matroska,avi,mpegts,mp3,aac,ogg,flac,wav,w64,aiff,caf"
# Cameras write tags in any encoding. PyAV 19 always bears that, and earlier ones must be told to.
_ANY_METADATA: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)


@contextmanager
def open_media(path: Path) -> Iterator[InputContainer]:
    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "file"}
    try:
        with av.open(str(path.resolve()), "r", options=options, **_ANY_METADATA) as container:
            yield container
    except av.FFmpegError as error:
        raise InputError(
            f"This is not a sound or video file that can be read ({error.strerror}). "
            "Copy it again, or export it as WAV or MP4."
        ) from None


def recorded_at(container: InputContainer) -> datetime | None:
    """Only Apple's tag is the start; `creation_time` is the end on many cameras."""
    try:
        return datetime.fromisoformat(container.metadata["com.apple.quicktime.creationdate"])
    except (KeyError, ValueError):
        return None


def store_sound(
    blocks: Iterable[Values], rate_hz: float, source: SensorSource, folder: Path, name: str
) -> ReadStream:
    """Take blocks of shape (frames, channels), from -1 to 1."""
    if not is_rate(rate_hz):
        raise InputError(f"The file states a rate of {rate_hz} Hz. Export it again.")
    writer = None
    for block in blocks:
        if not writer:
            limits.COLUMNS.check(block.shape[1])
            writer = StoreWriter(folder, _channels(block.shape[1], source), rate_hz)
        writer.append(block)
        limits.UNPACKED_BYTES.check(4 * writer.count * block.shape[1])
        if source.first_part_only and writer.count >= PREVIEW_FRAMES:
            break
    if not writer or not writer.count:
        raise InputError("The file holds no sound. Export it again.")
    writer.finish()
    return ReadStream.of_store(
        folder,
        name=name,
        kind=source.options.kind or Kind.AUDIO.value,
        placement=source.options.placement or guess_placement(source.stem),
    )


def store_sound_track(
    container: InputContainer, source: SensorSource, folder: Path, name: str
) -> ReadStream:
    track = container.streams.audio[0]
    if not track.codec_context:
        raise InputError("The sound is in a codec that cannot be read. Export it as WAV or AAC.")
    blocks = _gathered(_decoded(container, source))
    stream = store_sound(blocks, track.codec_context.sample_rate, source, folder, name)
    return replace(stream, first_us=start_of(track), start=recorded_at(container))


def start_of(track: av.stream.Stream) -> int:
    return round((track.start_time or 0) * (track.time_base or 0) * 1_000_000)


def _channels(count: int, source: SensorSource) -> list[Channel]:
    channels = [
        Channel("sound" if count == 1 else f"sound {number}", Quantity.SOUND.value, str(number))
        for number in range(1, count + 1)
    ]
    return correct_channels(channels, source.options)


def _decoded(container: InputContainer, source: SensorSource) -> Iterator[Values]:
    """Keep every frame at its own time: what is lost between two frames is missing."""
    track = container.streams.audio[0]
    rate, size = track.codec_context.sample_rate, source.path.stat().st_size
    resampler = av.AudioResampler(format="fltp", layout=track.codec_context.layout, rate=rate)
    count, first_s = 0, None
    for number, packet in enumerate(container.demux(track)):
        try:
            frames = [plain for frame in packet.decode() for plain in resampler.resample(frame)]
        except (av.FFmpegError, ValueError):
            source.remarks.warn("Part of the sound is damaged and is missing.")
            continue
        for frame in frames:
            values = frame.to_ndarray().T.astype(np.float32, copy=False)
            if frame.time is not None:
                first_s = frame.time if first_s is None else first_s
                lost = round((frame.time - first_s) * rate) - count
                if 0.05 * rate < lost < 60 * rate:
                    yield np.full((lost, values.shape[1]), np.nan, dtype=np.float32)
                    count += lost
            yield values
            count += len(values)
        if packet.pos and number % 1000 == 0:
            source.progress(min(packet.pos / size, 1.0))


def _gathered(pieces: Iterable[Values]) -> Iterator[Values]:
    waiting: list[Values] = []
    count = 0
    for piece in pieces:
        waiting.append(piece)
        count += len(piece)
        if count >= BLOCK_FRAMES:
            yield np.vstack(waiting)
            waiting, count = [], 0
    if waiting:
        yield np.vstack(waiting)
