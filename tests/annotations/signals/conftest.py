from itertools import count

import pytest

from annotations.core.options import ReadOptions
from annotations.signals.readers import read_file


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Read text or bytes as a file of the given name."""
    monkeypatch.setattr("harweb.files.flush_to_disk", lambda path: None)
    numbers = count()

    def read(content, name="data.csv", **options):
        path = tmp_path / "upload"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, tmp_path / str(next(numbers)), ReadOptions(**options), name=name)

    return read
