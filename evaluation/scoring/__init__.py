"""Exact scoring of continuous activity recognition, after Ward's thesis (2006), chapters 5 to 8.

Scoring works on half-open intervals in whole microseconds, with no frame grid. Unlabelled time is
NULL. An *event* is a maximal run of one class, and a *segment* a maximal stretch in which neither
truth nor prediction changes. Scores add: `pool` them, then take ratios. A ratio over nothing is
None. `docs/scoring.md` defines every measure.
"""

from evaluation.scoring.pooling import pool
from evaluation.scoring.result import Score
from evaluation.scoring.scorers import score, score_frames, score_tracks
from evaluation.scoring.sklearn_scorer import make_scorer

__all__ = ["Score", "make_scorer", "pool", "score", "score_frames", "score_tracks"]
