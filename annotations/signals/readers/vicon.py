"""Vicon's text export, which stacks a table for each kind of data, each at its own rate."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from annotations.signals.reading import SensorSource
from annotations.signals.tables.rates import MOTION_CAPTURE_TITLES

_TITLES = "|".join([*MOTION_CAPTURE_TITLES, "events", "gait cycle parameters"])
_TITLE = re.compile(rf"(?:\xef\xbb\xbf)?({_TITLES})[,;\s]*".encode(), re.IGNORECASE)


@contextmanager
def stacked_tables(source: SensorSource) -> Iterator[dict[str, Path]]:
    """Yield a file for each table of samples by its title, or none if the file is one table."""
    with ExitStack() as stack:
        file = stack.enter_context(source.path.open("rb"))
        if not _TITLE.fullmatch(file.readline(1 << 16)):
            yield {}
            return
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="harweb-"))
        paths: dict[str, Path] = {}
        file.seek(0)
        with ExitStack() as tables:
            for line in iter(lambda: file.readline(1 << 20), b""):
                if (title := _TITLE.fullmatch(line)) and (
                    name := title[1].decode().lower()
                ) not in paths:
                    paths[name] = Path(scratch, name)
                    table = tables.enter_context(paths[name].open("wb"))
                table.write(line)
        sampled = {name: path for name, path in paths.items() if name in MOTION_CAPTURE_TITLES}
        for name in paths.keys() - sampled.keys():
            source.remarks.note(f"The table of {name} holds no samples and is left out.")
        yield sampled if len(paths) > 1 else {}
