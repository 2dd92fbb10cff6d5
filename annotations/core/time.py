"""Time is integer microseconds. Seconds appear only in files, the API and on screen."""

US_PER_S = 1_000_000


def to_us(seconds: float) -> int:
    return round(seconds * US_PER_S)
