"""The recordings at a path, read as `harweb ingest` reads them."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from annotations.signals.recording import Recording
from evaluation.recognition.running.protocols import natural_order

AnyPath = str | PathLike[str]


@contextmanager
def recordings_at(path: AnyPath, recipe: AnyPath | None = None) -> Iterator[list[Recording]]:
    """Their samples lie in a temporary folder until the block ends."""
    # Not at the top, where every command would wait for them.
    from annotations.recipes.study import read_recordings
    from annotations.recipes.toml import load_recipe

    rules = load_recipe(Path(recipe)) if recipe else None
    with TemporaryDirectory(prefix="harweb-", ignore_cleanup_errors=True) as scratch:
        recordings = read_recordings(Path(path), Path(scratch), rules)
        yield sorted(recordings, key=lambda recording: natural_order(recording.name))
