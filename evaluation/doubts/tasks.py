"""Finding doubtful labels: features per trial, then one model per fold judges what it never saw."""

from dataclasses import asdict
from typing import Any, TypedDict, cast

from annotations.activities.models import Tier
from annotations.core.names import name_key
from evaluation.doubts.models import DoubtfulLabel
from evaluation.doubts.ranking import DOUBTFUL, DoubtFold, doubt_folds, judge_fold
from evaluation.doubts.services import SearchArguments, refill
from evaluation.experiments.track_features import feature_steps, stages_of
from evaluation.recognition.method import Example
from evaluation.recognition.outputs import Log
from evaluation.recognition.running.stages import Stages
from harweb.jobs.attempt import Attempt
from harweb.jobs.kinds import Step, Steps


class FoldArguments(TypedDict):
    fold: int


def _folds(stages: Stages) -> list[DoubtFold]:
    sources = stages.sources
    return doubt_folds([each.truth for each in sources], [each.subject for each in sources])


def search(attempt: Attempt) -> Steps | None:
    arguments = cast(SearchArguments, attempt.arguments)
    revisions = arguments["revisions"]
    if attempt.phase == 0:
        return Steps(feature_steps(revisions), "Computing features", 0.3)
    if attempt.phase == 1:
        folds = range(len(_folds(stages_of(attempt, revisions))))
        steps = [Step("doubts-fold", f"Fold {at + 1}", FoldArguments(fold=at)) for at in folds]
        return Steps(steps, "Judging each label by a model that never saw it", 0.98)
    tier = Tier.objects.get(pk=arguments["tier"])
    activities = {activity.key: activity for activity in tier.activities.all()}
    trials = dict(tier.tracks.values_list("pk", "trial"))
    found = [
        DoubtfulLabel(
            tier=tier,
            trial_id=trials[doubt["track"]],
            labelled=activities.get(name_key(doubt["label"] or "")),
            suggested=activities.get(name_key(doubt["suggested"] or "")),
            **{key: doubt[key] for key in ("start_us", "end_us", "confidence", "score")},
        )
        for step in attempt.steps()
        for doubt in step.result
    ]
    with attempt.committing():
        refill(tier, found)
    return None


def judge(attempt: Attempt) -> list[dict[str, Any]]:
    revisions = cast(SearchArguments, (attempt.job.parent or attempt.job).arguments)["revisions"]
    stages = stages_of(attempt, revisions)
    settings = stages.design.settings()
    examples = [
        Example(stages.features(settings, at)[0], source.truth)
        for at, source in enumerate(stages.sources)
    ]
    fold = _folds(stages)[cast(FoldArguments, attempt.arguments)["fold"]]
    judged = judge_fold(stages.method, examples, fold, settings, Log())
    return [
        asdict(doubt) | {"track": revisions[at][0]}
        for at, doubt in judged
        if doubt.score > DOUBTFUL
    ]
