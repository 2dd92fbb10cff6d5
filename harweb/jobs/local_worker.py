"""One process of a command's pool."""

import os
import time

from harweb.jobs.execution import execute_next
from harweb.jobs.kinds import LOCAL

_IDLE_S = 0.05


def main(root_id: int) -> None:
    command = os.getppid()
    os.dup2(2, 1)  # Standard output is for the command's answer.
    while os.getppid() == command:
        if not execute_next(LOCAL, root_id, expendable=True):
            time.sleep(_IDLE_S)
