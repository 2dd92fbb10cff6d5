"""Small jobs for the ledger's tests."""

import errno

from harweb.errors import InputError
from harweb.jobs.kinds import Step, Steps


def square(attempt):
    number = attempt.arguments["number"]
    if number < 0:
        raise InputError("Give a number from 0 up.", file="numbers.csv", row=3)
    return number**2


def sum_of_squares(attempt):
    if attempt.phase == 0:
        numbers = attempt.arguments["numbers"]
        steps = [Step("square", f"Square {number}", {"number": number}) for number in numbers]
        return Steps(steps, "Squaring", 0.8, may_fail=attempt.arguments.get("lenient", False))
    return sum(step.result or 0 for step in attempt.steps())


def fill_the_disk(attempt):
    raise OSError(errno.ENOSPC, "No space left on device")


def divide_by_zero(attempt):
    return 1 / 0
