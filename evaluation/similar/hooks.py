from evaluation.similar.services import FIND_SIMILAR
from harweb.jobs.kinds import register_job

register_job(FIND_SIMILAR, "evaluation.similar.tasks:widen", urgent=True, announced=False)
