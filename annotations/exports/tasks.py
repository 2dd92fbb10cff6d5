"""The job that prepares a project's export."""

import zipfile
from typing import cast

from annotations.exports.services.downloads import (
    FOLDER,
    ExportArguments,
    export_path,
    export_windows,
    keep_summary,
)
from annotations.exports.services.folder import export_project
from annotations.exports.windows import Windowing
from annotations.trials.services.building import scratch_folder
from harweb.files import atomic_file
from harweb.jobs.attempt import Attempt


def prepare(attempt: Attempt) -> None:
    arguments = cast(ExportArguments, attempt.arguments)
    job, format = attempt.job, arguments["format"]
    assert job.project is not None
    if format != FOLDER:
        tier = job.project.tiers.get(pk=arguments["tier"])
        windowing = Windowing(**arguments["windowing"])
        target, trials, left_out = export_path(job), arguments.get("trials"), list[str]()
        count = export_windows(
            tier, windowing, target, format, attempt.report, trials, left_out.append
        )
        keep_summary(job, {"windows": count, "left_out": left_out})
        return
    with scratch_folder() as scratch, atomic_file(export_path(job)) as partial:
        root = scratch / "project"
        export_project(job.project, root, lambda share, text: attempt.report(share / 2, text))
        paths = sorted(path for path in root.rglob("*") if path.is_file())
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for number, path in enumerate(paths):
                attempt.report((1 + number / len(paths)) / 2, "Packing")
                archive.write(path, path.relative_to(root))
