"""The activity diary: what was done, when, and for how long."""

from annotations.labels.track import Track


def diary(track: Track, window_us: int) -> Track:
    """Drop the flickers and close the breaks that last no longer than a window.

    The windows that straddle an edge span just that long, and may look like anything.
    """
    entries: list[tuple[int, int, str]] = []
    for start, end, name in track.rows():
        if entries and entries[-1][2] == name and start - entries[-1][1] <= window_us:
            entries[-1] = (entries[-1][0], end, name)
        elif end - start > window_us:
            entries.append((start, end, name))
    return Track.from_rows(entries, track.duration_us)
