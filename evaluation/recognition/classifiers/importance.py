"""Which features mattered."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from evaluation.recognition.outputs import Figure, Picture, PictureTable
from harweb.chart_text import plain

_SHOWN = 20
_ENTROPY = "the entropy that its splits remove"
_SEPARATION = "its variance between the classes over that within them"
_MEASURES = {
    "tree": _ENTROPY,
    "forest": "the impurity that its splits remove",
    "svm": "the size of its weights",
    "lda": _SEPARATION,
    "naive-bayes": _SEPARATION,
    "dt-lda": f"{_ENTROPY} and {_SEPARATION}, in equal parts",
}


def importance_pictures(folds: Sequence[Mapping[str, float]], classifier: str) -> list[Picture]:
    def ranked(part: Callable[[str], str]) -> list[tuple[str, float]]:
        totals: defaultdict[str, float] = defaultdict(float)
        for fold in folds:
            for column, share in fold.items():
                totals[part(column)] += share / len(folds)
        return sorted(totals.items(), key=lambda item: -item[1])

    leading = ranked(str)[:_SHOWN]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [share for _, share in leading],
        "y": [plain(column) for column, _ in leading],
    }
    layout = {
        "xaxis": {"title": {"text": "Share of all importance"}, "tickformat": ".1%"},
        "yaxis": {
            "type": "category",
            "autorange": "reversed",
            "automargin": True,
            "ticksuffix": " ",
        },
        "height": 120 + 20 * len(leading),
    }
    return [
        Figure(
            "Features that mattered most",
            f"A feature's importance is {_MEASURES[classifier]}. Mean over the folds.",
            {"data": [bars], "layout": layout},
        ),
        _summed("channel", ranked(lambda column: column.rpartition(": ")[0])),
        _summed("statistic", ranked(lambda column: column.rpartition(": ")[2])),
    ]


def _summed(part: str, shares: Sequence[tuple[str, float]]) -> PictureTable:
    return PictureTable(
        f"Importance by {part}",
        "Shares of all importance, added up.",
        (part.capitalize(), "Share (%)"),
        tuple((name, round(100 * share, 1)) for name, share in shares),
    )
