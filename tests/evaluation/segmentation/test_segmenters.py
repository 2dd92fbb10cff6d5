from dataclasses import replace

import numpy as np
import pytest

from annotations.signals.channels import Channel
from annotations.signals.recording import Alignment, Recording, Samples, Stream
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import resolve
from evaluation.segmentation.segmenters import SEGMENTERS
from harweb.errors import InputError

BURST = [[31.25, 35.25]]


def sound(rate_hz, burst, seconds=40):
    """A steady room, and from 31.25 s to 35.25 s a tone of the given level."""
    times = np.arange(round(seconds * rate_hz)) / rate_hz
    during = (times >= 31.25) & (times < 35.25)
    room = 0.01 * (np.sin(2 * np.pi * 130 * times) + np.sin(2 * np.pi * 710 * times))
    return (room + burst * during * np.sin(2 * np.pi * 440 * times)).astype(np.float32)


def microphone(name, placement, rate_hz, *columns):
    channels = tuple(Channel(f"sound_{n}", "sound", str(n + 1)) for n in range(len(columns)))
    return Stream(name, "audio", placement, channels, Samples(np.column_stack(columns), rate_hz))


def pair(near=None, far=None):
    return [
        microphone("wrist_mic", "wrist", 2000, sound(2000, 0.2) if near is None else near),
        microphone("arm_mic", "arm", 2000, sound(2000, 0.05) if far is None else far),
    ]


def segment(streams, name="intensity", **given):
    recording, log = Recording("s/t", "s", 40_000_000, tuple(streams)), Log()
    segmenter = SEGMENTERS[name]
    settings = resolve(segmenter.parameters, given)
    segmenter.check(recording, settings)
    found = segmenter.find(recording, settings, log)
    return (found.segments / 1e6).tolist(), " ".join(log.warnings)


def test_sound_that_is_louder_at_the_wrist_becomes_a_segment():
    assert segment(pair()) == (BURST, "")


def test_the_threshold_applies_to_the_difference_of_the_two_ratios():
    # Energies of 4 to 1 give 4 - 1/4.
    streams = pair(2 * sound(2000, 0), sound(2000, 0))
    assert segment(streams, threshold=3.7)[0] == [[0, 40]]
    assert segment(streams, threshold=3.8)[0] == []


@pytest.mark.parametrize("rate_hz", [2000, 4000, 11025, 44100, 7999.5])
def test_microphones_of_different_rates_measure_alike(rate_hz):
    near, far = pair()[0], microphone("arm_mic", "arm", rate_hz, sound(rate_hz, 0.05))
    segments, _ = segment([near, far], smoothing="none", threshold=0.05)
    np.testing.assert_allclose(segments, BURST, atol=0.06)


def test_an_offset_of_half_a_sample_dulls_neither_microphone():
    near, far = pair()
    streams = [near, replace(far, alignment=Alignment(offset_us=250))]
    assert segment(streams, threshold=0.05)[0] == BURST


def test_segments_lie_on_the_trials_clock():
    streams = [replace(stream, alignment=Alignment(offset_us=-2_000_000)) for stream in pair()]
    assert segment(streams)[0] == [[29.25, 33.25]]


def test_a_stereo_file_is_near_on_the_left_unless_told_otherwise():
    near, far = sound(2000, 0.2), sound(2000, 0.05)
    segments, warnings = segment([microphone("both", "", 2000, near, far)])
    assert segments == BURST
    assert "both, channel 1 is taken as near" in warnings
    swapped = [microphone("both", "", 2000, far, near)]
    assert segment(swapped, near="right") == (BURST, "")
    assert segment(swapped, far="left") == (BURST, "")


def test_two_stereo_files_are_compared_with_each_other():
    streams = [
        microphone(name, name, 2000, *[sound(2000, level)] * 2)
        for name, level in (("arm", 0.05), ("wrist", 0.2))
    ]
    assert segment(streams) == (BURST, "")


def test_one_sound_in_both_channels_is_pointed_out():
    twice = microphone("both", "wrist", 2000, *[sound(2000, 0.2)] * 2)
    assert "hold the same sound" in segment([twice])[1]


def test_a_short_microphone_finds_nothing_beyond_its_end():
    segments, warnings = segment(pair(far=sound(2000, 0.05, seconds=33.25)))
    assert segments == [[31.25, 33.25]]
    assert "arm_mic has no samples for 17%" in warnings


def test_a_gap_between_timestamps_is_not_of_interest():
    near, far = pair()
    kept = np.r_[0:10_000, 30_000:80_000]
    gappy = Samples(far.samples.values[kept], 2000, times_us=kept * 500)
    segments, warnings = segment([near, replace(far, samples=gappy)])
    assert segments == BURST
    assert "arm_mic has no samples for 25%" in warnings


@pytest.mark.parametrize("level", [0, 0.1])
def test_digital_silence_is_not_of_interest_at_any_threshold(level):
    far = microphone("arm_mic", "arm", 8000, np.full(320_000, level, dtype=np.float32))
    segments, warnings = segment([pair()[0], far], threshold=-5)
    assert segments == []
    assert "arm_mic is digitally silent for 100%" in warnings


def test_clipping_is_pointed_out():
    segments, warnings = segment(pair(near=np.clip(sound(2000, 3), -1, 1)))
    assert segments == BURST
    assert "wrist_mic is clipped" in warnings


def test_unmatched_microphones_are_pointed_out_and_can_be_corrected():
    streams = pair(far=sound(2000, 0.05) / 2)
    segments, warnings = segment(streams)
    assert segments == [[0, 40]]
    assert "6 dB louder in the near microphone" in warnings
    assert segment(streams, match_gain=True) == (BURST, "")
    assert segment(streams, far_gain_db=6)[0] == BURST


@pytest.mark.parametrize(
    ("count", "given", "message"),
    [
        (0, {}, "s/t has no microphone"),
        (1, {}, "s/t has no second microphone beside wrist_mic"),
        (2, {"far": "ankle"}, "no microphone 'ankle'. Choose from: arm/sound, wrist/sound"),
        (2, {"near": "arm", "far": "arm_mic"}, "near and far both name arm_mic"),
    ],
)
def test_a_missing_microphone_is_explained(count, given, message):
    with pytest.raises(InputError, match=message):
        segment(pair()[:count], **given)


def test_sliding_windows_need_no_microphone():
    assert segment([], "windows", window_s=15, step_s=15)[0] == [[0, 15], [15, 30], [30, 40]]
    assert segment([], "windows", window_s=5, step_s=20)[0] == [[0, 5], [20, 25]]
    assert segment([], "windows", window_s=30, step_s=10)[0] == [[0, 20], [20, 40]]
