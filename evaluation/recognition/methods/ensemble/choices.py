"""What each fold's ensemble chose for itself and why, for the experiment's page."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from statistics import mean
from typing import Any

from evaluation.recognition.methods.ensemble.model import EnsembleModel
from evaluation.recognition.methods.ensemble.short_windows import LONGEST_WINDOW
from evaluation.recognition.methods.ensemble.signals import LONG, RATE_HZ, SHORT
from evaluation.recognition.methods.ensemble.soft_voting import VOTERS
from evaluation.recognition.outputs import PictureTable
from evaluation.recognition.parameters import AUTO, Settings

_FIXED_WINDOWS = f"{(SHORT.stop - SHORT.start) / RATE_HZ:g} and {LONG / RATE_HZ:g} s"

Folds = Sequence[Mapping[str, Any]]
Row = tuple[str, str, str]


def observe_choices(model: EnsembleModel) -> dict[str, Any]:
    return {
        "resolution": asdict(model.resolution) if model.resolution else None,
        "choice": asdict(model.choice),
    }


def explain(folds: Folds, settings: Settings) -> PictureTable:
    rows = (
        *_resolution_rows([fold["resolution"] for fold in folds], settings),
        *_decoding_rows([fold["choice"] for fold in folds], settings),
    )
    caption = "Each fold chose from its own training trials. Nothing was chosen on test trials."
    return PictureTable("What it chose, and why", caption, ("Setting", "Value", "Why"), rows)


def _resolution_rows(folds: Folds, settings: Settings) -> Iterator[Row]:
    if settings["step_s"] != AUTO:
        yield "Step", f"{settings['step_s']:g} s", "You set step_s."
        yield "Windows", _FIXED_WINDOWS, "They follow the labels only when step_s is auto."
        return
    lengths = sorted({float(f"{fold['event_s']:.2g}") for fold in folds})
    typical = " to ".join(f"{each:g}" for each in dict.fromkeys([lengths[0], lengths[-1]]))
    briefest = " or ".join(sorted({fold["activity"] for fold in folds} - {""}))
    why = f"The briefest activity, {briefest}, typically lasts {typical} s."
    yield "Step", _tally([f"{fold['step_s']:g} s" for fold in folds]), why if briefest else ""
    shortest = [fold["shortest_window_s"] for fold in folds]
    why = "Shorter windows are added where an activity lasts under 2 s."
    yield "Windows", _tally([*map(_windows, shortest)]), why


def _windows(shortest_s: float) -> str:
    added = f", and {shortest_s:g} to {LONGEST_WINDOW * shortest_s:g} s"
    return _FIXED_WINDOWS + (added if shortest_s else "")


def _decoding_rows(folds: Folds, settings: Settings) -> Iterator[Row]:
    if settings["smoothing"] != AUTO:
        why = "You set smoothing, so the votes are equal and no class is favoured."
        yield "Smoothing", f"{settings['smoothing']:g}", why
        return
    chosen = [fold["decoding"] for fold in folds]
    yield "Smoothing", _tally([f"{each['smoothing']:g}" for each in chosen]), _grounds(folds)
    yield (
        "Class balance",
        _tally([f"{each['balance']:g}" for each in chosen]),
        "Chosen with the smoothing. Above 0 it favours rare classes, and below 0 common ones.",
    )
    yield (
        "Votes",
        _tally([_votes(each["vote_weights"]) for each in chosen]),
        "Chosen with the smoothing. They are equal unless other weights did clearly better.",
    )


def _grounds(folds: Folds) -> str:
    if not (validated := [fold for fold in folds if fold["held_out"]]):
        return "The usual value for such events. There were too few labels to validate another."
    held_out = " or ".join(sorted({fold["held_out"] for fold in validated}))
    chosen, plain = (
        mean(fold[key] for fold in validated) for key in ("macro_f1", "plain_macro_f1")
    )
    why = (
        f"Best for time and events together on {held_out} held out of training. Macro F1 there "
        f"was {chosen:.3f}, against {plain:.3f} with smoothing=1."
    )
    if others := len(folds) - len(validated):
        why += f" In {_folds(others)} there were too few labels, and the usual value stands."
    return why


def _votes(weights: Sequence[float]) -> str:
    if len(set(weights)) == 1:
        return "equal"
    pairs = zip(VOTERS, weights, strict=True)
    return ", ".join(f"{voter} {weight:.0%}" for voter, weight in pairs if weight)


def _tally(values: Sequence[str]) -> str:
    counts = Counter(values).most_common()
    return "; ".join(f"{v} ({_folds(n)})" for v, n in counts) if len(counts) > 1 else values[0]


def _folds(count: int) -> str:
    return f"{count} fold{'s' * (count != 1)}"
