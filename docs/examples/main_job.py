"""Upload a zip of labelled recordings, run the default recogniser, and print how it fails.

HARWEB_TOKEN=... python main_job.py http://127.0.0.1:8000 study.zip
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

import requests

server, study = sys.argv[1].rstrip("/"), Path(sys.argv[2])
session = requests.Session()
session.headers["Authorization"] = f"Token {os.environ['HARWEB_TOKEN']}"


def call(method: str, path: str, **options: Any) -> Any:
    reply = session.request(method, f"{server}/api/v1/{path}", **options)
    if not reply.ok:
        sys.exit(reply.json()["detail"])
    return reply.json()


def wait_for(job_id: int) -> None:
    while not (job := call("GET", f"jobs/{job_id}/"))["ended_at"]:
        time.sleep(1)
    if job["state"] != "done":
        sys.exit(f"{job['title']}: {job['error'] or job['state']}")


project = call("POST", "projects/", json={"name": study.stem})["id"]

with study.open("rb") as file:
    upload = call("POST", f"projects/{project}/ingest/", files={"files": file})
while (upload := call("GET", f"uploads/{upload['id']}/"))["state"] in ("reading", "storing"):
    time.sleep(1)
for item in upload["items"]:
    if item["message"]:
        print(item["message"], file=sys.stderr)

design = {"method": "ensemble", "protocol": "user-independent"}
experiment = call("POST", f"projects/{project}/experiments/", json=design)
wait_for(experiment["job"])

result = call("GET", f"experiments/{experiment['id']}/")["results"][0]
print(f"Accuracy {result['accuracy']:.1%}, serious errors {result['serious_error_level']:.1%}")
score = call("GET", f"results/{result['id']}/score/")
for kind, seconds in score["time"].items():
    print(f"{kind:>14} {seconds:9.1f} s")
print(f"See the moments behind these at {server}{result['url']}")
