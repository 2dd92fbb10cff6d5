"""Run and review."""

from harweb import forwarding  # noqa: F401

FEATURES = (
    "suggestions",
    "similar",
    "segmentation",
    "gallery",
    "experiments",
    "placement",
    "results",
    "imports",
    "tuning",
    "saved_models",
    "comparisons",
    "reviews",
    "agreement",
    "doubts",
    "stages",
    "arrivals",
    "summaries",
    "demo",
)
"""Their routes and hooks are loaded in this order, which is that of the timeline's buttons."""
