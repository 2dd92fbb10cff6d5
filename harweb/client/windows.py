"""Windows, cut in the user's process from cached samples by the window export's own code."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from annotations.core.spans import unite
from annotations.core.time import to_us
from annotations.exports import windows as export
from annotations.labels.track import Track
from annotations.signals.channels import Kind
from annotations.signals.recording import Recording
from harweb.client.remote import Part, Shown
from harweb.client.samples import SampleCache
from harweb.client.transport import Json
from harweb.errors import InputError


class Windows(Shown):
    """Windows of some trials, on one grid and in standard units, with NaN where a value is missing.

    `X` reads all of them into memory. `batches()` and `windows[i]` read only what they return, so
    this is also a PyTorch `Dataset` of `(x, y)` as it stands.
    """

    def __init__(
        self, cache: SampleCache, recordings: Sequence[Json], windowing: export.Windowing, url: str
    ) -> None:
        trials = [_opened(cache, each, windowing.unlabelled) for each in recordings]
        self._export, self._url = export.WindowExport(trials, windowing), url
        self._trial_ids: dict[str, int] = {each["name"]: each["trial"] for each in recordings}
        self._durations_s: dict[str, float] = {
            each["name"]: each["duration"] for each in recordings
        }
        self.classes: list[str] = self._export.classes
        """What `y` indexes. The first is NULL."""
        self.channels: list[str] = self._export.channels
        """STREAM/CHANNEL, along the last axis of `X`."""
        self.units: list[str] = list(self._export.units.values())
        self.rate_hz: float = self._export.rate_hz
        self.window_s: float = self._export.length / self.rate_hz
        """As it is after rounding to whole samples, like `step_s`."""
        self.step_s: float = self._export.step / self.rate_hz
        self.left_out: list[str] = self._export.left_out
        """A sentence for each kind of omission."""

    @property
    def name(self) -> str:
        return f"{self.window_s:g} s every {self.step_s:g} s"

    @property
    def url(self) -> str:
        """The page that exports the same."""
        return self._url

    @property
    def shape(self) -> tuple[int, int, int]:
        """That of `X`: (windows, samples, channels)."""
        return len(self), self._export.length, len(self.channels)

    @cached_property
    def X(self) -> NDArray[np.float32]:  # noqa: N802
        values, first = np.empty(self.shape, np.float32), 0
        for batch in self._export.batches():
            values[first : first + len(batch.X)] = batch.X
            first += len(batch.X)
        return values

    @cached_property
    def y(self) -> NDArray[np.int32]:
        """An index into `classes`, or −1 for no label. Shape (windows,) or (windows, samples)."""
        return np.concatenate(list(self._export.targets()))

    @cached_property
    def label(self) -> NDArray[np.str_]:
        """Each window's class as text, empty where it has none."""
        return self._about("label")

    @cached_property
    def subject(self) -> NDArray[np.str_]:
        return self._about("subject")

    @cached_property
    def trial(self) -> NDArray[np.str_]:
        """SUBJECT/TRIAL."""
        return self._about("trial")

    @cached_property
    def start_s(self) -> NDArray[np.float64]:
        return self._about("start_s")

    def batches(self, size: int = 256) -> Iterator[export.Windows]:
        """Yield up to `size` windows of one trial at a time, in order, with the same arrays."""
        if size < 1:
            raise InputError(f"A batch holds at least one window, not {size}.")
        return self._export.batches(size)

    def __len__(self) -> int:
        return len(self._export)

    def __getitem__(self, index: int) -> tuple[NDArray[np.float32], Any]:
        """Return one window's values and its `y`, as the int64 that loss functions want."""
        window = self._export.window(index)
        return window.X[0], window.y.astype(np.int64)[0]

    @cached_property
    def _by_trial(self) -> dict[str, slice]:
        """Each trial's windows stand together."""
        edges = [0, *(np.flatnonzero(self.trial[1:] != self.trial[:-1]) + 1).tolist(), len(self)]
        return {str(self.trial[first]): slice(first, stop) for first, stop in pairwise(edges)}

    def _about(self, name: str) -> NDArray[Any]:
        return np.concatenate([about[name] for about in self._export.descriptions()])

    def _summary(self) -> str:
        return f"shape {self.shape} at {self.rate_hz:g} Hz"

    def _parts(self) -> Iterable[Part]:
        names, counts = np.unique(self.label, return_counts=True)
        classes = [name or "(no label)" for name in names.tolist()]
        yield f"Channels: {', '.join(self.channels)}."
        yield pl.DataFrame({"class": classes, "windows": counts})
        yield from (f"Left out. {sentence}" for sentence in self.left_out)


def _opened(cache: SampleCache, about: Json, unlabelled: bool) -> tuple[Recording, Track]:
    """What the export will leave out is described to it, and not downloaded."""
    is_used = unlabelled or bool(about["known"])
    streams = tuple(
        cache.stream(each, fetched=is_used and each["kind"] != Kind.AUDIO)
        for each in about["streams"]
    )
    duration_us = to_us(about["duration"])
    rows = ((to_us(each["start"]), to_us(each["end"]), each["label"]) for each in about["labels"])
    known = unite([[to_us(start), to_us(end)] for start, end in about["known"]])
    truth = Track.from_rows(rows, duration_us, known)
    return Recording(about["name"], about["subject"], duration_us, streams), truth
