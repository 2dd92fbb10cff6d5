"""Experiments, and the designs that they are started with."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

import polars as pl

from harweb.client.errors import JobError
from harweb.client.remote import Part, Remote
from harweb.client.results import Result
from harweb.client.transport import Json
from harweb.client.trials import Selection, only, selectors


class Folds(TypedDict, total=False):
    """Which trials are trained and tested on."""

    protocol: str
    """`user-independent` (the default), `user-dependent` or `user-adapted`."""
    folds: int | None
    """Groups of subjects. By default each subject is one."""
    trials: Selection | None
    without: Selection | None
    train: Selection
    """With or in place of `test`, a fixed split. The side that is left out takes the rest."""
    test: Selection


class Design(Folds, total=False):
    """The fields of `POST projects/{id}/experiments/`."""

    name: str
    notes: str
    parameters: Mapping[str, Any]
    sweep: Mapping[str, Sequence[Any]]
    nested: bool
    blocks: int
    margin_s: float
    drop: Sequence[str]
    merge: Mapping[str, Sequence[str]]
    isolated: bool
    seed: int


def design_fields(given: Mapping[str, Any], known: Iterable[str]) -> Json:
    """Return a design as the API takes it. The server would pass over a misspelt name."""
    if unknown := sorted(set(given) - set(known)):
        raise TypeError(f"There is no option {unknown[0]!r}. Choose from: {', '.join(known)}.")
    fields = dict(given)
    if split := {side: only(fields.pop(side)) for side in ("train", "test") if side in fields}:
        fields["splits"] = [split]
    return fields | {
        "trials": only(given.get("trials")),
        "without": selectors(given.get("without")),
    }


class Experiment(Remote):
    """A method with its parameters and protocol, or imported predictions."""

    @property
    def method(self) -> str:
        return self.data["method"]

    @property
    def state(self) -> str:
        """As the server has it now: `queued`, `running`, `done`, `failed` or `cancelled`."""
        return self._fetched()["state"]

    def results(self) -> list[Result]:
        """Return the newest result of each variant, such as each point of a sweep."""
        return [Result(self._api, each, self.data) for each in self._fetched()["results"]]

    def wait(self, timeout_s: float | None = None) -> Result:
        """Return the first result once the work is done, or raise why it failed."""
        if job_id := self._fetched()["job"]:
            self._api.wait(job_id, timeout_s)
        if not (results := self.results()):
            raise JobError(f"{self.name} has no result. See {self.url}")
        return results[0]

    def cancel(self) -> None:
        if job_id := self._fetched()["job"]:
            self._api.post(f"jobs/{job_id}/cancel/", safe=True)

    def _fetched(self) -> Json:
        self.data = self._api.get(f"experiments/{self.id}/")
        return self.data

    def _summary(self) -> str:
        how = ", ".join(filter(None, (self.method, self.data["protocol"])))
        return "" if how == self.name else how

    def _parts(self) -> Iterable[Part]:
        rows = [(each.name, each.macro_f1, each.accuracy) for each in self.results()]
        yield f"State: {self.data['state']}. {self.data['error']}".strip()
        yield from self.data["warnings"]
        if rows:
            yield pl.DataFrame(rows, ["result", "macro F1", "accuracy"], orient="row")
