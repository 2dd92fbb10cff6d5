import numpy as np

from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream
from evaluation.gallery.oddness import extract, oddness, stack

SPANS_US = np.array([(2 * at, 2 * at + 1) for at in range(40)]) * 10**6


def recording(odd=(), name="wrist", unit="g", scale=1.0):
    """A rising ramp in each label, and a falling one in the odd ones."""
    values = np.random.default_rng(0).normal(0, 0.05, (80 * 50, 1))
    for at in range(40):
        values[100 * at : 100 * at + 50, 0] += np.linspace(0, 1, 50)[:: -1 if at in odd else 1]
    samples = Samples((scale * values).astype(np.float32), 50.0)
    stream = Stream(name, "motion", "", (Channel("x", "acceleration", "x", unit),), samples)
    return Recording("s1/t1", "s1", 80 * 10**6, (stream,))


def test_like_mistakes_are_all_odd_though_their_level_spread_and_length_are_usual():
    found = oddness(extract(recording(odd=(3, 17, 30)), SPANS_US))
    assert sorted(np.argsort(-found)[:3]) == [3, 17, 30]
    assert np.median(found) == np.float32(1)


def test_another_unit_is_not_odd():
    other = recording(unit="mg", scale=1000)
    found = oddness(stack([extract(recording(), SPANS_US), extract(other, SPANS_US[:2])]))
    assert np.allclose(found[40:], found[:2], rtol=0.01)


def test_other_sensors_missing_samples_and_time_past_the_end_are_borne():
    holed = recording(odd=(5,))
    holed.streams[0].samples.values[10:400:3] = np.nan
    holed.streams[0].samples.values[700:800] = np.nan
    beyond = np.array([[90, 91]]) * 10**6
    pieces = [extract(holed, SPANS_US), extract(recording(name="ankle"), SPANS_US[:3])]
    found = oddness(stack([*pieces, extract(holed, beyond), extract(holed, np.array([[0, 1]]))]))
    assert np.isfinite(found).all()
    assert found[:40].argmax() == 5
