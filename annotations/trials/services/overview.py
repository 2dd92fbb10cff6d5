"""Finding trials among thousands."""

from django.db.models import Q, QuerySet

from annotations.services.tracks import without_hidden
from annotations.tracks.models import Track
from annotations.trials.models import Trial
from harweb.accounts.models import User
from harweb.projects.models import Project

LABELLING = {"none": "Not started", "started": "Partly labelled", "finished": "Finished"}


def search_trials(
    user: User, project: Project, words: str = "", labelling: str = ""
) -> QuerySet[Trial]:
    """Return the trials whose subject or name holds every word, and that are labelled so far."""
    trials = project.trials.all()
    for word in words.replace("/", " ").split()[:10]:
        trials = trials.filter(Q(subject__name__icontains=word) | Q(name__icontains=word))
    begun = without_hidden(user, Track.objects.filter(is_truth=True, head__gt=0)).order_by()
    if labelling == "none":
        return trials.exclude(pk__in=begun.values("trial"))
    if labelling in LABELLING:
        return trials.filter(pk__in=begun.filter(finished=labelling == "finished").values("trial"))
    return trials
