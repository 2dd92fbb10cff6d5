"""Windows as an NPZ or a Parquet file, written a batch at a time."""

import json
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from annotations.exports.windows import WindowExport, Windows

VERSION = 1
SUFFIXES = {"npz": ".npz", "parquet": ".parquet"}

Progress = Callable[[float], None]


def write_npz(export: "WindowExport", target: Path, progress: Progress) -> None:
    abouts = list(export.descriptions())
    arrays = {name: np.concatenate([about[name] for about in abouts]) for name in abouts[0]}
    arrays |= {name: np.array(value) for name, value in _header(export).items()}
    arrays["left_out"] = np.array(export.left_out, dtype=str)
    shape = (len(export), export.length, len(export.channels))
    with zipfile.ZipFile(target, "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, array, allow_pickle=False)
        y_shape = shape[:2] if export.windowing.labels == "sample" else shape[:1]
        _write_array(archive, "y", "<i4", y_shape, export.targets())
        values = (batch.X for batch in _reporting(export, progress))
        _write_array(archive, "X", "<f4", shape, values)


def _write_array(
    archive: zipfile.ZipFile,
    name: str,
    dtype: str,
    shape: tuple[int, ...],
    pieces: Iterable[NDArray[Any]],
) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
        header = {"descr": dtype, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        for piece in pieces:
            file.write(piece.astype(dtype, copy=False).tobytes())


def write_parquet(export: "WindowExport", target: Path, progress: Progress) -> None:
    import polars as pl

    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as parts:
        paths: list[Path] = []
        for batch, about in zip(_reporting(export, progress), export.descriptions(), strict=True):
            by_sample = {"y": batch.y} if export.windowing.labels == "sample" else {}
            values = dict(zip(export.channels, np.moveaxis(batch.X, 2, 0), strict=True))
            paths.append(Path(parts, f"{len(paths)}.parquet"))
            pl.DataFrame(about | by_sample | values).write_parquet(paths[-1], compression="lz4")
        metadata = {"harweb": json.dumps(_header(export))}
        pl.scan_parquet(paths, glob=False).sink_parquet(target, metadata=metadata)


def _reporting(export: "WindowExport", progress: Progress) -> Iterator["Windows"]:
    done, count = 0, len(export)
    for batch in export.batches():
        progress(done / count)
        done += len(batch.X)
        yield batch


def _header(export: "WindowExport") -> dict[str, Any]:
    return {
        "version": VERSION,
        "rate_hz": export.rate_hz,
        "classes": export.classes,
        "channels": export.channels,
        "units": [*export.units.values()],
        "left_out": export.left_out,
    }
