"""Segments to start labelling from. They need no labels, so blind labellers may have them too."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from annotations.trials.models import Trial
from evaluation.experiments.services.snapshots import outline_of, stage_cache
from evaluation.recognition.outputs import Bands, Curves
from evaluation.recognition.parameters import Value, resolve
from evaluation.segmentation.models import SegmentSet
from evaluation.segmentation.segmenters import SEGMENTERS, Segmenter
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.access import require
from harweb.projects.audit import key_of
from harweb.roles import Role

SEGMENT = "segment"


class SegmentArguments(TypedDict):
    trial: int
    segmenter: str
    parameters: dict[str, Value]


def last_job(trial: Trial, user: User) -> Job | None:
    return Job.objects.filter(kind=SEGMENT, about=key_of(trial), started_by=user).first()


def obstacle(segmenter: Segmenter, trial: Trial) -> str:
    """Say why the segmenter cannot run on this trial with its defaults, if it cannot."""
    try:
        segmenter.check(outline_of(trial), resolve(segmenter.parameters, {}))
    except InputError as error:
        return str(error)
    return ""


def start_segmenting(
    trial: Trial, segmenter_name: str, given: Mapping[str, object], user: User, link: str
) -> Job:
    require(user, trial.project_id, Role.ANNOTATOR)
    segmenter = SEGMENTERS[segmenter_name]
    settings = resolve(segmenter.parameters, given)
    segmenter.check(outline_of(trial), settings)
    _cancel_unfinished(trial, user)
    return ledger.start_job(
        SEGMENT,
        f"Finding segments in {trial}",
        SegmentArguments(trial=trial.pk, segmenter=segmenter.name, parameters=settings),
        project=trial.project,
        user=user,
        link=link,
        about=trial,
    )


def keep_stages(found: SegmentSet, lanes: Sequence[Curves | Bands]) -> None:
    stage_cache(found.trial.project_id).put(_stages_key(found), lanes)


def stages_behind(found: SegmentSet) -> Sequence[Curves | Bands]:
    """They are only cached. Finding the segments again brings back those that were lost."""
    return stage_cache(found.trial.project_id).get(_stages_key(found)) or ()


def _stages_key(found: SegmentSet) -> str:
    return f"segments-{found.trial.key.hex}-{found.user_id}"


def delete_segments(trial: Trial, user: User) -> None:
    require(user, trial.project_id, Role.ANNOTATOR)
    _cancel_unfinished(trial, user)
    SegmentSet.objects.filter(trial=trial, user=user).delete()


def _cancel_unfinished(trial: Trial, user: User) -> None:
    if job := last_job(trial, user):
        ledger.cancel(job)
