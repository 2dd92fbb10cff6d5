"""A trial of sound, video and motion, made as files and ingested, for the timeline's tests."""

import av
import numpy as np
import soundfile

from annotations.uploads.services.ingest_path import ingest_path

FRAMES_PER_SECOND = 25
SOUND_RATE_HZ = 8_000
BITS = 10
BIT_PIXELS = 16


def write_video(path, seconds):
    """Each frame shows its own number, as a row of black and white squares, lowest bit first."""
    with av.open(str(path), "w") as container:
        track = container.add_stream("libvpx", FRAMES_PER_SECOND, {"deadline": "realtime"})
        codec = track.codec_context
        codec.width, codec.height, codec.gop_size = BITS * BIT_PIXELS, 96, FRAMES_PER_SECOND
        for number in range(seconds * FRAMES_PER_SECOND):
            bits = (number >> np.arange(BITS) & 1).repeat(BIT_PIXELS).astype(np.uint8)
            frame = av.VideoFrame.from_ndarray(np.tile(255 * bits, (codec.height, 1)), "gray")
            container.mux(track.encode(frame))
        container.mux(track.encode())


def write_sound(path, seconds):
    """A 1 kHz tone in the first half, and silence after."""
    times = np.arange(seconds * SOUND_RATE_HZ) / SOUND_RATE_HZ
    soundfile.write(
        path, 0.5 * np.sin(2_000 * np.pi * times) * (times < seconds / 2), SOUND_RATE_HZ
    )


def write_motion(path, seconds, early_s=0.0):
    """Stillness with three jolts, which a sensor that was started late sees `early_s` sooner."""
    times = np.arange(seconds * 50) / 50
    values = np.random.default_rng(round(100 * early_s)).normal([0, 0, 1], 0.01, (len(times), 3))
    for share in (0.2, 0.45, 0.8):
        since = times + early_s - share * seconds
        values[:, 0] += 2 * np.exp(-((since / 0.15) ** 2)) * np.cos(30 * since)
    header = "time_s,acc_x (g),acc_y (g),acc_z (g)"
    np.savetxt(path, np.c_[times, values], "%.4f", ",", header=header, comments="")


def make_filmed_trial(project, scratch, seconds=20, ankle_early_s=1.5):
    folder = scratch / "filmed" / "s1" / "filmed"
    folder.mkdir(parents=True)
    write_video(folder / "camera.webm", seconds)
    write_sound(folder / "wrist_mic.wav", seconds)
    write_motion(folder / "wrist_acc.csv", seconds)
    write_motion(folder / "ankle_acc.csv", seconds, ankle_early_s)
    assert not ingest_path(project, scratch / "filmed").problems
    return project.trials.get(name="filmed")
