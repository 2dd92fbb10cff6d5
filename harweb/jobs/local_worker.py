"""One process of a command's pool: `python -m harweb.jobs.local_worker JOB_ID`."""

import os
import sys
import time

import django

_IDLE_S = 0.05


def main(root_id: int) -> None:
    command = os.getppid()
    django.setup()
    from harweb.jobs.execution import execute_next
    from harweb.jobs.kinds import LOCAL

    while os.getppid() == command:
        if not execute_next(LOCAL, root_id, expendable=True):
            time.sleep(_IDLE_S)


if __name__ == "__main__":
    main(int(sys.argv[1]))
