"""A slow scorer that follows the definitions frame by frame. "." is NULL and "#" is ignored."""

from collections import Counter
from itertools import groupby

PART_OF_LETTER = {
    "I": "insertion",
    "O": "overfill",
    "M": "merge",
    "D": "deletion",
    "U": "underfill",
    "F": "fragmenting",
}


def runs(frames):
    """Return (value, range of frames) for each run of equal values."""
    found, first = [], 0
    for value, run in groupby(frames):
        found.append((value, range(first, first := first + len(list(run)))))
    return found


def rows(frames):
    return [(span.start, span.stop, name) for name, span in runs(frames) if name not in ".#"]


def place(frame, own, other, letters):
    """Return the frame's letter, and for an overfill or underfill the edge at which it lies."""
    event = next(span for _, span in runs(own) if frame in span)
    matches = [each for each in event if own[each] == other[each]]
    if not matches:
        return letters[0], ""
    if matches[0] < frame < matches[-1]:
        return letters[1], ""
    return letters[2], "_start" if frame < matches[0] else "_end"


def partners(event, side):
    name, span = event
    return [each for each in runs(side) if each[0] == name and set(each[1]) & set(span)]


def count_events(counts, own, other, key, names):
    alone, several, shared, both, misfilled = names
    for event in runs(own):
        name, span = event
        if name == "#":
            continue
        found = partners(event, other)
        shares = any(len(partners(partner, own)) > 1 for partner in found)
        outcome = [["correct", shared], [several, both]][len(found) > 1][shares]
        where = ("events", "null", key) if name == "." else ("classes", name, key)
        counts[(*where, outcome if found else alone)] += 1
        counts[(*where, "total")] += 1
        counts[(*where, misfilled)] += bool(found) and {other[span[0]], other[span[-1]]} != {name}


def score_slowly(truth, prediction):
    """Return the numbers that are not zero, by their path in the JSON."""
    prediction = [
        "#" if true == "#" else said for true, said in zip(truth, prediction, strict=True)
    ]
    counts = Counter()
    activities = (set(truth) | set(prediction)) - set(".#")
    for (true, said), span in runs(zip(truth, prediction, strict=True)):
        if true == "#":
            continue
        for other in activities - {true, said}:
            counts["classes", other, "time", "true_negative"] += len(span)
        if true == said:
            counts["time", "true_negative" if true == "." else "correct"] += len(span)
            counts["classes", true, "time", "true_positive"] += len(span)
            continue
        first, said_edge = place(span[0], prediction, truth, "IMO")
        second, true_edge = place(span[0], truth, prediction, "DFU")
        counts["classes", said, "time", PART_OF_LETTER[first] + said_edge] += len(span)
        counts["classes", true, "time", PART_OF_LETTER[second] + true_edge] += len(span)
        block, part = "substitution", "substitution"
        if true == ".":
            block, part = "false_positive", PART_OF_LETTER[first]
        elif said == ".":
            block, part = "false_negative", PART_OF_LETTER[second]
        counts["time", part] += len(span)
        counts["set", block, first + second, "seconds"] += len(span)
        counts["set", block, first + second, "segments"] += 1
    truth_names = "deleted", "fragmented", "merged", "fragmented_merged", "underfilled"
    predicted_names = "inserted", "merging", "fragmenting", "fragmenting_merging", "overfilled"
    count_events(counts, truth, prediction, "truth_events", truth_names)
    count_events(counts, prediction, truth, "predicted_events", predicted_names)
    return {path: n for path, n in counts.items() if n and path[:2] != ("classes", ".")}


def flatten(document, path=()):
    if not isinstance(document, dict):
        return {path: document}
    return {k: v for key in document for k, v in flatten(document[key], (*path, key)).items()}


def counted(score):
    """Return the same paths from a real score."""
    return {
        path: value
        for path, value in flatten(score.to_dict()).items()
        if value
        and (path[0] in ("time", "set") or path[:2] == ("events", "null") or len(path) == 4)
        and not path[0].startswith("set_")
        and path[:2] != ("events", "activities")
    }
