"""A small study on a running server, reached only through its API."""

import math

from tests.made_files import zipped
from tests.servers import wait_until

SECONDS, RATE_HZ = 60, 50
_LABELS = ((2, 14, "walk"), (16, 28, "shake"), (30, 42, "walk"), (44, 56, "shake"))
_TONES_HZ = {"walk": 2, "shake": 7}


def _wrist_csv(subject):
    rows = ["time,acc_x (g),acc_y (g),acc_z (g)"]
    for step in range(SECONDS * RATE_HZ):
        time_s = step / RATE_HZ
        tone = next((_TONES_HZ[name] for a, b, name in _LABELS if a <= time_s < b), 0)
        swing, tremor = math.sin(2 * math.pi * tone * time_s), math.sin(step * step + subject) / 50
        rows.append(f"{time_s:.2f},{swing / 2 + tremor:.4f},{tremor:.4f},{1 + swing / 9:.4f}")
    return "\n".join(rows)


def study_zip(subjects=3):
    labels = "start,end,label\n" + "".join(f"{a},{b},{name}\n" for a, b, name in _LABELS)
    files = {}
    for number in range(subjects):
        files[f"s{number}/t1/wrist_acc.csv"] = _wrist_csv(number)
        files[f"s{number}/t1/labels.csv"] = labels
    return zipped(files)


class RemoteStudy:
    def __init__(self, api, name="Study"):
        self.api = api
        self.id = api("POST", "projects/", {"name": name})["id"]
        self.path = f"projects/{self.id}/"

    def listed(self, what):
        return self.api("GET", f"{self.path}{what}/")["results"]

    def ended(self, job_id, timeout_s=240):
        def job_if_ended():
            job = self.api("GET", f"jobs/{job_id}/")
            return job["ended_at"] and job

        return wait_until(job_if_ended, f"job {job_id} to end", timeout_s)

    def finish(self, job_id):
        job = self.ended(job_id)
        assert job["state"] == "done", job

    def announce(self, content):
        files = [{"path": "study.zip", "size": len(content)}]
        return self.api("POST", f"{self.path}uploads/", {"files": files})

    def send(self, content):
        """Send what has not yet arrived, have it read, and return the upload's path."""
        upload = self.announce(content)
        path, arrived = f"uploads/{upload['id']}/", upload["files"][0]["received"]
        self.api("PUT", f"{path}files/0/?offset={arrived}", content[arrived:])
        self.finish(self.api("POST", f"{path}read/")["job"]["id"])
        return path

    def start_storing(self, upload_path):
        return self.api("POST", f"{upload_path}store/")["job"]["id"]

    def upload(self, subjects=3):
        self.finish(self.start_storing(self.send(study_zip(subjects))))
        return self

    def start_experiment(self):
        design = {"method": "ensemble", "protocol": "user-independent"}
        return self.api("POST", f"{self.path}experiments/", design)["job"]

    def track_path(self):
        trial = self.listed("trials")[0]["id"]
        return f"tracks/{self.api('POST', f'trials/{trial}/working-track/', {})['id']}/"

    def mark(self, track_path, name):
        marker = {"uid": name, "kind": "marker", "start": 1, "end": 2, "text": name}
        return self.api("POST", f"{track_path}edits/", {"edit_id": name, "add": [marker]})

    def marks(self, track_path):
        labels = self.api("GET", f"{track_path}labels/")["labels"]
        return sorted(label["text"] for label in labels if label["kind"] == "marker")

    def times_told_of(self, job_id):
        """How often the inbox says that the job has ended."""
        title = self.api("GET", f"jobs/{job_id}/")["title"]
        return sum(each["text"].startswith(title) for each in self.api("GET", "inbox/")["results"])
