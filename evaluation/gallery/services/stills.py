"""One frame of a video, as a small picture."""

from fractions import Fraction

import av
import numpy as np

from annotations.core.time import US_PER_S
from annotations.signals.channels import Kind
from annotations.signals.media import open_media
from annotations.signals.video import picture_track
from annotations.trials.models import Stream
from harweb.errors import InputError

_LONGEST_SIDE = 400


def still_of(stream: Stream, at_us: int) -> bytes:
    """Return, as JPEG, the frame that is shown at a moment of the video's own clock."""
    if not (stream.kind == Kind.VIDEO and stream.media):
        raise InputError(f"{stream} is not a video that is ready to play.")
    with open_media(stream.trial.folder / stream.media) as container:
        track, shown = picture_track(container), None
        container.seek(min(max(at_us, 0), stream.duration_us))
        for frame in container.decode(track) if track else ():
            if shown and (frame.time or 0) * US_PER_S > at_us:
                break
            shown = frame
        if shown is None:
            raise InputError(f"The video has no frame at {at_us / US_PER_S:g} s.")
        return _as_jpeg(shown)


def _as_jpeg(frame: av.VideoFrame) -> bytes:
    shrink = min(_LONGEST_SIDE / max(frame.width, frame.height), 1)
    width, height = (max(round(side * shrink / 2) * 2, 2) for side in (frame.width, frame.height))
    pixels = frame.reformat(width, height, "rgb24").to_ndarray()
    upright = np.ascontiguousarray(np.rot90(pixels, round(frame.rotation / 90)), np.uint8)
    picture = av.VideoFrame.from_ndarray(upright, format="rgb24").reformat(format="yuvj420p")
    codec = av.CodecContext.create("mjpeg", "w")
    codec.width, codec.height, codec.pix_fmt = picture.width, picture.height, "yuvj420p"
    codec.time_base = Fraction(1)
    return b"".join(bytes(packet) for packet in [*codec.encode(picture), *codec.encode(None)])
