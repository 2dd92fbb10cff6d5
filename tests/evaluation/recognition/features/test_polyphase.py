import numpy as np
import pytest
from scipy import signal

from evaluation.recognition.features.polyphase import decimate, resample


@pytest.mark.parametrize(("up", "down"), [(1, 2), (1, 24), (20, 441), (2, 1), (5, 3)])
@pytest.mark.parametrize("length", [1, 7, 2003])
def test_a_change_of_rate_agrees_with_scipy(up, down, length):
    values = np.random.default_rng(0).standard_normal((2, length), dtype=np.float32)
    expected = signal.resample_poly(values, up, down, axis=-1)
    np.testing.assert_allclose(resample(values, up, down), expected, atol=1e-5)


@pytest.mark.parametrize("factor", [2, 3, 4, 40])
def test_decimation_agrees_with_scipy(factor):
    rows = np.random.default_rng(0).standard_normal((108 * factor, 3), dtype=np.float32)
    taps = signal.firwin(8 * factor + 1, 1 / factor).astype(np.float32)
    expected = signal.upfirdn(taps, rows, down=factor, axis=0)[8:108]
    np.testing.assert_allclose(decimate(rows, factor, 4 * factor), expected, atol=1e-6)


def test_a_missing_value_spreads_no_further_than_the_taps():
    values = np.ones(100, np.float32)
    values[50] = np.nan
    lowered = resample(values, 1, 2)
    assert np.flatnonzero(np.isnan(lowered)).tolist() == list(range(15, 36))


@pytest.mark.parametrize("down", [2, 3, 5])
def test_constant_silence_stays_constant(down):
    lowered = resample(np.full((3, 2001), 9.81, np.float32), 1, down)
    assert len(np.unique(lowered[:, 11:-11])) == 1
