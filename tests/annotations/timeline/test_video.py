from fractions import Fraction

import av
import numpy as np
import pytest

from annotations.signals.video import convert_video, describe_video, frame_times_us

FRAME_TIMES_MS = [*range(0, 6000, 20), *range(6000, 12000, 1500), *range(12000, 15000, 10)]


def write(path, times_ms, codec="libx264", pixel_aspect=1):
    with av.open(str(path), "w") as container:
        track = container.add_stream(codec, 25, {"g": "30", "bf": "2"})
        context = track.codec_context
        context.width, context.height, context.time_base = 48, 32, Fraction(1, 1000)
        context.sample_aspect_ratio = Fraction(pixel_aspect)
        for time_ms in times_ms:
            frame = av.VideoFrame.from_ndarray(np.zeros((32, 48), np.uint8), "gray")
            frame.pts, frame.time_base = time_ms, context.time_base
            container.mux(track.encode(frame))
        container.mux(track.encode())
    return path


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_frames_of_a_varying_rate_are_listed_with_none_skipped(tmp_path, name):
    path = write(tmp_path / name, FRAME_TIMES_MS)
    for at in (0, 1, 30, 150, 301, 304, 500, len(FRAME_TIMES_MS) - 1):
        found = [us // 1000 for us in frame_times_us(path, FRAME_TIMES_MS[at] * 1000)]
        first = FRAME_TIMES_MS.index(found[0])
        assert found == FRAME_TIMES_MS[first : first + len(found)]
        assert set(FRAME_TIMES_MS[max(at - 1, 0) : at + 2]) <= set(found)


def test_conversion_keeps_the_shape_of_a_picture_with_wide_pixels(tmp_path):
    source = write(tmp_path / "a.mkv", range(0, 200, 40), "mpeg4", Fraction(4, 3))
    convert_video(source, tmp_path / "a.mp4")
    video = describe_video(tmp_path / "a.mp4")
    assert (video.width, video.height) == (64, 32)
