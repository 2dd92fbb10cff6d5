"""Which sensor is worn where, over a whole project. The job's row keeps the report."""

from collections.abc import Callable, Mapping
from typing import Any, TypedDict, cast

from django.db import transaction
from django.db.models import QuerySet, prefetch_related_objects
from django.urls import reverse

from annotations.activities.models import Activity, Tier
from annotations.core.names import name_key
from annotations.core.spans import Spans, intersect, unite
from annotations.labels.track import Track
from annotations.services.tracks import refuse_if_blind
from annotations.trials.models import Trial
from annotations.trials.services.loading import load_tracks, open_recording, truth_tracks
from evaluation.placement.locating.settings import PARAMETERS, parse_bias, parse_groups
from evaluation.placement.locating.stretches import read_stretch, worn_devices
from evaluation.recognition.parameters import Value, resolve
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.jobs import ledger
from harweb.jobs.models import Job
from harweb.projects.access import require
from harweb.projects.audit import erase_mentions
from harweb.projects.models import Project
from harweb.roles import Role

LOCATE = "locate"
REPORT_VERSION = 1

NEEDS = "two or more accelerometers (x, y and z), each with a placement of its own"

_MOST_QUERIES = 100


class StudyArguments(TypedDict):
    activity: int
    method: str
    parameters: dict[str, Value]


def arguments_of(study: Job) -> StudyArguments:
    return cast(StudyArguments, study.arguments)


def activity_named(project: Project, name: str) -> Activity:
    activities = list(Activity.objects.filter(tier__project=project).order_by("tier", "name"))
    for activity in activities:
        if name_key(activity.name) == name_key(name):
            return activity
    names = ", ".join(activity.name for activity in activities) or "none yet"
    raise InputError(f"{project} has no activity {name!r}. Its activities: {names}.")


def spans_of(truth: Track, activity: str) -> Spans:
    spans = [(start, end) for start, end, name in truth.rows() if name == activity]
    return intersect(unite(spans), truth.known)


def labelled_trials(tier: Tier, activity: str) -> list[tuple[Trial, Spans]]:
    """Return the trials whose ground truth holds the activity, and when it does."""
    found = [
        (track.trial, spans)
        for track, truth in load_tracks(truth_tracks(tier))
        if len(spans := spans_of(truth, activity))
    ]
    prefetch_related_objects([trial for trial, _ in found], "streams")
    return sorted(found, key=lambda pair: str(pair[0]))


def start_locating(
    project: Project,
    user: User | None,
    activity: str,
    method: str,
    parameters: Mapping[str, object],
    local: bool = False,
) -> Job:
    """Queue a study, or say at once why it could not work."""
    if user:
        require(user, project, Role.REVIEWER)
    settings, known = resolve(PARAMETERS, parameters), activity_named(project, activity)
    recordings = [open_recording(trial) for trial, _ in labelled_trials(known.tier, known.name)]
    usable = [recording for recording in recordings if len(worn_devices(recording)) > 1]
    if len(subjects := {recording.subject for recording in usable}) < 2:
        raise InputError(
            f"Locating sensors needs {known.name} in the ground truth of two subjects who wear "
            f"{NEEDS}. {project} has {len(subjects)}. Placements are set on each trial's page."
        )
    devices = [device for recording in usable for device in worn_devices(recording)]
    parse_groups(settings["groups"], (device.position for device in devices))
    parse_bias(settings["bias"], (device.accelerometer.stream.name for device in devices))
    arguments = StudyArguments(activity=known.pk, method=method, parameters=settings)
    title = f"Locate sensors from {known.name} with {method}"
    with transaction.atomic():
        job = ledger.start_job(LOCATE, title, arguments, project=project, user=user, local=local)
        job.link = f"{reverse('placement', args=[project.pk])}?study={job.pk}"
        job.save(update_fields=["link"])
    return job


def locate(
    activity: Activity, method: str, settings: Mapping[str, Any], progress: Callable[[float], None]
) -> dict[str, Any]:
    """Leave out each subject in turn, hide their placements, and find them again."""
    from evaluation.placement.locating.report import report
    from evaluation.placement.locating.study import leave_subjects_out

    trials = labelled_trials(activity.tier, activity.name)
    names = {stream.name for trial, _ in trials for stream in trial.streams.all()}
    bias = parse_bias(settings["bias"], names)
    stretches = [
        read_stretch(open_recording(trial), spans, settings["query_s"], bias, _MOST_QUERIES)
        for trial, spans in trials
    ]
    usable = [stretch for stretch in stretches if stretch.is_usable]
    summary = report(leave_subjects_out(usable, method, settings, progress), settings)
    ids = {str(trial): trial.pk for trial, _ in trials}
    for row in summary["by_trial"]:
        row["trial"] = ids[row["name"]]
    skipped = [stretch.trial for stretch in stretches if not stretch.is_usable]
    return {"version": REPORT_VERSION, "activity": activity.name, "skipped": skipped, **summary}


def studies() -> QuerySet[Job]:
    return Job.objects.filter(kind=LOCATE)


def report_of(study: Job, user: User) -> dict[str, Any] | None:
    """Return a finished study's report, which tells when the activity took place."""
    assert study.project_id
    require(user, study.project_id, Role.VIEWER)
    if not study.result:
        return None
    if study.result["version"] > REPORT_VERSION:
        raise InputError("A newer harweb wrote this report. Upgrade, or locate the sensors again.")
    refuse_if_blind(user, {row["trial"] for row in study.result["by_trial"]})
    return study.result


def erase_studies(project: Project) -> None:
    """Every report names trials and was learnt from them, and another is quickly made."""
    erase_mentions(studies().filter(project=project))
    studies().filter(project=project).delete()
