"""The kinds of job. Higher layers register theirs when their app is ready."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

RUNS = "runs"
UPLOADS = "uploads"
"""Short work that someone waits for. It has its own workers, so it never waits behind a run."""
LOCAL = "local"
"""Taken only by the command that started it."""


@dataclass(frozen=True)
class JobKind:
    handler: str
    """`module:function`, imported only by a worker. It takes an `Attempt`."""
    queue: str
    urgent: bool
    """Goes before its project's other queued work."""
    announced: bool
    """Its end is told in the inbox."""


@dataclass(frozen=True)
class Step:
    kind: str
    title: str
    arguments: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Steps:
    """A handler's answer: run these side by side, then call me again in my next phase."""

    steps: Sequence[Step]
    message: str
    progress_after: float
    may_fail: bool = False
    """Go on even if some steps fail or are cancelled."""


kinds: dict[str, JobKind] = {}


def register_job(
    name: str,
    handler: str,
    queue: str = RUNS,
    urgent: bool = False,
    announced: bool = True,
) -> None:
    kinds[name] = JobKind(handler, queue, urgent, announced)
