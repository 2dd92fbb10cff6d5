"""A trial as Label Studio takes it: a task, its labelling configuration and its samples."""

import io
import re
import zipfile
from pathlib import PurePosixPath

import numpy as np

from annotations.core.time import US_PER_S
from annotations.labels.formats.label_studio import (
    DATA_FOLDER,
    data_name,
    labelling_config,
    write_task,
)
from annotations.services.tracks import refuse_if_blind
from annotations.signals.channels import Kind
from annotations.signals.recording import Stream
from annotations.tracks.services.label_files import label_file_of
from annotations.trials.models import Trial
from annotations.trials.services.loading import open_recording
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.access import require
from harweb.roles import Role

_MOST_VALUES = 1_000_000
"""Label Studio holds the whole file in the browser, so a long trial goes at a lower rate."""
_MARKER_COLOUR = "#888888"
_STEPS = f"""\
1. Unpack this, and start Label Studio with these set:
     LABEL_STUDIO_LOCAL_FILES_SERVING_ENABLED=true
     LABEL_STUDIO_LOCAL_FILES_DOCUMENT_ROOT=the folder that holds this file
2. Make a project, and paste config.xml into Settings > Labeling Interface > Code.
3. In Settings > Cloud Storage, add the folder {DATA_FOLDER} as local files. Do not sync it.
4. Import task.json.
"""


def label_studio_archive(user: User, trial: Trial) -> tuple[str, bytes]:
    """Return a zip's name and content, with the ground truth of every tier."""
    require(user, trial.project_id, Role.VIEWER)
    refuse_if_blind(user, {trial.pk})
    streams = [each for each in open_recording(trial).streams if each.kind != Kind.AUDIO]
    if not streams:
        raise ConflictError(f"{trial} has only sound or video, which is no time series.")
    labels = label_file_of(trial, trial.tracks.filter(is_truth=True).select_related("tier"))
    activities = {
        tier.name: {each.name: each.colour for each in tier.activities.all()}
        | {marker.name: _MARKER_COLOUR for marker in labels.only(tier=tier.name).markers}
        for tier in trial.project.tiers.prefetch_related("activities")
    }
    columns, table = _table(streams, trial.duration_us)
    name = data_name(str(trial))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("README.txt", _STEPS)
        archive.writestr("config.xml", labelling_config(activities, columns))
        archive.writestr("task.json", write_task(labels, str(trial)))
        archive.writestr(f"{DATA_FOLDER}/{name}", table)
    return f"{PurePosixPath(name).stem}_label_studio.zip", packed.getvalue()


def _table(streams: list[Stream], duration_us: int) -> tuple[list[str], str]:
    """Return the channels' columns, and a CSV of them on the trial's clock."""
    import polars as pl

    # Label Studio lowers the case of headings, and splits them at the separator.
    names = (f"{s.name}_{c.name}".lower() for s in streams for c in s.channels)
    columns = [f"{re.sub(r'[^a-z0-9]+', '_', name)}_{n}" for n, name in enumerate(names, 1)]
    seconds = duration_us / US_PER_S
    rate_hz = min(max(s.samples.rate_hz for s in streams), _MOST_VALUES / len(columns) / seconds)
    count = max(round(seconds * rate_hz), 1)
    piece = max(int(600 * rate_hz), 1)
    values = np.vstack(
        [
            np.hstack(
                [
                    s.resample(round(at / rate_hz * US_PER_S), min(piece, count - at), rate_hz)
                    for s in streams
                ]
            )
            for at in range(0, count, piece)
        ]
    )
    frame = pl.DataFrame(values, schema=columns, orient="row").fill_nan(None)
    times = pl.Series("time", np.round(np.arange(count) / rate_hz, 6))
    return columns, frame.insert_column(0, times).write_csv()
