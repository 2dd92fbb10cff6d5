"""Small sensor files in every format, made on the spot."""

import gzip
import io
from datetime import datetime, timedelta
from fractions import Fraction

import av
import numpy as np
import polars as pl
import soundfile

RATE_HZ = 50
COUNT = 120
START = datetime(2024, 3, 14, 15, 59, 59)
HEADER = ["time (s)", "acc_x (m/s²)", "acc_y (m/s²)", "acc_z (m/s²)"]
SECONDS = np.arange(COUNT) / RATE_HZ
VALUES = (np.random.default_rng(0).normal(size=(COUNT, 3)) + np.array([0, 0, 9.8])).round(3)
SOUND_RATE_HZ = 16_000
TONE = (0.5 * np.sin(2 * np.pi * 440 * np.arange(SOUND_RATE_HZ) / SOUND_RATE_HZ)).astype("f4")


def table(header, row, count=COUNT, separator=","):
    """`row` is a format string, or a function of the row's index that returns one.

    It may use i, s, ms, us, ns (elapsed), unix_ms, at (a datetime) and x, y, z or xyz.
    """
    lines = [] if header is None else [header]
    for i in range(count):
        x, y, z = (f"{value:.3f}" for value in VALUES[i % COUNT])
        fields = {"i": i, "s": i / RATE_HZ, "ms": 20 * i, "us": 20_000 * i, "ns": 20_000_000 * i}
        fields |= {"unix_ms": 1_710_431_999_000 + 20 * i, "at": START + timedelta(seconds=i / 50)}
        fields |= {"x": x, "y": y, "z": z, "xyz": separator.join((x, y, z))}
        lines.append((row(i) if callable(row) else row).format(**fields))
    return "\n".join(lines) + "\n"


CLEAN = table(",".join(HEADER), "{s},{xyz}")
FRAME = pl.DataFrame(np.column_stack([SECONDS, VALUES]), schema=HEADER, orient="row")


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def sound(container):
    return written(lambda file: soundfile.write(file, TONE, SOUND_RATE_HZ, format=container))


def movie(container, picture_codec, sound_codec, rotation=0, title=""):
    """One second at ten frames a second, each frame brighter than the last."""

    def write(file):
        with av.open(file, "w", format=container) as output:
            pictures = picture_codec and output.add_stream(picture_codec, rate=10)
            sounds = sound_codec and output.add_stream(sound_codec, SOUND_RATE_HZ, layout="mono")
            for tagged in (output, *output.streams) if title else ():
                tagged.metadata["title"] = title
            if pictures:
                pictures.codec_context.width, pictures.codec_context.height = 64, 48
                if rotation:
                    pictures.set_display_rotation(rotation)
                for number in range(10):
                    shade = np.full((48, 64, 3), 20 * number, dtype=np.uint8)
                    output.mux(pictures.encode(av.VideoFrame.from_ndarray(shade, format="rgb24")))
                output.mux(pictures.encode(None))
            if sounds:
                frame = av.AudioFrame.from_ndarray(TONE[None], format="fltp", layout="mono")
                frame.sample_rate, frame.pts = SOUND_RATE_HZ, 0
                frame.time_base = Fraction(1, SOUND_RATE_HZ)
                output.mux(sounds.encode(frame))
                output.mux(sounds.encode(None))

    return written(write)


TABLES = {
    "wrist.csv": CLEAN.encode,
    "wrist.csv.gz": lambda: gzip.compress(CLEAN.encode(), mtime=0),
    "wrist.xlsx": lambda: written(FRAME.write_excel),
    "wrist.json": lambda: FRAME.write_json().encode(),
    "wrist.jsonl": lambda: FRAME.write_ndjson().encode(),
    "wrist.parquet": lambda: written(FRAME.write_parquet),
    "wrist.npy": lambda: written(lambda file: np.save(file, FRAME.to_numpy())),
}
MEDIA = {
    "wrist.wav": lambda: sound("WAV"),
    "wrist.flac": lambda: sound("FLAC"),
    "wrist.ogg": lambda: sound("OGG"),
    "wrist.mp3": lambda: movie("mp3", None, "libmp3lame"),
    "wrist.m4a": lambda: movie("ipod", None, "aac"),
    "wrist.mp4": lambda: movie("mp4", "libx264", "aac"),
    "wrist.mov": lambda: movie("mov", "mpeg4", "pcm_s16le"),
    "wrist.webm": lambda: movie("webm", "libvpx", "libopus"),
}
