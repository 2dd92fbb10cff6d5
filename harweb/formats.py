"""All that a plug-in for a file format imports. Every other module behind it is internal.

    Entry point group       Names
    harweb.readers          a subclass of `ReaderPlugin`, for a kind of sensor file
    harweb.vendors          a function `(Table, Hints, stem) -> Hints | None`, for a device's table
    harweb.label_formats    a subclass of `LabelFormatPlugin`
    harweb.layouts          a function `(Sequence[FoundFile]) -> Plan | None`, for a data set

Time is whole microseconds, and samples have the shape (samples, channels). Nothing here needs
Django. `docs/adding-a-format.md` has a whole example of each.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dates import Timestamp
from annotations.core.dialect import Row
from annotations.core.options import ReadOptions
from annotations.core.quantities import Kind, Quantity
from annotations.labels.files import LabelFormatPlugin, read_labels
from annotations.labels.label import Label, LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.table import csv_bytes, tabbed_bytes
from annotations.labels.times import seconds_text
from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Entry, Plan, Use
from annotations.signals.channels import Channel
from annotations.signals.corrections import correct_channels
from annotations.signals.naming import guess_placement
from annotations.signals.readers import read_file
from annotations.signals.reading import ReaderPlugin, Reading, ReadStream, SensorSource
from annotations.signals.store import StoreWriter
from harweb.errors import InputError

__all__ = [
    "AmbiguityError",
    "Channel",
    "Entry",
    "FoundFile",
    "Hints",
    "InputError",
    "Kind",
    "Label",
    "LabelFile",
    "LabelFormatPlugin",
    "LabelSource",
    "Plan",
    "Quantity",
    "ReadOptions",
    "ReadStream",
    "ReaderPlugin",
    "Reading",
    "Row",
    "SensorSource",
    "StoreWriter",
    "Table",
    "Timestamp",
    "Use",
    "correct_channels",
    "csv_bytes",
    "guess_placement",
    "read_file",
    "read_labels",
    "read_table",
    "seconds_text",
    "tabbed_bytes",
    "typed_table",
]

# These bring polars, which a label format would otherwise make `harweb score` wait for.
_ON_FIRST_USE = {
    "Hints": "annotations.signals.tables.preamble",
    "Table": "annotations.signals.tables.table",
    "read_table": "annotations.signals.tables.streams",
    "typed_table": "annotations.signals.tables.frames",
}

if TYPE_CHECKING:
    from annotations.signals.tables.frames import typed_table
    from annotations.signals.tables.preamble import Hints
    from annotations.signals.tables.streams import read_table
    from annotations.signals.tables.table import Table
else:

    def __getattr__(name: str) -> object:
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_ON_FIRST_USE[name]), name)
