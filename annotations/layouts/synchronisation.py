"""Put streams and labels on a trial's clock, by whatever clocks they bring."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from annotations.core.dates import EPOCH, US_PER_DAY, parse_zone
from annotations.labels.label import Label, LabelFile
from annotations.labels.times import seconds_text
from annotations.layouts.drafts import StreamDraft
from annotations.signals.recording import Alignment
from harweb.errors import InputError

_MICROSECOND = timedelta(microseconds=1)
_EPOCH = EPOCH.replace(tzinfo=UTC)
_LONGEST_DELAY_US = 5_000_000
_FROM_A_TIME_COLUMN = ("csv", "csv-duration", "frames", "json", "label-studio")
"""The other label formats come from a player, which starts at zero."""


@dataclass
class TrialClock:
    """A trial's zero on the clocks of its files. Once it is known, it never moves."""

    start: datetime | None = None
    """Where the zone is unknown, wall time stands as if it were UTC."""
    zone: str = ""
    first_us: int | None = None
    """The zero on time columns that hold no dates."""
    duration_us: int = 0

    def place(self, streams: Sequence[StreamDraft]) -> list[tuple[Alignment, list[str]]]:
        """Return each stream's alignment with its warnings, and grow to hold it."""
        if not self.zone and (zoned := next(filter(_zone_of, streams), None)):
            self._learn_zone(zoned)
        streams = self._by_sensor_clock(streams)
        free = [stream for stream in streams if stream.alignment is None]
        dated = [(epoch_us(self._aware(s.start)), s.duration_us) for s in free if s.start]
        stamped = [(s.first_us, s.duration_us) for s in free if s.first_us is not None]
        if dated and self.start is None:
            self.start = _EPOCH + _main_start(dated, US_PER_DAY) * _MICROSECOND
        if stamped and self.first_us is None:
            self.first_us = _main_start(stamped, 0)

        reach_us = max([self.duration_us, *(stream.duration_us for stream in streams)])
        placings = []
        for stream in streams:
            warnings: list[str] = []
            alignment = stream.alignment or Alignment(self._offset_us(stream, reach_us, warnings))
            if alignment.offset_us < 0 and not stream.alignment:
                warnings.append(f"{stream.name} starts before the trial; that part is not shown.")
            placings.append((alignment, warnings))
            end_us = round(float(alignment.to_trial(stream.duration_us)))
            self.duration_us = max(self.duration_us, end_us)
        return placings

    def _by_sensor_clock(self, streams: Sequence[StreamDraft]) -> list[StreamDraft]:
        """A phone stamps each file's samples when they arrive, some later than others.

        Streams whose sensor clocks agree share the least such delay.
        """
        zeros_us = [
            epoch_us(self._aware(s.start)) - s.sensor_clock_us
            if s.start and s.sensor_clock_us is not None
            else None
            for s in streams
        ]
        moved = []
        for stream, own_us in zip(streams, zeros_us, strict=True):
            if stream.start and own_us is not None:
                leads_us = (own_us - other for other in zeros_us if other is not None)
                delay_us = max(lead for lead in leads_us if lead <= _LONGEST_DELAY_US)
                stream = replace(stream, start=stream.start - delay_us * _MICROSECOND)
            moved.append(stream)
        return moved

    def for_new_streams(self, streams: Sequence[StreamDraft]) -> "TrialClock":
        """Return the clock for streams that replace all the old ones, whose zero goes with them."""
        is_dated = any(stream.start for stream in streams)
        zone = "" if any(stream.zone for stream in streams) else self.zone
        return TrialClock(None if is_dated else self.start, zone, None, self.duration_us)

    def _learn_zone(self, stream: StreamDraft) -> None:
        """A start with no zone was wall time or truly UTC: the one nearer to this stream's."""
        self.zone = _zone_of(stream)
        if self.start and stream.start:
            wall = self._aware(self.start.astimezone(UTC).replace(tzinfo=None))
            other = self._aware(stream.start)
            self.start = min(self.start, wall, key=lambda start: abs(start - other))

    def _aware(self, moment: datetime) -> datetime:
        return moment if moment.tzinfo else moment.replace(tzinfo=parse_zone(self.zone) or UTC)

    def _offset_us(self, stream: StreamDraft, reach_us: int, warnings: list[str]) -> int:
        if stream.start and self.start:
            offset_us = epoch_us(self._aware(stream.start)) - epoch_us(self.start)
            if not -stream.duration_us < offset_us < reach_us + US_PER_DAY:
                warnings.append(
                    f"The clock of {stream.name} lies far from the trial's, so it was put at "
                    "the start. Check its time zone, or align it on the timeline."
                )
                return 0
            if offset_us >= reach_us:
                warnings.append(
                    f"By its clock, {stream.name} starts {seconds_text(offset_us)} s after the "
                    "trial does. If that is wrong, check its time zone or align it."
                )
            return offset_us
        if stream.is_time_of_day and stream.first_us is not None:
            for zero_us in self._times_of_day():
                if -stream.duration_us < stream.first_us - zero_us < reach_us:
                    return stream.first_us - zero_us
        if stream.first_us is not None and self.first_us is not None:
            offset_us = stream.first_us - self.first_us
            if -stream.duration_us < offset_us < reach_us:
                return offset_us
            warnings.append(
                f"{stream.name} shares no time with the other streams, so it was put at the "
                "trial's start. Align it on the timeline."
            )
        return 0

    def _times_of_day(self) -> list[int]:
        """Return the trial's zero as a time of its own day, and of the day after."""
        if self.start is None:
            return []
        wall = self.start.astimezone(parse_zone(self.zone) or UTC).replace(tzinfo=UTC)
        return [epoch_us(wall) % US_PER_DAY - days * US_PER_DAY for days in (0, 1)]

    def fit(self, file: LabelFile, warnings: list[str], open_ended: bool = False) -> LabelFile:
        """Return the labels on the trial's clock, clipped to its start and, as a rule, its end."""
        if not file.rows:
            return file
        zero_us = self.zero_of(file)
        if zero_us and zero_us == self.first_us:
            warnings.append(
                f"The recording's time column starts at {seconds_text(zero_us)} s, and the "
                "labels were read on that clock."
            )
        moved = file.shifted(zero_us)
        labels = tuple(filter(None, map(self._clip, moved.labels)))
        markers = tuple(row for row in moved.markers if 0 <= row.start_us <= self.duration_us)
        if not labels and not markers:
            span = f"{seconds_text(moved.rows[0].start_us)} to {seconds_text(moved.end_us)} s"
            way_out = "their zone with --zone" if file.clock else "their unit, as in 'start (ms)'"
            raise InputError(
                f"The labels run from {span}, wholly outside the trial's "
                f"{seconds_text(self.duration_us)} s. Check the trial, or name {way_out}."
            )
        if outside := len(moved.labels) + len(moved.markers) - len(labels) - len(markers):
            warnings.append(f"Labels that lie outside the trial were left out: {outside:,}.")
        elif (over_us := max(row.end_us for row in moved.rows) - self.duration_us) > 10**6:
            warnings.append(f"The labels run {seconds_text(over_us)} s past the trial's end.")
        if open_ended:
            started = (row for row in moved.labels if row.end_us > 0)
            labels = tuple(row._replace(start_us=0) if row.start_us < 0 else row for row in started)
            markers = tuple(row for row in moved.markers if row.start_us >= 0)
        return replace(moved, labels=labels, markers=markers)

    def zero_of(self, file: LabelFile) -> int:
        """Of the clocks that the labels may be on, choose the one that fits most of them in."""
        if file.clock:
            if self.start is None:
                raise InputError(
                    "The labels have dates, and the recording has none. Set the trial's start "
                    "on its page and import them there, or give them in seconds."
                )
            return epoch_us(self.start)
        zeros = [0]
        if self.first_us and file.format in _FROM_A_TIME_COLUMN:
            zeros.insert(0, self.first_us)
        if file.time_of_day:
            zeros += self._times_of_day()

        def inside_us(zero_us: int) -> int:
            edges = ((row.start_us - zero_us, row.end_us - zero_us + 1) for row in file.rows)
            return sum(
                max(min(end, self.duration_us + 1) - max(start, 0), 0) for start, end in edges
            )

        return max(zeros, key=inside_us) if len(zeros) > 1 else 0

    def _clip(self, label: Label) -> Label | None:
        start_us, end_us = max(label.start_us, 0), min(label.end_us, self.duration_us)
        return Label(start_us, end_us, *label[2:]) if end_us > start_us else None


def _zone_of(stream: StreamDraft) -> str:
    """A phone's video names no zone, but its start has the local offset."""
    if stream.zone or not (stream.start and stream.start.utcoffset()):
        return stream.zone
    return stream.start.isoformat(timespec="seconds")[19:25]


def epoch_us(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def _main_start(spans: list[tuple[int, int]], slack_us: int) -> int:
    """Return the earliest start of those that reach the longest stream: one clock may be unset."""
    start_us = max(spans, key=lambda span: span[1])[0]
    for other_us, duration_us in sorted(spans, reverse=True):
        if other_us < start_us <= other_us + duration_us + slack_us:
            start_us = other_us
    return start_us
