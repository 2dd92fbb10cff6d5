import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotations.signals import steps
from annotations.signals.channels import Channel
from annotations.signals.health import health
from annotations.signals.recording import Samples
from annotations.signals.store import StoreWriter, open_store, write_store
from harweb.errors import InputError

AXES = [Channel(axis, "acceleration", axis, "g") for axis in "xyz"]


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=(count, 3)).astype(np.float32)


@given(
    cuts=st.lists(st.integers(0, 9000), max_size=5),
    irregular=st.booleans(),
    start=st.floats(-0.2, 0.5),
    length=st.floats(0.3, 1.5),
    pixels=st.integers(1, 60),
)
def test_a_window_holds_the_exact_extremes_however_it_was_written(
    tmp_path_factory, cuts, irregular, start, length, pixels
):
    values, times = noise(9000), np.arange(9000) * 10_000
    values[2000:2400, 1] = np.nan
    if irregular:
        times[5000:] += 20_000_000
    writer = StoreWriter(tmp_path_factory.mktemp("store"), AXES)
    for rows in np.split(np.arange(9000), sorted(cuts)):
        writer.append(values[rows], times[rows] + 77)
    store = writer.finish()
    np.testing.assert_array_equal(store.samples.times(0, 9000), times)

    span = (start * times[-1], (start + length) * times[-1])
    window = store.window(*span, pixels)
    edges = np.searchsorted(times, np.linspace(*span, pixels + 1))
    columns = np.column_stack([values, np.linalg.norm(values, axis=1)])
    for pixel in range(pixels):
        inside = columns[edges[pixel] : edges[pixel + 1]]
        np.testing.assert_allclose(window.low[pixel], np.fmin.reduce(inside, initial=np.nan), 1e-6)
        np.testing.assert_allclose(window.high[pixel], np.fmax.reduce(inside, initial=np.nan), 1e-6)


def test_a_one_sample_spike_shows_in_one_place_at_every_zoom(tmp_path):
    values = np.zeros((300_000, 3), dtype=np.float32)
    values[123_457, 0] = 8
    store = write_store(tmp_path / "store", AXES, Samples(values, 100))
    for half_us in np.geomspace(20_000, 3e9, 25):
        window = store.window(1_234_570_000 - half_us, 1_234_570_000 + half_us, 333)
        assert np.count_nonzero(window.high[:, 0] == 8) == 1
        assert len(window.high) <= 2 * 333 + 2


def test_close_up_a_window_holds_samples_and_breaks_at_gaps(tmp_path):
    times = np.r_[np.arange(100), np.arange(200, 300)] * 10_000
    store = write_store(tmp_path / "store", AXES, Samples(noise(200), 100, times))
    window = store.window(980_000, 2_010_000, 500)
    assert (window.times_us / 10_000).tolist() == [97, 98, 99, 100, 200, 201]
    assert np.isnan(window.low[:, 0]).tolist() == [False, False, False, True, False, False]


def test_timing_is_measured_across_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(steps, "PIECE", 64)
    times = np.r_[np.arange(64), np.arange(100, 400)] // 4 * 40_000
    store = write_store(tmp_path / "store", AXES, Samples(noise(364), 100, times))
    assert store.samples.rate_hz == pytest.approx(100)
    assert store.timing.gaps_us == ((640_000, 1_000_000),)


def test_health_finds_clipping_flat_channels_and_missing_values(tmp_path):
    values = noise(1000)
    values[:, 0] = (3 * np.sin(np.arange(1000) / 20)).clip(-2, 2)
    values[:, 1] = 0.5
    values[10:15, 2] = np.nan
    report = health(write_store(tmp_path / "store", AXES, Samples(values, 50)))
    assert (list(report["clipping"]), report["flat"], report["missing"]) == (["x"], ["y"], {"z": 5})
    assert len(report["problems"]) == 3


def test_a_sensor_at_rest_is_not_clipping(tmp_path):
    values = (noise(1000).clip(-1, 1).round() / 64 + [0, 0, 1]).astype(np.float32)
    assert health(write_store(tmp_path / "store", AXES, Samples(values, 32)))["problems"] == []


def test_a_smooth_peak_is_not_clipping(tmp_path):
    values = (np.sin(np.arange(3000)[:, None] / 50 + [0, 1, 2]) / 3).round(3).astype(np.float32)
    assert health(write_store(tmp_path / "store", AXES, Samples(values, 50)))["problems"] == []


def test_a_newer_format_is_refused(tmp_path):
    manifest = write_store(tmp_path / "s", AXES, Samples(noise(9), 50)).folder / "store.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 2}))
    with pytest.raises(InputError, match="Upgrade harweb"):
        open_store(manifest.parent)
