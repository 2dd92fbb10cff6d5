"""What one user sees of a project's trials, in the list and on a trial's page."""

from django.db.models import Count, Prefetch, Q, QuerySet

from annotations.services.tracks import is_blind, visible_tracks, without_hidden
from annotations.tracks.models import LabelKind, Track, is_live
from annotations.trials.models import Stream, Trial
from annotations.uploads.models import Original
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.projects.models import Project
from harweb.roles import Role

LABELLING = {"none": "Not started", "started": "Partly labelled", "finished": "Finished"}


def search_trials(
    user: User, project: Project, words: str = "", labelling: str = ""
) -> QuerySet[Trial]:
    """Return the trials whose subject or name holds every word, and that are labelled so far."""
    require(user, project, Role.VIEWER)
    trials = project.trials.all()
    for word in words.replace("/", " ").split()[:10]:
        trials = trials.filter(Q(subject__name__icontains=word) | Q(name__icontains=word))
    begun = without_hidden(user, Track.objects.filter(is_truth=True, head__gt=0)).order_by()
    if labelling == "none":
        return trials.exclude(pk__in=begun.values("trial"))
    if labelling in LABELLING:
        return trials.filter(pk__in=begun.filter(finished=labelling == "finished").values("trial"))
    return trials


def with_summaries(user: User, trials: QuerySet[Trial]) -> QuerySet[Trial]:
    """Prefetch each trial's subject, its streams' health, and as `truths` its ground truths."""
    truths = without_hidden(user, Track.objects.filter(is_truth=True)).order_by("tier")
    return trials.select_related("subject").prefetch_related(
        Prefetch("streams", Stream.objects.only("trial", "name", "health", "warnings")),
        Prefetch("tracks", truths, to_attr="truths"),
    )


def listed_tracks(user: User, trial: Trial) -> QuerySet[Track]:
    """Return the tracks that are begun or assigned, each with its `count` of labels."""
    require(user, trial.project_id, Role.VIEWER)
    live = is_live("labels__", "head") & Q(labels__kind=LabelKind.ACTIVITY)
    tracks = visible_tracks(user, trial).filter(Q(head__gt=0) | Q(assignee__isnull=False))
    counted = tracks.select_related("tier", "assignee").annotate(count=Count("labels", filter=live))
    return counted.order_by("tier", "-is_truth", "id")


def listed_originals(user: User, trial: Trial) -> QuerySet[Original]:
    require(user, trial.project_id, Role.VIEWER)
    originals = trial.originals.all()
    return originals.filter(holds_labels=False) if is_blind(user, trial) else originals


def hides_comments(user: User, trial: Trial) -> bool:
    """Other people's comments could give their labels away to someone who labels blind."""
    return is_blind(user, trial)
