import numpy as np

from annotations.labels.track import Track
from evaluation.recognition.outputs import Bands, Curves
from evaluation.stages.excerpts import excerpt

TIMES_US = np.arange(10_000, dtype=np.int64) * 100


def curves(values):
    return Curves("Level", ("level",), TIMES_US, np.float32(values)[:, None], 0.3)


def bands(rows):
    details = tuple(f"from {start}" for start, *_ in rows)
    return Bands("Found", Track.from_rows(rows, 1_000_000), details)


def test_a_short_stretch_keeps_every_value_and_one_more_on_each_side():
    shown = excerpt([curves(TIMES_US)], 250, 550, 100)
    assert shown.lanes[0].values.ravel().tolist() == [200, 300, 400, 500, 600]
    assert (shown.lanes[0].threshold, shown.thinned) == (0.3, False)


def test_thinning_keeps_a_lone_peak_a_lone_dip_and_a_gap():
    values = np.zeros(len(TIMES_US))
    values[[1234, 5678]] = 9, -4
    values[8000:9000] = np.nan

    shown = excerpt([curves(values)], 0, 1_000_000, 100)

    times_us, thinned = shown.lanes[0].times_us, shown.lanes[0].values.ravel()
    assert (len(times_us), shown.thinned) == (100, True)
    assert (np.diff(times_us) > 0).all()
    assert (np.nanmax(thinned), np.nanmin(thinned)) == (9, -4)
    assert abs(times_us[np.nanargmax(thinned)] - 123_400) < 20_000
    assert np.isnan(thinned).tolist() == [800_000 <= time < 900_000 for time in times_us]


def test_bands_that_touch_the_stretch_stay_whole_and_keep_their_details():
    lane = bands([(0, 100, "saw"), (200, 400, "file"), (500, 900, "saw"), (900, 950, "sand")])
    shown = excerpt([lane], 100, 600, 100).lanes[0]
    assert list(shown.track.rows()) == [(200, 400, "file"), (500, 900, "saw")]
    assert shown.details == ("from 200", "from 500")


def test_of_too_many_bands_the_long_ones_stay():
    rows = [(at, at + (900 if at == 417_000 else 10), "saw") for at in range(0, 1_000_000, 1000)]

    shown = excerpt([bands(rows)], 0, 1_000_000, 50)

    kept = list(shown.lanes[0].track.rows())
    assert shown.thinned
    assert 45 <= len(kept) <= 50
    assert (417_000, 417_900, "saw") in kept
    assert kept == sorted(kept)
    assert shown.lanes[0].details == tuple(f"from {start}" for start, *_ in kept)
