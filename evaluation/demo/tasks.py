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


def keep_model(attempt: Attempt) -> None:
    project, user = attempt.job.project, attempt.job.started_by
    if project and user:
        with attempt.committing():
            services.keep_model(project, user)


def add_new_subject(attempt: Attempt) -> None:
    assert attempt.job.project is not None
    services.add_new_subject(attempt.job.project)
