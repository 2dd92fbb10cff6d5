"""How experiments take part in the job ledger, erasure and other pages."""

from harweb.jobs.kinds import register_job

register_job("experiment", "evaluation.tasks.experiments:conduct")
register_job("experiment-features", "evaluation.tasks.experiments:extract_features")
register_job("experiment-fold", "evaluation.tasks.experiments:run_fold")
register_job("experiment-score", "evaluation.tasks.experiments:score_run")
