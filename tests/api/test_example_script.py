import re
import sys

from tests.remote_study import SECONDS, study_zip
from tests.servers import ROOT, Server, run_command


def test_the_script_in_the_docs_goes_from_a_zip_to_a_breakdown(tmp_path):
    study = tmp_path / "study.zip"
    study.write_bytes(study_zip(subjects=2))
    with Server(tmp_path / "data", DATABASE_URL="", REDIS_URL="") as server:
        environment = {"HARWEB_TOKEN": server.admin_api().token}
        script = ROOT / "docs" / "examples" / "main_job.py"
        done = run_command([sys.executable, script, server.url, study], environment)
    assert (done.returncode, done.stderr) == (0, "")
    parts = dict(re.findall(r"(\w+) +([\d.]+) s$", done.stdout, re.MULTILINE))
    assert {"overfill", "underfill", "merge", "fragmenting"} <= parts.keys()
    assert abs(sum(map(float, parts.values())) - 2 * SECONDS) < 0.5
    assert float(re.search(r"Accuracy ([\d.]+)%", done.stdout)[1]) > 80
