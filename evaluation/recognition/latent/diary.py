"""The activity diary: what was done, when, and for how long."""

from annotations.labels.track import Track


def diary(track: Track, shortest_us: int) -> Track:
    """Drop the flickers shorter than `shortest_us`, and close the breaks that short."""
    entries: list[tuple[int, int, str]] = []
    for start, end, name in track.rows():
        if entries and entries[-1][2] == name and start - entries[-1][1] < shortest_us:
            entries[-1] = (entries[-1][0], end, name)
        elif end - start >= shortest_us:
            entries.append((start, end, name))
    return Track.from_rows(entries, track.duration_us)
