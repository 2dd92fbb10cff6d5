from annotations import timeline_extensions
from evaluation.gallery.services.ranking import RANK_LABELS
from evaluation.gallery.views import on_timeline
from harweb.jobs.kinds import UPLOADS, register_job
from harweb.web.slots import register_panel

# Someone waits for it, so it must not queue behind an experiment.
register_job(RANK_LABELS, "evaluation.gallery.tasks:rank", UPLOADS, announced=False)
timeline_extensions.register(on_timeline)
register_panel("board.actions", "gallery/board_link.html")
register_panel("activity.actions", "gallery/activity_link.html")
