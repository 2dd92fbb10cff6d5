"""One colour for each kind of time. The stylesheet holds the same as `--kind-*` tokens.

Warm means predicted too much and cool too little, an axis that colour-blind readers keep. Timing
errors are pale and serious errors strong.
"""

KINDS = {
    "correct": "#b9cfc6",
    "true_negative": "#e9ecef",
    "overfill": "#f6cf8a",
    "underfill": "#a9d3f0",
    "merge": "#e08a00",
    "fragmenting": "#2f9be0",
    "insertion": "#c8401a",
    "deletion": "#1f55b0",
    "substitution": "#9b3f97",
    "shifted": "#dcb4da",
}

INK = "#1f2933"
MUTED = "#7b8794"
"""Readable on both light and dark ground."""

HEAT = (
    (0, "rgba(74,150,120,0.5)"),
    (0.499, "rgba(74,150,120,0.07)"),
    (0.5, "rgba(123,135,148,0.07)"),
    (1, "rgba(112,100,200,0.62)"),
)
"""From the most right time, through none, to the most wrong time."""

ACTIVITIES = (
    *("#2a8071", "#8a63c7", "#6f8f2a", "#d46aa8", "#64798c", "#8c6239"),
    *("#76c48d", "#b39ae0", "#c7a019", "#e88a96", "#1f9ea8", "#5561d6"),
)
"""For activities that have no colour of their own."""

STRIPED = "fragmenting+merge"
"""The kind of an event that is both. It is drawn in stripes of the two."""


def token(kind: str) -> str:
    return f"--kind-{kind.replace('_', '-')}"
