"""Sound files: libsndfile for what it reads exactly, and FFmpeg for the rest."""

import struct
from collections.abc import Iterator
from pathlib import Path

import soundfile

from annotations.signals.media import (
    BLOCK_FRAMES,
    PREVIEW_FRAMES,
    open_media,
    store_sound,
    store_sound_track,
)
from annotations.signals.pyramid import Values
from annotations.signals.reading import Reading, ReadStream, SensorSource
from harweb.errors import InputError

_BY_LIBSNDFILE = (b"RIFF", b"RIFX", b"RF64", b"FORM", b"fLaC", b"OggS")


def read(source: SensorSource, folder: Path) -> Reading:
    stream = _by_libsndfile(source, folder / "0")
    if not stream:
        with open_media(source.path) as container:
            if not container.streams.audio:
                raise InputError("The file holds no sound. Export it again.")
            stream = store_sound_track(container, source, folder / "0", source.stem)
    partial = source.first_part_only and stream.count >= PREVIEW_FRAMES
    return Reading("sound", shape(source), (stream,), partial=partial)


def shape(source: SensorSource) -> str:
    """Two microphones differ only by name, and a placement must not pass between them."""
    return "sound-" + "".join(filter(str.isalpha, source.stem.lower()))[:40]


def _by_libsndfile(source: SensorSource, folder: Path) -> ReadStream | None:
    with source.path.open("rb") as file:
        start = file.read(8)
    if not start.startswith(_BY_LIBSNDFILE):
        return None
    try:
        sound = soundfile.SoundFile(source.path)
    except soundfile.SoundFileError:
        return None
    if start.startswith(b"RIFF") and struct.unpack("<I", start[4:])[0] > source.path.stat().st_size:
        source.remarks.warn("The file is shorter than its header says, so it may be truncated.")
    with sound:
        return store_sound(_blocks(sound, source), sound.samplerate, source, folder, source.stem)


def _blocks(sound: soundfile.SoundFile, source: SensorSource) -> Iterator[Values]:
    done = 0
    try:
        while len(block := sound.read(BLOCK_FRAMES // sound.channels, "float32", always_2d=True)):
            done += len(block)
            source.progress(min(done / max(sound.frames, 1), 1.0))
            yield block
    except soundfile.SoundFileError:
        raise InputError(
            f"The sound is damaged after {done / sound.samplerate:.1f} s. Copy or export it again."
        ) from None
