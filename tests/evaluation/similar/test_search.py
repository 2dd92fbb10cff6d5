from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from annotations.signals.channels import Channel
from annotations.signals.recording import Alignment, Recording, Samples, Stream
from evaluation.recognition.sensors import find_sensors
from evaluation.similar.search import shape, texture
from evaluation.similar.search.candidates import Query
from evaluation.similar.search.feedback import rerank
from evaluation.similar.search.query import Searcher
from harweb.errors import InputError

RATE = 50
GESTURES = [(5, 7), (15, 16.3), (25, 28.2), (40, 42)]
OTHERS = [(10, 12), (33, 35), (50, 52)]
BOUTS = [(10, 18), (30, 34), (60, 120), (150, 165)]


def quiet(seconds, width=3, rate=RATE):
    return np.random.default_rng(0).normal(0, 0.02, (seconds * rate, width))


def during(span, rate=RATE):
    return np.arange(round(span[0] * rate), round(span[1] * rate))


def stream_of(values, name="wrist", rate=RATE, quantity="acceleration", axes="xyz", unit="g"):
    channels = tuple(Channel(f"c{axis}", quantity, axis, unit) for axis in axes)
    return Stream(name, "motion", name, channels, Samples(values.astype(np.float32), rate))


def recording_of(*streams):
    return Recording("s1/t1", "s1", max(one.samples.duration_us for one in streams), streams)


def gestures(spans=GESTURES, others=OTHERS):
    """The others are the same movement, backwards."""
    values = quiet(60)
    for span in [*spans, *others]:
        phase = np.linspace(0, np.pi, len(rows := during(span)))[:: -1 if span in others else 1]
        values[rows, :2] += np.column_stack([np.sin(2 * phase), np.sin(phase) * phase / 2])
    return values


def rhythms():
    values = quiet(200)
    for span, hz in [*((span, 2) for span in BOUTS), ((40, 48), 7), ((175, 183), 7)]:
        values[during(span), 0] += np.sin(
            2 * np.pi * hz * (1 + span[0] / 2000) * during(span) / RATE
        )
    return values


def searcher_of(recording, span, pick=""):
    start_us, end_us = (round(edge * 1e6) for edge in span)
    return Searcher(Query(recording, start_us, end_us, find_sensors(recording, pick)))


def found(recording, span, count, *others, pick=""):
    hits = searcher_of(recording, span, pick).find([recording, *others], count)
    return [(hit.start_us / 1e6, hit.end_us / 1e6) for hit in hits]


def about(spans, tolerance=0.3):
    return [pytest.approx(span, abs=tolerance) for span in spans]


def test_a_gesture_is_found_at_other_speeds_each_with_its_own_edges():
    hits = found(recording_of(stream_of(gestures())), GESTURES[0], 3)
    assert hits[:1] == about([GESTURES[3]], 0.1)
    assert sorted(hits) == about(GESTURES[1:])


@pytest.mark.parametrize("example", [0, 2])
def test_a_rhythm_is_found_whole_at_any_length(example):
    hits = found(recording_of(stream_of(rhythms())), BOUTS[example], 3)
    assert sorted(hits) == about([span for span in BOUTS if span != BOUTS[example]], 1.2)


def test_a_sound_is_told_from_another_as_loud():
    sound = quiet(60, 1, 4000) / 10
    for span, hz in [*((span, 300) for span in GESTURES), *((span, 1200) for span in OTHERS)]:
        sound[during(span, 4000), 0] += 0.3 * np.sin(2 * np.pi * hz * during(span, 4000) / 4000)
    recording = recording_of(stream_of(sound, "mic", 4000, "sound", "1", ""))
    assert sorted(found(recording, GESTURES[0], 3)) == about(GESTURES[1:], 0.5)


def test_hits_are_in_order_and_overlap_neither_each_other_nor_the_example():
    recording = recording_of(stream_of(rhythms()))
    hits = searcher_of(recording, (70, 73)).find([recording], 500)
    assert len(hits) > 30
    assert all(1 >= a.similarity >= b.similarity > 0 for a, b in pairwise(hits))
    spans = sorted([(70e6, 73e6), *((hit.start_us, hit.end_us) for hit in hits)])
    edges = [0, *np.ravel(spans), recording.duration_us]
    assert edges == sorted(edges)


def test_only_the_chosen_sensors_count():
    streams = stream_of(gestures()), stream_of(gestures([(5, 7), (20, 22)], []), "ankle")
    assert found(recording_of(*streams), (5, 7), 1, pick="ankle") == about([(20, 22)])
    assert found(recording_of(*streams), (5, 7), 1, pick="wrist") == about([(40, 42)])


def test_another_trial_may_differ_in_rate_unit_alignment_and_sensors():
    own = recording_of(stream_of(gestures([(5, 7)])), stream_of(quiet(60), "ankle"))
    other = stream_of(gestures([(20, 22)])[::2] * 1000, rate=RATE / 2, unit="mg")
    other = recording_of(replace(other, alignment=Alignment(3_000_000)))
    unrelated = recording_of(stream_of(gestures(), "head"))
    [hit] = searcher_of(own, (5, 7)).find([own, unrelated, other], 1)
    assert (hit.trial, [(hit.start_us / 1e6, hit.end_us / 1e6)]) == (2, about([(23, 25)]))


def test_a_gap_is_not_stillness_and_lost_samples_do_not_hide_a_hit():
    values = gestures()
    values[during((43, 49))] = values[during((40.5, 40.8))] = values[during((6, 6.2))] = np.nan
    values[::7, 1] = np.nan
    recording = recording_of(stream_of(values))
    assert sorted(found(recording, GESTURES[0], 3)) == about(GESTURES[1:])
    assert not [span for span in found(recording, (1, 3), 100) if 43.2 < sum(span) / 2 < 48.8]
    with pytest.raises(InputError, match="recorded too little here"):
        found(recording, (44, 48), 1)


def test_a_quaternion_matches_whichever_sign_it_has():
    angles = gestures()[:, 0] / 2
    values = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles, 0 * angles])
    values[::3] *= -1
    recording = recording_of(stream_of(values, quantity="quaternion", axes="wxyz", unit=""))
    assert sorted(found(recording, GESTURES[0], 3)) == about(GESTURES[1:], 0.4)


def test_the_coarse_scan_of_a_very_long_trial_finds_the_same_gestures(monkeypatch):
    monkeypatch.setattr(shape, "_COARSE_FROM_EXAMPLES", 10)
    hits = found(recording_of(stream_of(gestures())), GESTURES[0], 3)
    assert sorted(hits) == about(GESTURES[1:], 0.4)


def test_reading_in_blocks_changes_nothing(monkeypatch):
    recording = recording_of(stream_of(rhythms()))
    whole = found(recording, BOUTS[0], 3)
    monkeypatch.setattr(shape, "_BLOCK", 128)
    monkeypatch.setattr(texture, "_BLOCK", 100)
    assert found(recording, BOUTS[0], 3) == whole


@pytest.mark.parametrize(
    ("span", "message"),
    [
        ((7, 5), "end after it starts"),
        ((59, 62), "from 0 to 60 s"),
    ],
)
def test_an_example_that_cannot_be_searched_for_is_refused(span, message):
    with pytest.raises(InputError, match=message):
        found(recording_of(stream_of(gestures())), span, 1)


@pytest.mark.parametrize("span", [(0, 0.001), (6, 6.02), (58, 60.5), (0, 60)])
def test_any_label_can_be_an_example(span):
    hits = found(recording_of(stream_of(gestures())), span, 5)
    assert len(hits) == (0 if span == (0, 60) else 5)
    assert all(end <= span[0] or start >= span[1] for start, end in hits)


def test_a_verdict_moves_the_hits_that_are_like_it():
    recording = recording_of(stream_of(gestures([(5, 7), (40, 42)])))
    searcher = searcher_of(recording, (5, 7))
    hits = searcher.find([recording], 15)
    embeddings = searcher.embed([recording], hits)
    before = np.array([hit.similarity for hit in hits])
    backwards = [
        at
        for at, hit in enumerate(hits)
        if any(a < hit.end_us / 1e6 and hit.start_us / 1e6 < b for a, b in OTHERS)
    ]
    judged = backwards[0]
    twin = min(backwards[1:], key=lambda at: np.linalg.norm(embeddings[at] - embeddings[judged]))
    verdicts = (np.arange(len(hits)) == judged).astype(int)
    raised, lowered = (rerank(before, embeddings, sign * verdicts) for sign in (1, -1))
    assert raised[twin] > before[twin] + 0.1 > lowered[twin] + 0.2
    assert lowered[0] == pytest.approx(before[0], abs=0.05)
    assert (rerank(before, embeddings, 0 * verdicts) == before).all()
