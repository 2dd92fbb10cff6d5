from annotations import timeline_extensions
from evaluation.doubts.services import FIND_DOUBTS
from evaluation.doubts.views import on_timeline
from harweb.jobs.kinds import register_job
from harweb.web.slots import register_panel, register_tab

register_job(FIND_DOUBTS, "evaluation.doubts.tasks:search")
register_job("doubts-fold", "evaluation.doubts.tasks:judge")
timeline_extensions.register(on_timeline)
register_tab("Doubtful labels", "doubts", order=56, in_menu=True)
register_panel("board.actions", "doubts/board_link.html")
