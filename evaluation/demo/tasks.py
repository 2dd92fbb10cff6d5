from evaluation.demo import services
from harweb.jobs.attempt import Attempt


def load(attempt: Attempt) -> None:
    project = attempt.job.project
    assert project is not None
    with attempt.committing():
        services.describe_workshop(project)
    services.load_trials(project, attempt.report)
    with attempt.committing():
        services.start_experiments(project, attempt.job.started_by)
