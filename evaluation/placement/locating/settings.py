"""What a user can set when locating sensors. Light enough for Django to import at start-up."""

import math
from collections.abc import Iterable

from annotations.core.names import name_key
from evaluation.recognition.parameters import Parameter, Stage
from harweb.errors import InputError

METHODS = ("ensemble", "svd")
DEFAULT_METHOD = "ensemble"

PARAMETERS = (
    Parameter("query_s", 3.0, "Length of one query.", Stage.FEATURES, 0.5, 30, unit="s"),
    Parameter("threshold", 0.0, "Give no answer below this fit.", Stage.PREDICT, -100, 1),
    Parameter("votes", 3, "Queries that must agree on an assignment.", Stage.PREDICT, 1, 50),
    Parameter("share", 0.95, "svd: share of the singular values' sum to keep.", Stage.FIT, 0.01, 1),
    Parameter(
        "training_sets",
        "all",
        "svd: learn from all queries, or from the fewest that give the same k and one more.",
        Stage.FIT,
        choices=("all", "fewest"),
    ),
    Parameter(
        "groups",
        "",
        "Positions that are located apart from the rest, as in left_leg+right_leg. "
        "A semicolon starts another group.",
        Stage.FIT,
    ),
    Parameter(
        "bias",
        "",
        "Known bias of x, y and z by stream name, as in torso:0.1,0,-0.2; left_arm:0,0.3,0.",
        Stage.FEATURES,
        unit="m/s²",
    ),
)


def parse_groups(text: str, positions: Iterable[str]) -> list[set[str]]:
    """Split the positions into the groups that are named, and one group of the rest."""
    known = {name_key(position): position for position in positions}
    left, groups = dict(known), []
    for group in text.split(";"):
        names = [name.strip() for name in group.split("+") if name.strip()]
        for name in names:
            if name_key(name) not in left:
                raise InputError(
                    f"groups: {name!r} is no position, or is named twice. "
                    f"The positions are {', '.join(sorted(known.values()))}."
                )
            del left[name_key(name)]
        groups.append({known[name_key(name)] for name in names})
    return [group for group in (*groups, set(left.values())) if group]


def parse_bias(text: str, streams: Iterable[str]) -> dict[str, list[float]]:
    known, bias = sorted(set(streams)), {}
    for entry in filter(None, map(str.strip, text.split(";"))):
        name, _, numbers = (part.strip() for part in entry.rpartition(":"))
        try:
            offsets = [float(number) for number in numbers.split(",")]
        except ValueError:
            offsets = []
        if name not in known or len(offsets) != 3 or not all(map(math.isfinite, offsets)):
            raise InputError(
                f"bias: write {entry!r} as STREAM:X,Y,Z. The streams are {', '.join(known)}."
            )
        bias[name] = offsets
    return bias
