from annotations.tracks.services.leftovers import delete_leftovers
from harweb.jobs.attempt import Attempt


def delete_labels(attempt: Attempt) -> None:
    delete_leftovers()
