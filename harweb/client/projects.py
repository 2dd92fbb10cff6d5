"""A project: the way to its trials, windows, experiments and results."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import polars as pl

from annotations.exports.windows import Windowing
from harweb.client import estimators, predictions, uploads
from harweb.client.errors import RefusedError, ServerTooOldError
from harweb.client.experiments import Design, Experiment, Folds, design_fields
from harweb.client.frames import Labels
from harweb.client.models import Model, Training, model_named
from harweb.client.remote import Part, Remote, one_of
from harweb.client.results import Comparison, Result
from harweb.client.samples import SampleCache
from harweb.client.transport import Api, Json
from harweb.client.trials import Selection, Tier, Trial, only, selectors
from harweb.client.windows import Windows
from harweb.errors import InputError

_File = str | os.PathLike[str]
_MOST_SHOWN = 20


class Project(Remote):
    """Wherever a method takes a `tier`, that is its name, and by default the first."""

    def __init__(self, api: Api, cache: SampleCache, data: Json) -> None:
        super().__init__(api, data)
        self._cache, self._path = cache, f"projects/{self.id}/"

    def trials(self) -> list[Trial]:
        return [Trial(self, each) for each in self._api.every(f"{self._path}trials/")]

    def trial(self, name: str | int) -> Trial:
        """Return a trial by SUBJECT/TRIAL, or by its id."""
        return one_of(self.trials(), name, "trial")

    def activities(self, tier: str | None = None) -> list[str]:
        return [each["name"] for each in self._tier(tier).data["activities"]]

    def windows(
        self,
        window_s: float = Windowing.window_s,
        step_s: float = Windowing.step_s,
        *,
        rate_hz: float | None = None,
        labels: str = "window",
        unlabelled: bool = False,
        trials: Selection | None = None,
        without: Selection | None = None,
        tier: str | None = None,
    ) -> Windows:
        """Cut trials into windows, as the window export does. Its `left_out` says what is missing.

        Args:
            rate_hz: of the grid. By default the most common among the streams.
            labels: one for each `window`, or one for each `sample`.
            unlabelled: keep the windows that touch time with no label. Their `y` is −1.
            trials, without: trials, subjects, patterns with `*`, or ATTRIBUTE=VALUE.
        """
        windowing = Windowing(window_s, step_s, rate_hz, labels, unlabelled)
        return self._windows(self._recordings(tier, trials, without), windowing)

    def upload(
        self,
        paths: _File | Iterable[_File],
        *,
        trial: str | Trial | None = None,
        recipe: _File | None = None,
        confirmed: bool = False,
    ) -> list[Trial]:
        """Upload files, folders or archives as `harweb ingest` reads them, and return their trials.

        After an interruption, the same call sends only the rest. If a file has a problem, the
        others are stored, and the error names it and the page on which to settle it.

        Args:
            trial: add all the files to this trial.
            recipe: the TOML file that says how the study is laid out.
            confirmed: store the files even if their layout is in doubt.
        """
        given = [paths] if isinstance(paths, str | os.PathLike) else paths
        files = uploads.files_under(map(Path, given))
        into = self.trial(trial) if isinstance(trial, str) else trial
        trial_id = into.id if into else None
        text = Path(recipe).read_text(encoding="utf-8-sig") if recipe else ""
        ids = uploads.upload_files(self._api, self.id, files, trial_id, text, confirmed)
        return [each for each in self.trials() if each.id in ids]

    def add_trial(
        self,
        name: str,
        streams: Mapping[str, Any],
        *,
        rate_hz: float | Mapping[str, float] | None = None,
        unit: str | Mapping[str, str] | None = None,
        labels: Labels | None = None,
        options: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> Trial:
        """Upload arrays or frames, by their streams' names, as the trial SUBJECT/TRIAL.

        Args:
            streams: each an array of shape (samples, channels), or a frame, which may have a
                column `time` in seconds.
            rate_hz: for those with no times: one rate, or one by each stream's name.
            unit: such as `g`, in the same way. By default the columns' names say, or gravity.
            labels: the ground truth, as `start`, `end` and `label`.
            options: reading options as in harweb.json, by stream.
        """
        with tempfile.TemporaryDirectory() as folder:
            files = uploads.write_trial(
                Path(folder), name, streams, rate_hz, unit, labels, options or {}
            )
            ids = uploads.upload_files(self._api, self.id, files, confirmed=True)
        return self.trial(min(ids, default=name))

    def experiments(self) -> list[Experiment]:
        """Return them newest first."""
        return [
            Experiment(self._api, each) for each in self._api.every(f"{self._path}experiments/")
        ]

    def experiment(self, name: str | int) -> Experiment:
        return one_of(self.experiments(), name, "experiment")

    def start(
        self, method: str = "ensemble", *, tier: str | None = None, **design: Unpack[Design]
    ) -> Experiment:
        """Queue one of the server's methods, and return at once."""
        fields = design_fields(design, Design.__annotations__)
        asked = fields | {"method": method, "tier": self._tier(tier).id}
        return Experiment(self._api, self._api.post(f"{self._path}experiments/", asked))

    def run(
        self, method: str = "ensemble", *, tier: str | None = None, **design: Unpack[Design]
    ) -> Result:
        """Run one of the server's methods, wait for it, and return its first result."""
        return self.start(method, tier=tier, **design).wait()

    def evaluate(
        self,
        estimator: Any,
        window_s: float = Windowing.window_s,
        step_s: float = Windowing.step_s,
        *,
        name: str = "",
        notes: str = "",
        parameters: Mapping[str, Any] | None = None,
        rate_hz: float | None = None,
        probabilities: bool = True,
        tier: str | None = None,
        **design: Unpack[Folds],
    ) -> Result:
        """Cross-validate an estimator here, on the folds that `run` has, and store the result.

        Args:
            estimator: anything with `fit(X, y)`, and `predict(X)` or `predict_proba(X)`; or a
                function that makes one. Each fold gets a fresh copy. `X` has the shape (windows,
                samples, channels), and `y` indexes the classes, of which 0 is NULL.
            parameters: your own, to show and to compare.
            probabilities: whether to prefer `predict_proba`, which gives tuning more to work with.
            design: `folds`, `protocol`, `trials`, `without`, `train` or `test`.
        """
        kind = type(estimators.fresh(estimator)).__name__
        fields = design_fields(design, Folds.__annotations__)
        folds = self._folds(fields | {"tier": self._tier(tier).id})
        used = {pk for fold in folds for pk in (*fold["train"], *fold["test"])}
        found = self._recordings(tier, trials=[each for each in self.trials() if each.id in used])
        windows = self._windows(found, Windowing(window_s, step_s, rate_hz, unlabelled=True))
        for sentence in windows.left_out:
            warnings.warn(f"Left out of the windows. {sentence}", stacklevel=2)
        validation = estimators.CrossValidation(estimator, windows, probabilities)
        protocol = "fixed" if "splits" in fields else fields.get("protocol", "user-independent")
        about = {"estimator": estimator, "protocol": protocol, "folds": len(folds)}
        about |= {"sample_rate_hz": windows.rate_hz, **(parameters or {})}
        asked: Json = {"name": name or kind, "notes": notes, "thresholds": [0]}
        asked |= {"rate_hz": 1 / windows.step_s, "window_s": windows.window_s}
        asked["parameters"] = predictions.shown_parameters(about)
        # Whatever the server would refuse, it should refuse before the training.
        nothing = [{"trial_id": min(used), "intervals": []}]
        self._api.post(
            f"{self._path}predictions/", asked | {"predictions": nothing, "dry_run": True}
        )
        with self._api.progress(f"Training {name or kind}") as report:
            asked["predictions"] = list(validation.predictions(folds, report))
        return self._import(asked, tier)

    def push_predictions(
        self,
        predicted: Any,
        *,
        name: str = "",
        windows: Windows | None = None,
        classes: Sequence[str] | Mapping[Any, str | None] | None = None,
        rate_hz: float | None = None,
        window_s: float | None = None,
        thresholds: Sequence[float] | None = None,
        notes: str = "",
        parameters: Mapping[str, Any] | None = None,
        tier: str | None = None,
    ) -> Result:
        """Score what your model predicted, store it as an experiment, and return its first result.

        Args:
            predicted: with `windows`, a class or a row of probabilities for each of them. Else a
                dict by SUBJECT/TRIAL of labels with times, of a class a frame, or of probabilities
                of shape (frames, classes), which may be a frame with a column a class.
            classes: what numbers index, and what the columns of an array are. Or a dict that maps
                your classes to activities, or to None for NULL.
            rate_hz: frames a second.
            window_s: if each frame is a window that starts at its time, its length.
            thresholds: for probabilities, those to sweep. By default every tenth.
        """
        mapping = None
        if isinstance(classes, Mapping):
            mapping, classes = {str(own): target for own, target in classes.items()}, None
        if windows is not None:
            indexed = windows.classes if classes is None and mapping is None else classes
            sent = predictions.of_windows(windows, predicted, indexed)
            rate_hz, window_s = 1 / windows.step_s, windows.window_s
        elif isinstance(predicted, Mapping):
            trials = self.trials()
            sent = [
                {"trial_id": (key if isinstance(key, Trial) else one_of(trials, key, "trial")).id}
                | predictions.of_trial(each, classes)
                for key, each in predicted.items()
            ]
        else:
            raise InputError("Give a dict by SUBJECT/TRIAL, or name the `windows` that it answers.")
        asked: Json = {"name": name, "notes": notes, "classes": mapping, "predictions": sent}
        asked["parameters"] = predictions.shown_parameters(parameters or {})
        asked |= {"rate_hz": rate_hz, "window_s": window_s, "thresholds": thresholds}
        return self._import(asked, tier)

    def compare(self, *results: Result, shared: bool = False) -> Comparison:
        """Put results side by side. With `shared`, only on the trials that all of them score."""
        return Comparison(self._api, self.id, results, shared)

    def models(self) -> list[Model]:
        """Return every version of every saved model."""
        return [Model(self._api, each) for each in self._api.every(f"{self._path}models/")]

    def model(self, name: str, version: int | None = None) -> Model:
        """Return a saved model, by default in its newest version that is trained."""
        return model_named(self.models(), name, version)

    def train(
        self, name: str, source: str | Result = "ensemble", **training: Unpack[Training]
    ) -> Model:
        """Train and save a model on the server: of a method, or as a result was trained."""
        asked = design_fields(training, Training.__annotations__) | {"name": name}
        if isinstance(source, Result):
            asked["result"] = source.id
        else:
            asked |= {"method": source, "tier": self._tier(training.get("tier")).id}
        return Model(self._api, self._api.post(f"{self._path}models/", asked)).wait()

    def _tier(self, name: str | None) -> Tier:
        tiers = [Tier(self._api, each) for each in self._api.every(f"{self._path}tiers/")]
        return tiers[0] if name is None else one_of(tiers, name, "tier")

    def _recordings(
        self, tier: str | None, trials: Selection | None = None, without: Selection | None = None
    ) -> list[Json]:
        asked: Json = {"trials": only(trials), "without": selectors(without)}
        asked["tier"] = None if tier is None else self._tier(tier).id
        return self._api.post(f"{self._path}recordings/", asked, safe=True)

    def _windows(self, recordings: list[Json], windowing: Windowing) -> Windows:
        return Windows(self._cache, recordings, windowing, f"{self.url}export/")

    def _folds(self, design: Json) -> list[Json]:
        checked = self._api.post(
            f"{self._path}experiments/check/", design, safe=True, splits="true"
        )
        if checked["problem"]:
            raise RefusedError(checked["problem"])
        if "splits" not in checked:
            raise ServerTooOldError.lacking(self._api.url, "a list of an experiment's folds")
        for sentence in checked["warnings"]:
            warnings.warn(sentence, stacklevel=3)
        return checked["splits"]

    def _import(self, asked: Json, tier: str | None) -> Result:
        reply = self._api.post(f"{self._path}predictions/", asked | {"tier": self._tier(tier).id})
        for each in reply["warnings"]:
            warnings.warn(f"{each['source']}: {each['text']}", stacklevel=3)
        experiment = reply["experiment"]
        return Result(self._api, experiment["results"][0], experiment)

    def _page(self) -> str:
        return f"/{self._path}"

    def _parts(self) -> Iterable[Part]:
        trials = self.trials()
        subjects, hours = {t.subject for t in trials}, sum(t.duration for t in trials) / 3600
        yield f"Subjects: {len(subjects)}. Trials: {len(trials)}. Hours: {hours:,.2f}."
        yield f"Activities: {', '.join(self.activities()) or 'none yet'}."
        rows = [
            (each.name, each._summary(), ", ".join(stream.name for stream in each.streams))
            for each in trials[:_MOST_SHOWN]
        ]
        rows += [("…", "", "")] * (len(trials) > _MOST_SHOWN)
        yield pl.DataFrame(rows, ["trial", "lasts", "streams"], orient="row")
