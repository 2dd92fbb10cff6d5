"""Describe a video, and convert one that browsers cannot play."""

from bisect import bisect_left
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer, OutputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from annotations.core.time import US_PER_S
from annotations.signals.media import open_media
from annotations.signals.reading import Progress, VideoInfo
from harweb.errors import InputError
from harweb.files import atomic_file

_PLAYABLE = {
    "video/mp4": ({"h264", "vp9", "av1"}, {"aac", "mp3", "opus"}),
    "video/webm": ({"vp8", "vp9", "av1"}, {"opus", "vorbis"}),
}
_LONGEST_SIDE = 1920
_TICK = Fraction(1, 90_000)
_SOUND_RATE_HZ = 48_000
_FRAMES_EACH_SIDE = 100
_MOST_REORDERED = 16
"""Frames are stored in the order of decoding, at most this far from the order of showing."""


def picture_track(container: InputContainer) -> VideoStream | None:
    """Cover art is no video."""
    moving = (t for t in container.streams.video if not t.disposition & Disposition.attached_pic)
    return next(moving, None)


def describe_video(path: Path) -> VideoInfo:
    with open_media(path) as container:
        track = _readable_track(container)
        content_type = "video/webm" if "matroska" in container.format.name else "video/mp4"
        pictures, sounds = _PLAYABLE[content_type]
        codec = track.codec_context.codec.canonical_name
        playable = (
            container.format.name.startswith(("mov", "matroska"))
            and codec in pictures
            and track.codec_context.pix_fmt in ("yuv420p", "yuvj420p")
            and all(
                sound.codec_context and sound.codec_context.codec.canonical_name in sounds
                for sound in container.streams.audio[:1]
            )
            # A browser's own recordings state no length, and cannot be sought in.
            and bool(container.duration)
        )
        duration_us = container.duration or _measure_duration_us(container, track)
        width, height = track.codec_context.width, track.codec_context.height
        rate_hz = float(_frame_rate(track))
        return VideoInfo(width, height, rate_hz, duration_us, codec, playable, content_type)


def frame_times_us(path: Path, around_us: int) -> list[int]:
    """Return the times of consecutive frames on both sides of a moment, with no decoding."""
    with open_media(path) as container:
        track = _readable_track(container)
        back_us = US_PER_S
        while True:
            from_us = max(around_us - back_us, 0)
            times = _frame_times_from(container, track, from_us, around_us)
            at = bisect_left(times, around_us)
            if at > _MOST_REORDERED or not from_us:
                return times[max(at - _FRAMES_EACH_SIDE, 0) : at + _FRAMES_EACH_SIDE]
            back_us *= 4


def _frame_times_from(
    container: InputContainer, track: VideoStream, from_us: int, around_us: int
) -> list[int]:
    container.seek(from_us)
    times, later = [], 0
    for packet in container.demux(track):
        if packet.pts is None or packet.pts < 0:
            continue
        times.append(round(packet.pts * packet.time_base * US_PER_S))
        later += times[-1] >= around_us
        if later > _FRAMES_EACH_SIDE + _MOST_REORDERED:
            break
    return sorted(times)


def convert_video(source: Path, target: Path, progress: Progress | None = None) -> None:
    """Write H.264 and AAC in an MP4, upright, in square pixels, each frame at its own time."""
    duration_s = describe_video(source).duration_us / US_PER_S
    with (
        open_media(source) as container,
        atomic_file(target) as partial,
        av.open(str(partial), "w", format="mp4", options={"movflags": "+faststart"}) as output,
    ):
        track = _readable_track(container)
        track.codec_context.thread_type = "AUTO"
        zero_s = max(container.start_time or 0, 0) / US_PER_S
        pictures = _PictureEncoder(output, track, _first_picture(source))
        sounds = [sound for sound in container.streams.audio[:1] if sound.codec_context]
        sound = output.add_stream("aac", rate=_SOUND_RATE_HZ, layout="stereo") if sounds else None
        for number, frame in enumerate(container.decode(track, *sounds)):
            assert isinstance(frame, av.VideoFrame | av.AudioFrame)
            time_s = None if frame.time is None else frame.time - zero_s
            if isinstance(frame, av.VideoFrame):
                pictures.add(frame, time_s)
            elif sound:
                if time_s is not None:
                    frame.time_base = Fraction(1, frame.sample_rate)
                    frame.pts = round(time_s * frame.sample_rate)
                output.mux(sound.encode(frame))
            if progress and number % 100 == 0:
                progress(min(max(time_s or 0, 0) / duration_s, 1.0))
        output.mux(pictures.stream.encode(None))
        if sound:
            output.mux(sound.encode(None))


class _PictureEncoder:
    def __init__(self, output: OutputContainer, track: VideoStream, first: av.VideoFrame) -> None:
        self._output = output
        self._rate = _frame_rate(track)
        self._quarter_turns = round(first.rotation / 90) % 4
        self._last_tick = -1
        shown = (first.width * _pixel_aspect(track), first.height)
        shrink = min(_LONGEST_SIDE / max(shown), 1.0)
        sides = [max(round(side * shrink) // 2 * 2, 2) for side in shown]
        # A key frame each second keeps seeking quick.
        options = {"preset": "veryfast", "crf": "23", "g": str(max(round(self._rate), 1))}
        self.stream = output.add_stream("libx264", rate=self._rate, options=options)
        self._codec = self.stream.codec_context
        self._codec.width, self._codec.height = sides[:: -1 if self._quarter_turns % 2 else 1]
        self._codec.pix_fmt = "yuv420p"
        self._codec.time_base = _TICK

    def add(self, frame: av.VideoFrame, time_s: float | None) -> None:
        if self._quarter_turns:
            turned = np.rot90(frame.to_ndarray(format="rgb24"), self._quarter_turns)
            frame = av.VideoFrame.from_ndarray(
                np.ascontiguousarray(turned, np.uint8), format="rgb24"
            )
        frame = frame.reformat(self._codec.width, self._codec.height, "yuv420p")
        tick = self._last_tick + 1 / self._rate / _TICK if time_s is None else time_s / _TICK
        self._last_tick = max(round(tick), self._last_tick + 1)
        frame.pts, frame.time_base = self._last_tick, _TICK
        frame.pict_type = av.video.frame.PictureType.NONE
        self._output.mux(self.stream.encode(frame))


def _readable_track(container: InputContainer) -> VideoStream:
    track = picture_track(container)
    if not track or not track.codec_context or not track.codec_context.width:
        raise InputError("The pictures are in a codec that cannot be read. Export as H.264 MP4.")
    return track


def _frame_rate(track: VideoStream) -> Fraction:
    """PyAV 19 gives a rational of its own, which cannot be rounded."""
    rate = track.average_rate or track.guessed_rate
    return Fraction(rate.numerator, rate.denominator) if rate else Fraction(30)


def _pixel_aspect(track: VideoStream) -> float:
    """Camcorders store pixels that are to be shown wider than they are tall."""
    ratio = track.sample_aspect_ratio or track.codec_context.sample_aspect_ratio
    return ratio.numerator / ratio.denominator if ratio else 1.0


def _first_picture(path: Path) -> av.VideoFrame:
    with open_media(path) as container:
        for frame in container.decode(_readable_track(container)):
            return frame
    raise InputError("The video holds no pictures. Export it again.")


def _measure_duration_us(container: InputContainer, track: VideoStream) -> int:
    ends = (
        (packet.pts + (packet.duration or 0)) * packet.time_base
        for packet in container.demux(track)
        if packet.pts is not None
    )
    if not (end_us := round(max(ends, default=0) * US_PER_S)) > 0:
        raise InputError("The video holds no pictures. Export it again.")
    return end_us
