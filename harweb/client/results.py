"""Results, and results side by side."""

import io
from collections.abc import Iterable, Sequence
from typing import Any
from urllib.parse import urlencode

import polars as pl

from harweb.client.remote import Part, Remote, Shown
from harweb.client.transport import Api, Json
from harweb.spreadsheet_text import unguard

_CELLS_MEAN = (
    "Segment Error Table, in seconds (segments). The prediction's error is an Insertion, Overfill "
    "or Merge, and the truth's a Deletion, Underfill or Fragmenting."
)
_SEGMENTS_AT_ONCE = 10_000


class Result(Remote):
    """Predictions, scored against the labels of one moment. A share of nothing is None."""

    def __init__(self, api: Api, data: Json, experiment: Json) -> None:
        super().__init__(api, data)
        self._experiment = experiment

    @property
    def name(self) -> str:
        return " · ".join(filter(None, (self._experiment["name"], self.data["variant"])))

    @property
    def accuracy(self) -> float | None:
        return self.data["accuracy"]

    @property
    def serious_error_level(self) -> float | None:
        return self.data["serious_error_level"]

    @property
    def macro_f1(self) -> float | None:
        return self.data["macro_f1"]

    def score(self) -> Json:
        """Return every measure, as `harweb score --json` does."""
        return self._api.get(f"results/{self.id}/score/")

    def segment_error_table(self) -> pl.DataFrame:
        """Return the full table, with a row for each `block` and `cell`."""
        return pl.DataFrame(
            {"block": block, "cell": name} | amounts
            for block, cells in self.score()["set"].items()
            for name, amounts in cells.items()
        )

    def segments(self) -> pl.DataFrame:
        """Return the segments in time order, each with its part of the breakdown as `term`."""
        rows: list[Json] = []
        while True:
            page = self._api.get(
                f"results/{self.id}/segments/",
                order="time",
                offset=len(rows),
                limit=_SEGMENTS_AT_ONCE,
            )
            rows += page["results"]
            if len(rows) >= page["count"] or not page["results"]:
                break
        trials = self._api.every(f"projects/{self._experiment['project']}/trials/")
        names = {each["id"]: f"{each['subject']}/{each['name']}" for each in trials}
        columns: Json = {"trial": pl.String, "start": pl.Float64, "end": pl.Float64}
        columns |= dict.fromkeys(("truth", "predicted", "term", "cell"), pl.String)
        return pl.DataFrame([row | {"trial": names.get(row["trial"])} for row in rows], columns)

    def predictions(self) -> pl.DataFrame:
        """Return `subject`, `trial`, `start`, `end` and `label`."""
        content = self._api.send("GET", f"results/{self.id}/predictions/")
        table = pl.read_csv(io.BytesIO(content), infer_schema=False)
        names = pl.col("subject", "trial", "label").map_elements(unguard, pl.String)
        return table.with_columns(names, pl.col("start", "end").cast(pl.Float64))

    def tune(self, goal: str = "balanced", folds: int | None = None) -> "Result":
        """Find the post-processing that best serves a goal, and keep it as another result."""
        kept = self._api.post(f"results/{self.id}/tuning/", {"goal": goal, "folds": folds})
        return Result(self._api, kept, self._experiment)

    def rescore(self) -> "Result":
        """Score the same predictions against today's labels."""
        return Result(self._api, self._api.post(f"results/{self.id}/rescore/"), self._experiment)

    def _summary(self) -> str:
        if self.accuracy is None or self.serious_error_level is None:
            return "no labelled time to score"
        f1 = "" if self.macro_f1 is None else f"macro F1 {self.macro_f1:.3f}, "
        return f"{f1}accuracy {self.accuracy:.1%}, serious errors {self.serious_error_level:.1%}"

    def _parts(self) -> Iterable[Part]:
        if self.accuracy is None:
            return []
        score = self.score()
        rows = [
            {"": block.replace("_", " ")}
            | {name: f"{cell['seconds']:,.1f} ({cell['segments']})" for name, cell in cells.items()}
            for block, cells in score["set"].items()
        ]
        return [*score["stale"], *score["sentences"], _CELLS_MEAN, pl.DataFrame(rows)]


class Comparison(Shown):
    """Results side by side, each tested against the first. `data` has all that the page shows."""

    def __init__(self, api: Api, project_id: int, results: Sequence[Result], shared: bool) -> None:
        query: dict[str, Any] = {"result": [each.id for each in results]}
        query |= {"shared": "true"} if shared else {}
        self.data: Json = api.get(f"projects/{project_id}/comparison/", **query)
        self._url = f"{api.url}/projects/{project_id}/compare/?{urlencode(query, doseq=True)}"

    @property
    def name(self) -> str:
        return " against ".join(each["title"] for each in self.data["results"])

    @property
    def url(self) -> str:
        """Its page."""
        return self._url

    @property
    def warnings(self) -> list[str]:
        """Why the comparison may be unfair."""
        return self.data["warnings"]

    @property
    def sentences(self) -> list[str]:
        """How each result, by its letter, differs from the first."""
        letters = {each["result"]: each["letter"] for each in self.data["results"]}
        return [
            f"{letters[each['result']]}: {' '.join(each['sentences'])}"
            for each in self.data["differences"]
        ]

    def table(self) -> pl.DataFrame:
        """Return a row of headline scores for each result."""
        return pl.DataFrame(
            {"letter": each["letter"], "result": each["title"], "trials": each["trials"]}
            | each["scores"]
            for each in self.data["results"]
        )

    def _parts(self) -> Iterable[Part]:
        return [*self.warnings, self.table(), *self.sentences]
