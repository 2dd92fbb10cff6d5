"""What team review adds to the pages of results and experiments."""

from evaluation.experiments.models import Experiment
from evaluation.results.services.access import covers_blind_trial
from evaluation.reviews import views
from evaluation.reviews.models import SignOff
from harweb.comments.services import register_target
from harweb.projects.redaction import register_text
from harweb.web.slots import register_panel

register_target(Experiment, is_hidden_from=covers_blind_trial)
register_text(Experiment, "name")
register_text(SignOff, "note", project_path="experiment__project")

register_panel("result.head", "reviews/head.html")
register_panel("result.actions", "reviews/actions.html", views.actions)
register_panel("result.top", "reviews/standing.html", views.standing)
register_panel("result.list", "reviews/cell_comments.html")
register_panel("result.moment", "reviews/verdict.html", views.verdict)
register_panel("result.bottom", "reviews/discussion.html", views.discussion, order=90)
