"""The contract that every reader keeps, and what is special to each."""

import gzip
import json
import random
from datetime import timedelta

import av
import numpy as np
import polars as pl
import pytest

from annotations.core.ambiguity import AmbiguityError
from annotations.signals.readers import DEVICE_READERS, READERS, preview, read_file, shape_key
from annotations.signals.readers import text as text_reader
from annotations.signals.store import open_store
from annotations.signals.video import convert_video, describe_video
from harweb.errors import InputError
from tests.annotations.signals import made_devices
from tests.annotations.signals import made_files as made
from tests.annotations.signals.test_loggers import LOGGERS
from tests.made_files import mutate

EVERY_FORMAT = made.TABLES | made.MEDIA


def test_the_contract_covers_every_reader():
    for suffixes in READERS.values():
        assert any(name.endswith(suffixes) for name in EVERY_FORMAT)
    for suffixes in DEVICE_READERS.values():
        assert any(name.endswith(suffixes) for name in made_devices.FILES)


@pytest.mark.parametrize("name", EVERY_FORMAT)
def test_every_reader_keeps_the_contract(tmp_path, name):
    path, shares = tmp_path / "upload", []
    path.write_bytes(EVERY_FORMAT[name]())
    reading = read_file(path, tmp_path / "read", name=name, progress=shares.append)
    stream = reading.streams[-1]
    samples = open_store(stream.folder).samples
    assert (stream.placement, stream.count, reading.warnings) == ("wrist", len(samples), ())
    assert stream.duration_us == samples.duration_us
    assert shares == sorted(shares)
    assert all(0 <= share <= 1 for share in shares)
    assert reading.shape == shape_key(path, name=name) != ""
    if name in made.TABLES:
        assert (stream.kind, stream.rate_hz) == ("motion", 50)
        np.testing.assert_allclose(samples.values, made.VALUES, rtol=1e-6)
    else:
        peak_hz = (
            np.abs(np.fft.rfft(samples.values[:, 0])).argmax() * samples.rate_hz / len(samples)
        )
        assert (stream.kind, peak_hz) == ("audio", pytest.approx(440, abs=2))
        assert stream.duration_us == pytest.approx(1e6, rel=0.15)
    shown = json.loads(json.dumps(preview(path, name=name), allow_nan=False))
    assert len(shown["streams"][-1]["plot"]["high"]) == len(stream.channels)
    assert not shown["partial"]


MUTATED = (
    EVERY_FORMAT
    | made_devices.FILES
    | {f"{name}.csv": text.encode for name, (text, _) in LOGGERS.items()}
)


@pytest.mark.parametrize("name", MUTATED)
def test_a_damaged_file_gives_a_result_or_a_clear_error(read, tmp_path, name):
    content, chance = MUTATED[name](), random.Random(name)
    for _ in range(8):
        before = set(tmp_path.iterdir()) | {tmp_path / "upload"}
        try:
            outcome = json.dumps(read(mutate(content, chance), name).to_json(), allow_nan=False)
        except InputError as error:
            outcome = str(error)
            assert set(tmp_path.iterdir()) == before
        assert name.split(".")[0] in outcome or "WT901" in outcome


def test_a_preview_stops_early(tmp_path, monkeypatch):
    monkeypatch.setattr(text_reader, "PIECE_BYTES", 1000)
    (tmp_path / "a.csv").write_text(made.CLEAN, encoding="utf-8")
    shown = preview(tmp_path / "a.csv")
    assert shown["partial"]
    assert 0 < shown["streams"][0]["samples"] < made.COUNT


def test_the_shape_follows_the_logger_and_not_the_values(read):
    shape = read(made.CLEAN, "s1.csv").shape
    assert read(made.table(",".join(made.HEADER), "{s},1,2,3"), "other.csv").shape == shape
    assert read(made.table("time,gx,gy,gz", "{s},{xyz}"), "s1.csv").shape != shape


def test_a_gzip_bomb_is_stopped(read, monkeypatch):
    monkeypatch.setenv("HARWEB_MAX_UNPACKED_BYTES", "2000")
    with pytest.raises(InputError, match="HARWEB_MAX_UNPACKED_BYTES"):
        read(gzip.compress(made.CLEAN.encode()), "a.csv.gz")


def test_an_array_of_objects_is_not_unpickled(read):
    content = made.written(lambda file: np.save(file, np.array([{}, {}]), allow_pickle=True))
    with pytest.raises(InputError, match="Python objects"):
        read(content, "a.npy")


MOMENTS = [made.START + timedelta(milliseconds=20 * i) for i in range(made.COUNT)]


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_typed_times_and_tiny_numbers_keep_their_precision(read, suffix):
    frame = pl.DataFrame({"when": MOMENTS, "field (T)": made.VALUES[:, 0] * 1e-9})
    content = made.written(frame.write_excel if suffix == "xlsx" else frame.write_parquet)
    (stream,) = read(content, f"a.{suffix}").streams
    assert (stream.start, stream.rate_hz, stream.health["jitter_s"]) == (made.START, 50, 0)
    np.testing.assert_allclose(open_store(stream.folder).samples.values[:, 0], frame[:, 1], 1e-6)


def test_parquet_keeps_its_zone(read):
    frame = pl.DataFrame({"when": MOMENTS, "x": made.VALUES[:, 0]})
    frame = frame.with_columns(pl.col("when").dt.replace_time_zone("Asia/Tokyo"))
    start = read(made.written(frame.write_parquet), "a.parquet").streams[0].start
    assert start.isoformat() == "2024-03-14T15:59:59+09:00"


def test_a_workbook_with_two_sheets_of_data_asks_which(read):
    from xlsxwriter import Workbook

    def write(file):
        with Workbook(file) as book:
            made.FRAME.write_excel(book, "wrist")
            made.FRAME.head(60).write_excel(book, "ankle", position="B3")

    with pytest.raises(AmbiguityError, match="--sheet wrist"):
        read(made.written(write), "a.xlsx")
    assert read(made.written(write), "a.xlsx", sheet="ankle").streams[0].count == 60


def test_a_second_list_of_samples_is_not_left_out_in_silence(read):
    records = [{"time": step / 10, "x": step % 7} for step in range(40)]
    reading = read(json.dumps({"gyro": records[:30], "acc": records, "tags": [{}]}), "a.json")
    assert reading.streams[0].count == 40
    assert "“acc” was read, and not “gyro”." in reading.warnings[0]


def test_a_truncated_wav_is_reported(read):
    assert "truncated" in read(made.sound("WAV")[:9000], "a.wav").warnings[0]


def test_a_playlist_is_not_followed(read, tmp_path):
    (tmp_path / "secret.wav").write_bytes(made.sound("WAV"))
    with pytest.raises(InputError, match="not a sound or video file"):
        read("ffconcat version 1.0\nfile secret.wav\n", "a.mp4")


@pytest.mark.parametrize(("container", "name"), [("matroska", "a.mkv"), ("avi", "a.avi")])
def test_tags_that_are_not_utf_8_hinder_neither_reading_nor_converting(
    read, tmp_path, container, name
):
    content = made.movie(container, "mpeg4", "pcm_s16le", title="Caf_ scene")
    assert content.count(b"Caf_") == 3
    content = content.replace(b"Caf_", "Café".encode("latin-1"))
    video, sound = read(content, name).streams
    assert (video.count, video.rate_hz, sound.count) == (10, 10, made.SOUND_RATE_HZ)
    (tmp_path / name).write_bytes(content)
    convert_video(tmp_path / name, tmp_path / "a.mp4")
    assert describe_video(tmp_path / "a.mp4").playable


def test_the_sound_track_can_be_left_out(read):
    (stream,) = read(made.MEDIA["wrist.mp4"](), "a.mp4", sound_track=False).streams
    assert (stream.kind, stream.rate_hz, stream.video.playable) == ("video", 10, True)


@pytest.mark.parametrize(("rotation", "size"), [(0, (64, 48)), (90, (48, 64))])
def test_an_unplayable_video_is_converted_frame_for_frame(tmp_path, rotation, size):
    source, target = tmp_path / "a.mov", tmp_path / "a.mp4"
    source.write_bytes(made.movie("mov", "mpeg4", "pcm_s16le", rotation))
    assert not describe_video(source).playable
    convert_video(source, target)
    video = describe_video(target)
    assert (video.playable, video.width, video.height) == (True, *size)
    with av.open(str(target)) as container:
        assert container.streams.audio
        frames = [(f.time, f.to_ndarray(format="rgb24").mean()) for f in container.decode(video=0)]
    np.testing.assert_allclose([time for time, _ in frames], np.arange(10) / 10, atol=1e-3)
    np.testing.assert_allclose([shade for _, shade in frames], np.arange(10) * 20, atol=5)
