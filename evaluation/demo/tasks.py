from evaluation.services import demo
from harweb.jobs.attempt import Attempt


def load(attempt: Attempt) -> None:
    project = attempt.job.project
    assert project is not None
    with attempt.committing():
        demo.describe_workshop(project)
    demo.load_trials(project, attempt.report)
    with attempt.committing():
        demo.start_experiments(project, attempt.job.started_by)
