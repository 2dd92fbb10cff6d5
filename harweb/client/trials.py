"""Trials: their streams, samples and labels."""

import uuid
from collections.abc import Iterable
from typing import TYPE_CHECKING

import polars as pl

from annotations.core.names import NULL_KEYS, name_key
from harweb.client.frames import LABEL_SCHEMA, Labels, label_table
from harweb.client.remote import Part, Remote, one_of
from harweb.client.transport import Json
from harweb.errors import InputError

if TYPE_CHECKING:
    from harweb.client.projects import Project


class Stream(Remote):
    """One sensor in a trial."""

    @property
    def kind(self) -> str:
        return self.data["kind"]

    @property
    def placement(self) -> str:
        return self.data["placement"]

    @property
    def rate_hz(self) -> float:
        return self.data["rate_hz"]

    @property
    def channels(self) -> pl.DataFrame:
        """Each channel's name, quantity, axis and unit."""
        columns = dict.fromkeys(("name", "quantity", "axis", "unit"), pl.String)
        return pl.DataFrame(self.data["channels"], columns)

    def _page(self) -> str:
        return f"/trials/{self.data['trial']}/"

    def _summary(self) -> str:
        return f"{self.kind}, {len(self.data['channels'])} channels at {self.rate_hz:.4g} Hz"

    def _parts(self) -> Iterable[Part]:
        return [self.channels]


class Tier(Remote):
    """Activities of which at most one holds at a time."""

    def _activity_ids(self, names: Iterable[str]) -> dict[str, int]:
        """Return ids by `name_key`, making the activities that are not there."""
        ids = {name_key(each["name"]): each["id"] for each in self.data["activities"]}
        for name in names:
            if name_key(name) not in ids:
                made = self._api.post(f"tiers/{self.id}/activities/", {"name": name})
                ids[name_key(name)] = made["id"]
        return ids


class Trial(Remote):
    """One recording of one subject. Its `name` is SUBJECT/TRIAL, and its times are seconds."""

    def __init__(self, project: "Project", data: Json) -> None:
        super().__init__(project._api, data)
        self.project = project

    @property
    def name(self) -> str:
        return f"{self.subject}/{self.data['name']}"

    @property
    def subject(self) -> str:
        return self.data["subject"]

    @property
    def duration(self) -> float:
        return self.data["duration"]

    @property
    def streams(self) -> list[Stream]:
        return [Stream(self._api, each) for each in self.data["streams"]]

    def samples(
        self, stream: str | Stream, start: float | None = None, end: float | None = None
    ) -> pl.DataFrame:
        """Return the samples from `start` up to but not including `end`, by default all.

        The first column is `time`, on the trial's clock. The channels follow as they are stored:
        float32 in their own units, with NaN for what is missing, and nothing resampled.
        """
        self._refresh()
        found = one_of(self.streams, stream if isinstance(stream, str) else stream.id, "stream")
        about = self._api.get(f"streams/{found.id}/samples/", start=start, end=end)
        return self.project._cache.frame(about)

    def labels(self, tier: str | None = None) -> pl.DataFrame:
        """Return the ground truth as `start`, `end` and `label`, by default of the first tier."""
        return pl.DataFrame(self._recording(tier)["labels"], LABEL_SCHEMA)

    def known(self, tier: str | None = None) -> pl.DataFrame:
        """Return the stretches that are done and not ignored. Only there is no label NULL."""
        columns = dict.fromkeys(("start", "end"), pl.Float64)
        return pl.DataFrame(self._recording(tier)["known"], columns, orient="row")

    def add_labels(
        self,
        labels: Labels,
        *,
        tier: str | None = None,
        replace: bool = False,
        finished: bool | None = None,
        by_model: bool = False,
    ) -> None:
        """Add labels as one revision: to your assignment if you have one, else to the truth.

        Args:
            labels: a frame with `start`, `end` and `label`, or rows of those. New names become
                activities. If one would overlap a label that is there, none is added.
            replace: remove the activity labels that are there.
            finished: whether the whole trial is done, or only the time up to its last label.
            by_model: mark them as model-labelled.
        """
        rows = [row for row in label_table(labels).rows() if name_key(row[2]) not in NULL_KEYS]
        chosen = self.project._tier(tier)
        track = self._api.post(f"trials/{self.id}/working-track/", {"tier": chosen.id}, safe=True)
        ids = chosen._activity_ids(name for _, _, name in rows)
        origin = "model" if by_model else "person"
        edit: Json = {
            "edit_id": uuid.uuid4().hex,
            "finished": finished,
            "add": [
                {"start": start, "end": end, "activity": ids[name_key(name)], "origin": origin}
                for start, end, name in rows
            ],
        }
        if replace:
            there = self._api.get(f"tracks/{track['id']}/labels/")
            uids = [each["uid"] for each in there["labels"] if each["kind"] == "activity"]
            edit |= {"base": there["revision"], "remove": uids}
        self._api.post(f"tracks/{track['id']}/edits/", edit, safe=True)

    def _refresh(self) -> None:
        self.data = self._api.get(f"trials/{self.id}/")

    def _recording(self, tier: str | None) -> Json:
        self._refresh()
        found = self.project._recordings(tier, trials=self)
        return next(each for each in found if each["trial"] == self.id)

    def _page(self) -> str:
        return f"/trials/{self.id}/"

    def _summary(self) -> str:
        return f"{self.duration:,.1f} s"

    def _parts(self) -> Iterable[Part]:
        rows = [(each.name, each.placement, each._summary()) for each in self.streams]
        return [pl.DataFrame(rows, ["stream", "placement", "holds"], orient="row")]


Selection = str | Trial | Iterable[str | Trial]
"""Trials, or selectors: a subject, SUBJECT/TRIAL, a pattern with `*`, or ATTRIBUTE=VALUE."""


def selectors(selection: Selection | None) -> list[str]:
    if selection is None:
        return []
    chosen = [selection] if isinstance(selection, str | Trial) else selection
    return [each.name if isinstance(each, Trial) else str(each) for each in chosen]


def only(selection: Selection | None) -> list[str]:
    """To the API an empty list means all trials, which a filter that matched none does not."""
    found = selectors(selection)
    if selection is not None and not found:
        raise InputError("No trial is chosen. Name some, or leave the choice out to take all.")
    return found
