"""Run and review."""

FEATURES = (
    "suggestions",
    "segmentation",
    "experiments",
    "placement",
    "results",
    "imports",
    "comparisons",
    "reviews",
    "agreement",
    "doubts",
    "stages",
    "demo",
)
"""Their routes and hooks are loaded in this order, which is that of the timeline's buttons."""
