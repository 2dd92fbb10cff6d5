"""Sending files in chunks, and arrays as files."""

import json
import warnings
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from harweb.client.errors import RefusedError
from harweb.client.frames import Labels, as_frame, label_table
from harweb.client.transport import Api, Json
from harweb.errors import InputError

CHUNK_BYTES = 8 << 20
_MOST_SAID = 10


class LocalFile(NamedTuple):
    path: str
    """As the server is to know it."""
    location: Path
    version: float
    """With the path and size, it tells the server whether this is the file of an earlier try."""


def files_under(paths: Iterable[Path]) -> list[LocalFile]:
    """Name files as `harweb ingest` does. Each of several folders keeps its own name."""
    given, files = [path.expanduser().resolve() for path in paths], []
    for path in given:
        if not path.exists():
            raise InputError("There is no such file or folder.", file=str(path))
        root = path if path.is_dir() and len(given) == 1 else path.parent
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            inside = file.relative_to(root)
            if file.is_file() and not any(part.startswith(".") for part in inside.parts):
                files.append(LocalFile(inside.as_posix(), file, file.stat().st_mtime))
    if not files:
        raise InputError("There is no file to upload. Give a file, a folder or a zip.")
    return files


def write_trial(
    folder: Path,
    name: str,
    streams: Mapping[str, Any],
    rate_hz: float | Mapping[str, float] | None,
    unit: str | Mapping[str, str] | None,
    labels: Labels | None,
    options: Mapping[str, Mapping[str, Any]],
) -> list[LocalFile]:
    """Write arrays and frames as files, with a harweb.json that says what they are."""
    subject, _, trial = name.partition("/")
    if not (subject and trial):
        raise InputError(f"Name the trial as SUBJECT/TRIAL, not {name!r}.")
    if not (isinstance(streams, Mapping) and streams):
        raise InputError('Give the samples by their stream\'s name, as in {"wrist_acc": array}.')
    rates = rate_hz if isinstance(rate_hz, Mapping) else dict.fromkeys(streams, rate_hz)
    units = unit if isinstance(unit, Mapping) else dict.fromkeys(streams, unit)
    if unknown := sorted({*rates, *units, *options} - {*streams}):
        raise InputError(f"There is no stream {unknown[0]!r} among those given.")
    entry: Json = {"subject": subject, "name": trial, "streams": []}
    for number, (stream, samples) in enumerate(streams.items()):
        file, reading = _write_stream(folder / str(number), stream, samples, rates.get(stream))
        if units.get(stream):
            reading["channels"] = {"*": {"unit": units[stream]}}
        reading |= options.get(stream, {})
        entry["streams"].append({"file": f"{number}/{file}", "name": stream, "options": reading})
    if labels is not None:
        label_table(labels).write_csv(folder / "labels.csv")
        entry["labels"] = [{"file": "labels.csv"}]
    (folder / "harweb.json").write_text(json.dumps({"version": 1, "trials": [entry]}))
    return [file._replace(version=_checksum(file.location)) for file in files_under([folder])]


def _write_stream(folder: Path, name: str, samples: Any, rate_hz: float | None) -> tuple[str, Json]:
    """Return the file's name and its reading options."""
    folder.mkdir()
    # The server guesses a sensor's kind and placement from its file's name.
    stem = folder / ("".join(each if each.isalnum() else "_" for each in name[:60]) or "stream")
    options: Json = {"rate_hz": float(rate_hz), "time_column": "none"} if rate_hz else {}
    if (frame := as_frame(samples)) is not None:
        frame.write_parquet(file := stem.with_suffix(".parquet"))
        if "time" in frame.columns:
            options["time_column"] = "time"
            options |= {"time_unit": "s"} if frame["time"].dtype.is_float() else {}
        return file.name, options
    values = np.asarray(samples)
    if values.dtype.kind not in "biuf" or values.ndim not in (1, 2) or not rate_hz:
        raise InputError(
            "Give numbers of shape (samples, channels) with their rate_hz, or a frame with a "
            "column `time` in seconds.",
            file=name,
        )
    values = values[:, None] if values.ndim == 1 else values
    if values.shape[1] > len(values):
        problem = f"The shape {values.shape} has more channels than samples. Transpose it."
        raise InputError(problem, file=name)
    np.save(file := stem.with_suffix(".npy"), values)
    # Each column is a channel, even one that looks like a counter or like labels.
    whole = {"name": name, "columns": [*range(1, values.shape[1] + 1)]}
    return file.name, options | {"streams": [whole]}


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(CHUNK_BYTES):
            checksum = zlib.crc32(block, checksum)
    return checksum


def upload_files(
    api: Api,
    project_id: int,
    files: list[LocalFile],
    trial_id: int | None = None,
    recipe: str = "",
    confirmed: bool = False,
) -> set[int]:
    """Send what has not yet arrived, have it read and stored, and return the trials' ids."""
    announced = [
        {"path": each.path, "size": each.location.stat().st_size, "modified": each.version}
        for each in files
    ]
    asked = {"files": announced, "trial": trial_id}
    upload = api.post(f"projects/{project_id}/uploads/", asked, safe=True)
    path = f"uploads/{upload['id']}/"
    _send(api, path, files, sorted(upload["files"], key=lambda each: each["number"]))
    api.post(f"{path}read/", safe=True)
    upload = _settled(api, path)
    if recipe:
        api.send("PUT", f"{path}recipe/", {"text": recipe}, safe=False)
        upload = _settled(api, path)
        # A recipe is an answer, so doubts about it stop nothing.
        confirmed = True
        for question in api.get(f"{path}outline/")["questions"]:
            warnings.warn(question, stacklevel=3)
    if confirmed or not upload.get("doubts"):
        api.post(f"{path}store/", {"confirmed": confirmed}, safe=True)
        upload = _settled(api, path)
    _report(upload, f"{api.url}/projects/{project_id}/upload/?upload={upload['id']}")
    return {pk for item in upload["items"] for pk in item["trial_ids"]}


def _send(api: Api, path: str, files: list[LocalFile], states: list[Json]) -> None:
    total, sent = (sum(state[key] for state in states) for key in ("size", "received"))
    with api.progress("Uploading") as report:
        for file, state in zip(files, states, strict=True):
            # An empty file is one chunk too.
            offsets = range(state["received"], max(state["size"], 1), CHUNK_BYTES)
            with file.location.open("rb") as content:
                content.seek(state["received"])
                for offset in offsets:
                    chunk = content.read(CHUNK_BYTES)
                    api.send("PUT", f"{path}files/{state['number']}/", chunk, {"offset": offset})
                    sent += len(chunk)
                    report(sent / max(total, 1))


def _settled(api: Api, path: str) -> Json:
    upload = api.get(path)
    while upload["job"]:
        api.wait(job_id := upload["job"]["id"])
        upload = api.get(path)
        # One job may start another.
        if not upload["job"] or upload["job"]["id"] == job_id:
            break
    return upload


def _report(upload: Json, page: str) -> None:
    """Raise for what was not stored, and else warn of what the server warns of."""

    def brief(sentences: list[str]) -> str:
        more = len(sentences) - _MOST_SAID
        return "\n".join([*sentences[:_MOST_SAID], *[f"And {more} more."] * (more > 0)])

    def about(item: Json, sentence: str) -> str:
        file = item["entry"]["path"]
        return sentence if sentence.startswith(file) else f"{file}: {sentence}"

    items = upload["items"]
    if doubts := upload.get("doubts"):
        raise RefusedError(
            f"The layout is in doubt, so nothing was stored.\n{brief(doubts)}\n"
            f"Check it at {page}, or upload with a recipe or with confirmed=True."
        )
    failed = (item for item in items if item["status"] in ("question", "problem"))
    if problems := [*upload["problems"], *(about(item, item["message"]) for item in failed)]:
        stored = sum(item["status"] == "stored" for item in items)
        raise RefusedError(f"{brief(problems)}\nFiles stored: {stored}. Settle the rest at {page}")
    said = [about(item, text) for item in items for text in item["warnings"]]
    said += [about(item, item["message"] or "It was skipped.") for item in items if _is_lost(item)]
    if said:
        warnings.warn(brief(said), stacklevel=4)


def _is_lost(item: Json) -> bool:
    return item["status"] == "skipped" and not item["entry"]["path"].endswith("harweb.json")
