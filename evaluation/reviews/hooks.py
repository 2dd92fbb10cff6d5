"""How team review takes part in results, the board, the timeline and the bin."""

from annotations import timeline_extensions
from evaluation.models import Experiment
from evaluation.services.doubts import FIND_DOUBTS
from evaluation.services.forgetting import erase_experiment
from evaluation.services.reviews import covers_blind_trial
from evaluation.views import reviews
from evaluation.views.doubts import on_timeline
from harweb.comments.services import register_target
from harweb.jobs.kinds import register_job
from harweb.projects.bin import register_binnable
from harweb.web.slots import register_panel, register_tab

register_job(FIND_DOUBTS, "evaluation.tasks.doubts:search")
register_job("doubts-fold", "evaluation.tasks.doubts:judge")
register_target(Experiment, is_hidden_from=covers_blind_trial)
register_binnable(Experiment, erase_experiment)
timeline_extensions.register(on_timeline)

register_tab("Agreement", "agreement", order=55, in_menu=True)
register_tab("Doubtful labels", "doubts", order=56, in_menu=True)
register_panel("board.actions", "reviews/board_links.html")
register_panel("experiment.actions", "projects/to_bin.html", reviews.bin_button, order=10)
register_panel("result.head", "reviews/head.html")
register_panel("result.actions", "reviews/actions.html", reviews.actions)
register_panel("result.top", "reviews/standing.html", reviews.standing)
register_panel("result.list", "reviews/cell_comments.html")
register_panel("result.moment", "reviews/verdict.html", reviews.verdict)
register_panel("result.bottom", "reviews/discussion.html", reviews.discussion, order=90)
