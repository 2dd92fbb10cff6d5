"""Find a trial's damaged files, and rebuild samples from the kept original."""

import hashlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from annotations.layouts.drafts import StreamDraft
from annotations.signals.integrity import check_checksums, check_pyramid
from annotations.signals.store import open_store
from annotations.trials.models import Stream, Trial
from annotations.trials.services.building import scratch_folder
from annotations.trials.services.copies import samples_digest
from annotations.trials.services.media import queue_conversion
from annotations.trials.services.rereading import entry_for, options_of, original_of
from annotations.uploads.models import Original
from harweb.errors import DamageError, InputError, failing_alone
from harweb.files import flush_to_disk
from harweb.hosting.damage import FROM_BACKUP, Damage

_ENOUGH_BYTES = 1 << 16


def damage_in_trials(thorough: bool) -> Iterator[Damage]:
    """A row that has changed since it was listed took its files along, and is no damage."""
    for original in Original.objects.filter(is_erased=False).select_related("trial__project"):
        fault = _fault_in_original(original)
        if fault and Original.objects.filter(pk=original.pk, is_erased=False).exists():
            path = original.trial.folder / original.file
            yield Damage(
                f"The original {original} of {_named(original.trial)} {fault}.",
                f"{FROM_BACKUP}, or copy the file as it was uploaded to {path}.",
            )
    for stream in Stream.objects.select_related("trial__project", "trial__subject"):
        damage = _damage_in_stream(stream, thorough)
        unchanged = Stream.objects.filter(pk=stream.pk, store=stream.store, media=stream.media)
        if damage and unchanged.exists():
            yield damage


def _named(trial: Trial) -> str:
    return f"{trial} in {trial.project}" + (" (in the bin)" if trial.deleted_at else "")


def _fault_in_original(original: Original) -> str:
    path = original.trial.folder / original.file
    try:
        if (size := path.stat().st_size) != original.size:
            return f"has {size:,} bytes in place of {original.size:,}"
        with path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != original.sha256:
                return "has changed since it was uploaded"
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    return ""


def _damage_in_stream(stream: Stream, thorough: bool) -> Damage | None:
    folder, name = stream.trial.folder, f"{stream} of {_named(stream.trial)}"
    if stream.media.startswith("media/") and not (folder / stream.media).is_file():
        return Damage(
            f"The converted video {name} is missing.",
            "`harweb verify` has it converted again.",
            partial(_convert_again, stream),
        )
    try:
        if stream.store:
            store = open_store(folder / stream.store)
            check_checksums(store)
            if thorough and not store.checksums:
                check_pyramid(store)
    except (InputError, OSError) as error:
        # A disk's read error is damage too, and so may be the version in a manifest.
        problem = error.problem if isinstance(error, InputError) else f"{error.strerror}."
        return Damage(
            f"The samples of {name} are damaged: {problem}",
            "`harweb verify` rebuilds them from the original.",
            partial(rebuild_samples, stream),
        )
    return None


def _convert_again(stream: Stream) -> None:
    Stream.objects.filter(pk=stream.pk).update(media="", media_type="")
    queue_conversion(stream, None)


def rebuild_samples(stream: Stream, progress: Callable[[float], None] | None = None) -> None:
    """Put the same samples back under the same name, so that no label or result is touched."""
    with scratch_folder() as scratch:
        try:
            rebuilt = _read_again(stream, scratch / "stores", progress)
        except InputError as error:
            raise DamageError(
                f"They cannot be rebuilt. {error} "
                f"{FROM_BACKUP}, or replace the stream with its file on the trial's page."
            ) from error
        if not Stream.objects.filter(pk=stream.pk, store=stream.store).exists():
            return  # Erased meanwhile, so its samples must not come back.
        folder = stream.trial.folder / stream.store
        folder.mkdir(parents=True, exist_ok=True)
        for file in list(rebuilt.iterdir()):
            flush_to_disk(file)
            file.replace(folder / file.name)
        flush_to_disk(folder)


def _read_again(stream: Stream, scratch: Path, progress: Callable[[float], None] | None) -> Path:
    from annotations.layouts.reading import read_sensor_entry  # slow to import

    original = original_of(stream)
    if fault := _fault_in_original(original):
        raise InputError(f"The original {original} {fault}.")
    entry, location = entry_for(stream, {"stream": stream.pk, "options": options_of(stream)})
    with failing_alone(entry.path):
        parts = read_sensor_entry(location, entry, scratch, progress)
    drafts = [draft for part in parts for draft in part.streams]
    for draft in drafts:
        if draft.folder and _has_same_samples(stream, draft, draft.folder, len(parts) == 1):
            return draft.folder
    raise InputError(f"Reading {original} again does not give samples that are surely the same.")


def _has_same_samples(stream: Stream, draft: StreamDraft, folder: Path, is_one_trial: bool) -> bool:
    stored = stream.sample_count, stream.duration_us, len(stream.channels)
    if stored != (draft.count, draft.duration_us, len(draft.channels)):
        return False
    if stream.samples_digest:
        return samples_digest(folder) == stream.samples_digest
    if stream.reading and is_one_trial:
        return draft.name == stream.reading["name"]
    # Release 0.1.0 kept neither a digest nor the options, so go by what is left of the samples.
    left = (stream.trial.folder / stream.store).glob("*.f32")
    return any(_begins_alike(file, folder / file.name) for file in left)


def _begins_alike(old: Path, new: Path) -> bool:
    if not new.exists():
        return False
    with old.open("rb") as old_file, new.open("rb") as new_file:
        left = old_file.read(_ENOUGH_BYTES)
        return len(set(left)) > 16 and left == new_file.read(len(left))
