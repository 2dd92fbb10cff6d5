"""The smallest study in each layout that has a reader of its own."""

import json

from tests.made_files import LABELS, sensor_csv


def _e4(rate_hz, row):
    start, rate = (",".join([value] * (row.count(",") + 1)) for value in ("1560279825.0", rate_hz))
    return f"{start}\n{rate}\n" + f"{row}\n" * 40


_MANIFEST = {
    "version": 1,
    "tiers": [{"name": "Posture", "activities": [{"name": "sit", "colour": "#112233"}]}],
    "trials": [
        {
            "subject": "s1",
            "name": "t1",
            "start": "2024-03-25T10:00:00",
            "streams": [{"file": "acc.csv", "offset_s": 0.5, "drift_ppm": 20}],
            "labels": [{"file": "labels.csv", "ignored": [{"start_s": 3, "end_s": 4}]}],
        }
    ],
}
_LOGGED = sensor_csv(stamp=lambda time_s: f"{1_711_360_800 + time_s:.1f}")

APPS = {
    "empatica": {
        "ACC.csv": _e4("32.0", "1,2,64"),
        "BVP.csv": _e4("64.0", "0.5"),
        "EDA.csv": _e4("4.0", "0.2"),
        "IBI.csv": "1560279825.0, IBI\n0.9,0.8\n",
        "tags.csv": "1560279825.5\n",
    },
    "hapt": {
        "acc_exp01_user01.txt": "0.1 0.2 0.9\n" * 30,
        "labels.txt": "1 1 1 1 10\n1 1 2 15 25\n",
        "activity_labels.txt": "1 WALKING\n2 SITTING\n",
    },
    "manifest": {
        "harweb.json": json.dumps(_MANIFEST),
        "acc.csv": sensor_csv(),
        "labels.csv": LABELS,
    },
    "pamap2": {
        "subject101.dat": "".join(f"{step / 100} 1 90{' 1.5' * 51}\n" for step in range(9)),
    },
    "phyphox": {
        "Accelerometer.csv": sensor_csv(),
        "meta/time.csv": "event,system time,system time text\nSTART,1.7113608E9,x UTC+01:00\n",
    },
    "sensor logger": {
        "Gravity.csv": _LOGGED,
        "Metadata.csv": "recording time,recording timezone\n2024-03-25_10-00-00,Europe/Zurich\n",
        "Annotation.csv": "time,text\n1711360801000000000,clap\n",
    },
}
