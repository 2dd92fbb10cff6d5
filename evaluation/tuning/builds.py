"""The search for settings, as a job."""

from typing import Any

from evaluation.results.builds import result_with_id
from evaluation.results.services.storage import scored_trials
from evaluation.tuning.postprocessing.goals import Goal
from evaluation.tuning.services.trying import Proposal
from harweb.accounts.models import User
from harweb.jobs.builds import Build, Report


def have_searched(proposal: Proposal, user: User, or_job: bool) -> None:
    """Afterwards its `choice` comes from the cache."""
    if proposal.by_hand is None:
        result = proposal.result
        arguments = {"result": result.pk, "goal": proposal.goal.to_json(), "folds": proposal.folds}
        title, inputs = f"Tuning {result}", (result.key, scored_trials(result))
        Build(result.experiment.project, user, title, _search, arguments, inputs).content(or_job)


def _search(report: Report, result: int, goal: dict[str, Any], folds: int | None) -> bytes:
    Proposal(result_with_id(result), Goal(**goal), folds).search(report)
    return b""
