"""A stream as bytes that a browser can play, readable from any position."""

import math
import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from annotations.core.time import US_PER_S
from annotations.signals.channels import Kind
from annotations.signals.recording import Alignment
from annotations.trials.models import Stream
from annotations.trials.services.loading import open_stream, store_of
from harweb.errors import InputError

_CHUNK_BYTES = 256 * 1024
_PLAYABLE_HZ = (8_000, 192_000)
_WAV_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_MOST_WAV_FRAMES = (2**32 - 1 - _WAV_HEADER.size) // 2
_FULL_SCALE = 32_000


class Media(Protocol):
    content_type: str
    size: int

    def read(self, first: int, stop: int) -> Iterator[bytes]: ...


class _File:
    def __init__(self, path: Path, content_type: str) -> None:
        self.path, self.content_type, self.size = path, content_type, path.stat().st_size

    def read(self, first: int, stop: int) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            file.seek(first)
            for at in range(first, stop, _CHUNK_BYTES):
                yield file.read(min(_CHUNK_BYTES, stop - at))


class _Sound:
    """A mono WAV file that is made from the store as it is read, on the stream's own clock.

    So what is heard is exactly what is drawn, whatever the upload's format, and gaps are silent.
    """

    content_type = "audio/wav"

    def __init__(self, stream: Stream) -> None:
        self._stream = replace(open_stream(stream), alignment=Alignment())
        seconds = max(stream.duration_us, 1) / US_PER_S
        rate_hz = int(np.clip(round(stream.rate_hz), *_PLAYABLE_HZ))
        self._rate_hz = min(rate_hz, int(_MOST_WAV_FRAMES / seconds))
        self.size = _WAV_HEADER.size + 2 * math.floor(seconds * self._rate_hz)
        summaries = store_of(stream).summary
        lows, highs, means = np.nan_to_num(
            np.array([(each.low, each.high, each.mean) for each in summaries], dtype=float).T
        ) * [channel.to_standard for channel in self._stream.channels]
        self._rest = means
        self._gain = _FULL_SCALE / (float(np.maximum(highs - means, means - lows).max()) or 1.0)

    def read(self, first: int, stop: int) -> Iterator[bytes]:
        if first < _WAV_HEADER.size:
            yield self._header()[first:stop]
        first, stop = max(first - _WAV_HEADER.size, 0), stop - _WAV_HEADER.size
        per_second = 2 * self._rate_hz
        for second in range(first // per_second, math.ceil(stop / per_second)):
            at = second * per_second
            yield self._second(second)[max(first - at, 0) : stop - at]

    def _second(self, second: int) -> bytes:
        values = self._stream.resample(second * US_PER_S, self._rate_hz, self._rate_hz)
        mixed = np.nan_to_num(values - self._rest).mean(axis=1)
        return (mixed * self._gain).astype("<i2").tobytes()

    def _header(self) -> bytes:
        pcm_mono = (b"fmt ", 16, 1, 1, self._rate_hz, 2 * self._rate_hz, 2, 16)
        data = (b"data", self.size - _WAV_HEADER.size)
        return _WAV_HEADER.pack(b"RIFF", self.size - 8, b"WAVE", *pcm_mono, *data)


def is_playable(stream: Stream) -> bool:
    return bool(stream.media or (stream.kind == Kind.AUDIO and stream.store))


def open_media(stream: Stream) -> Media:
    if not is_playable(stream):
        raise InputError(f"{stream} is neither sound nor a video that is ready to play.")
    if stream.media:
        return _File(stream.trial.folder / stream.media, stream.media_type)
    return _Sound(stream)


def frame_times(stream: Stream, around_us: int) -> list[float]:
    from annotations.signals.video import frame_times_us

    if not (stream.kind == Kind.VIDEO and stream.media):
        raise InputError(f"{stream} is not a video that is ready to play.")
    around_us = min(max(around_us, 0), stream.duration_us)
    return [us / US_PER_S for us in frame_times_us(stream.trial.folder / stream.media, around_us)]
