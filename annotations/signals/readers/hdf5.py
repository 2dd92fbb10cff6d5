"""HDF5, which MATLAB's version 7.3 is too. The user picks the arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from annotations.signals.readers.arrays import (
    MOST_DEPTH,
    Array,
    ArrayPath,
    Contents,
    read_arrays,
    shape_of_arrays,
)
from annotations.signals.reading import Reading, SensorSource
from harweb.errors import InputError, is_disk_full


def read(source: SensorSource, folder: Path) -> Reading:
    with open_contents(source) as contents:
        return read_arrays("HDF5", contents, source, folder)


def shape(source: SensorSource) -> str:
    with open_contents(source) as contents:
        return shape_of_arrays(contents)


@contextmanager
def open_contents(source: SensorSource) -> Iterator[Contents]:
    with _naming_damage():
        file = h5py.File(source.path, "r", locking=False)
    with file:
        contents = Contents()
        with _naming_damage():
            _gather(file, (), contents)
        yield contents


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        if isinstance(error, InputError) or is_disk_full(error):
            raise
        raise InputError(
            "The file is damaged, cut short, or packed in a way that harweb cannot undo. "
            "Copy it again, or save it with gzip compression or none."
        ) from None


def _gather(node: Any, path: ArrayPath, contents: Contents) -> None:
    contents.count_item()
    if len(path) > MOST_DEPTH:
        return
    for name in node.attrs:
        if not str(name).startswith(("MATLAB_", "H5PATH")):
            _add_attribute(node, (*path, str(name)), contents)
    if isinstance(node, h5py.Group):
        for name in node:
            # A link may lead to any other file on the server.
            is_own = isinstance(node.get(name, getlink=True), h5py.HardLink)
            if is_own and not str(name).startswith("#"):
                _gather(node[name], (*path, str(name)), contents)
    elif isinstance(node, h5py.Dataset) and node.size and not (node.external or node.is_virtual):
        _add_dataset(node, path, contents)


def _add_attribute(node: Any, path: ArrayPath, contents: Contents) -> None:
    try:
        value = np.asarray(node.attrs[path[-1]])
    except (OSError, TypeError, KeyError):
        return
    if 0 < value.size <= 2000 and value.dtype.kind in "fiuSUO":
        contents.add_values(path, value.ravel().tolist())


def _add_dataset(dataset: Any, path: ArrayPath, contents: Contents) -> None:
    matlab_class = dataset.attrs.get("MATLAB_class")
    if dataset.attrs.get("MATLAB_empty") or "MATLAB_object_decode" in dataset.attrs:
        return
    if h5py.check_ref_dtype(dataset.dtype):  # MATLAB's cells, and arrays of structures
        contents.count_item(dataset.size)
        for number, reference in enumerate(np.ravel(dataset[()]), 1):
            is_cell = matlab_class == b"cell"
            place = (*path, str(number)) if is_cell else (*path[:-1], str(number), path[-1])
            if reference and isinstance(reference, h5py.Reference):
                _gather(dataset.file[reference], place, contents)
    elif matlab_class == b"char":
        if dataset.size <= 200:
            contents.add_values(path, ["".join(map(chr, np.ravel(dataset[()])))])
    elif dataset.size == 1 and not dataset.dtype.names:
        contents.add_values(path, np.ravel(dataset[()]).tolist())
    elif dataset.ndim:
        for field in dataset.dtype.names or [""]:
            kind = dataset.dtype[field] if field else dataset.dtype
            place, sizes = (*path, field) if field else path, (*dataset.shape, *kind.shape)
            is_text = h5py.check_string_dtype(kind) and dataset.ndim == 1
            if (kind.base.kind in "fiub" or is_text) and len(sizes) <= 2:
                contents.arrays.append(Array.of(place, sizes, partial(_part, dataset, field)))
            elif kind.base.kind in "fiubc":
                contents.leave_out(place, sizes, is_complex=kind.base.kind == "c")


def _part(dataset: Any, field: str, index: tuple[slice, ...]) -> NDArray[Any]:
    with _naming_damage():
        values: NDArray[Any] = (dataset.fields(field) if field else dataset)[index[: dataset.ndim]]
    if len(index) > dataset.ndim:  # A field that holds a vector
        values = values[:, index[1]]
    return values.astype("S") if values.dtype == object else values
