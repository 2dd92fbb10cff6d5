"""Small studies in the shapes in which data sets are published."""

import numpy as np


def motion(count, seed=0, sensors=1):
    """Acceleration in g, with gravity along z."""
    noise = np.random.default_rng(seed).normal(0, 0.1, (count, 3 * sensors))
    return (noise + [0, 0, 1] * sensors).round(4)


def table(*columns, header="", separator=","):
    """Each column is a list of cells, or a matrix of several."""
    blocks = [np.array(column, dtype=object).reshape(len(column), -1) for column in columns]
    rows = (separator.join(map(str, row)) for row in np.hstack(blocks))
    return "".join(f"{line}\n" for line in ([header] if header else []) + list(rows))


def runs(*codes, length=50):
    return [code for code in codes for _ in range(length)]


def timed(count=100, seed=0, first_s=0):
    times = [round(first_s + step / 50, 2) for step in range(count)]
    return table(times, motion(count, seed), header="time,acc_x,acc_y,acc_z")


def gestures():
    """SUBJECT-SESSION/GESTURE.txt: eight channels and a code, with no header and no time."""
    chance = np.random.default_rng(0)
    return {
        f"readings/{subject}-{session}/{code}.txt": table(
            chance.integers(-60, 60, (200, 8)), runs(0, code, 0, code)
        )
        for subject, session in ((3141, 1), (3141, 2), (2718, 1))
        for code in (0, 1, 7)
    }


def two_devices():
    """sNN_TT_DEVICE.csv: a phone and a watch, each with a label column of its own."""
    files = {}
    for number, (subject, trial) in enumerate([(1, 1), (1, 2), (2, 1), (2, 2)]):
        half = 50 + 20 * number
        for device, lag in (("sp", 10), ("sw", 0)):
            times = [1_657_533_977_000 + 10**6 * number + 20 * step for step in range(2 * half)]
            labels = ["SEATED"] * (half + lag) + ["WALKING"] * (half - lag)
            files[f"DATA/s0{subject}/s0{subject}_0{trial}_{device}.csv"] = table(
                motion(2 * half, number + lag),
                times,
                labels,
                header="x_acc,y_acc,z_acc,timestamp,label",
            )
    return files


def walks():
    """SUBJECT-TRIAL_PLACE.csv, all in one folder."""
    return {
        f"Walks/{walk}_{place}.csv": timed(count, seed=count + ord(place[0]) + ord(place[1]))
        for walk, count in (("1-1", 100), ("1-2", 90), ("8-6", 110))
        for place in ("lb", "lf", "rf")
    }
