"""Which predictions a person sees: none of a trial that they label blind, and none from the bin."""

from django.db.models import Case, F, OuterRef, QuerySet, Subquery, When

from annotations.services.tracks import blind_trial_ids, refuse_if_blind
from annotations.trials.models import Trial
from evaluation.arrivals.attention.ranking import NEEDS_A_LOOK
from evaluation.arrivals.models import TrialPrediction
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.projects.models import Project
from harweb.roles import Role

_URGENCY = Case(When(is_checked=False, requests=0, then=F("attention")))


def live_predictions() -> QuerySet[TrialPrediction]:
    return TrialPrediction.objects.filter(
        trial__deleted_at=None, model__deleted_at=None, result__experiment__deleted_at=None
    )


def offered_predictions(user: User, project: Project | int) -> QuerySet[TrialPrediction]:
    """The one that needs attention most comes first."""
    require(user, project, Role.VIEWER)
    offered = live_predictions().filter(trial__project=project, is_offered=True)
    seen = offered.exclude(trial__in=blind_trial_ids(user, project))
    return seen.order_by(_URGENCY.desc(nulls_last=True), "pk")


def offered_prediction(user: User, trial: Trial) -> TrialPrediction | None:
    refuse_if_blind(user, [trial.pk])
    return offered_predictions(user, trial.project_id).filter(trial=trial).first()


def needing_a_look(user: User, project: Project) -> QuerySet[TrialPrediction]:
    offered = offered_predictions(user, project)
    return offered.filter(is_checked=False, requests=0, attention__gte=NEEDS_A_LOOK)


def by_attention(user: User, project: Project, trials: QuerySet[Trial]) -> QuerySet[Trial]:
    own = offered_predictions(user, project).filter(trial=OuterRef("pk")).order_by()
    urgency = Subquery(own.values(urgency=_URGENCY)[:1])
    return trials.order_by(urgency.desc(nulls_last=True), "subject__name", "name")
