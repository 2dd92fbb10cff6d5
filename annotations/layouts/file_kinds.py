"""Tell sensor files from label files, and both from the papers that lie between them."""

import gzip
import re
import zlib
from pathlib import PurePosixPath

from annotations.core.options import ReadOptions
from annotations.labels.columns import columns_of
from annotations.labels.files import FORMATS, SELF_DESCRIBING, plugin_format
from annotations.labels.formats import binary_table, event_log
from annotations.labels.formats.intervals import elan_tiers, header_of
from annotations.labels.source import LabelSource
from annotations.labels.times import is_time
from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Use
from annotations.layouts.paths import is_named_labels, mentions_labels, stem
from annotations.signals.naming import VECTORS, guess_channel
from annotations.signals.readers import DEVICE_READERS, SENSOR_SUFFIXES, is_media, reader_plugin_for
from annotations.signals.readers.unread import why_not_text, why_unread
from annotations.signals.units import split_unit
from harweb.errors import InputError, failing_alone

_LABEL_SUFFIXES = {".eaf", ".textgrid", ".boris", ".lab", ".ann"}
_DOCUMENT_SUFFIXES = {".md", ".rst", ".pdf", ".doc", ".docx", ".odt", ".rtf", ".html", ".pptx"}
_DOCUMENT_SUFFIXES |= {".png", ".jpg", ".jpeg", ".gif", ".svg", ".py", ".ipynb", ".m", ".r", ".sh"}
_DOCUMENT_SUFFIXES |= {".yml", ".yaml", ".toml", ".ini", ".cfg", ".bib", ".pfsx", ".phyphox"}
_DOCUMENT = re.compile(
    r"(.*[_ -])?(read_?me.*|licen[cs]e|copying|citation|changelog|credits|notes?|info|description"
    r"|meta(data)?|participants|subjects|demographics|protocol|checksums?|\w+sums)",
    re.IGNORECASE,
)
_LABEL_KEYS = r'"(timeserieslabels|annotations|observations)"|"(start|onset)\w*"[^{}]*"(end|offset)'
_DESCRIPTION = "It is named like a description, not like a recording."
_HEAD_BYTES = 8192


def use_of(file: FoundFile) -> tuple[Use, str]:
    """Return what a file is for and, if nothing, the reason."""
    suffix = PurePosixPath(file.path.lower().removesuffix(".gz")).suffix
    if is_media(file.path) or reader_plugin_for(file.path):
        return Use.SENSOR, ""
    if suffix in _DOCUMENT_SUFFIXES:
        return Use.SKIP, "It is a document, not a recording."
    if _is_for_label_plugin(file):
        return Use.LABELS, ""
    if any(suffix in suffixes for suffixes in DEVICE_READERS.values()):
        return _use_of_device_file(file, suffix)
    if reason := why_unread(suffix, b""):
        return Use.SKIP, reason
    if suffix in SENSOR_SUFFIXES and _holds_motion(file):
        return Use.SENSOR, ""
    if suffix in _LABEL_SUFFIXES or is_named_labels(file.path) or _holds_labels(file, suffix):
        return Use.LABELS, ""
    if _DOCUMENT.fullmatch(stem(file.path)):
        return Use.SKIP, _DESCRIPTION
    if suffix == ".json" and not _holds_records(file):
        return Use.SKIP, "It holds no list of samples."
    if suffix not in SENSOR_SUFFIXES:
        return Use.SKIP, f"harweb reads no {suffix or 'such'} files. Export it as CSV."
    return Use.SENSOR, ""


def _use_of_device_file(file: FoundFile, suffix: str) -> tuple[Use, str]:
    """Many programs call their files .bin, and studies keep notes and labels as .mat."""
    if suffix == ".bin" and b"Device Identity" not in _head(file):
        return Use.SKIP, why_not_text(suffix)
    if is_named_labels(file.path):
        return Use.SKIP, f"harweb reads no labels from {suffix} files. Export them as CSV."
    if _DOCUMENT.fullmatch(stem(file.path)):
        return Use.SKIP, _DESCRIPTION
    return Use.SENSOR, ""


def _head(file: FoundFile) -> bytes:
    opener = gzip.open if file.path.lower().endswith(".gz") else open
    try:
        with opener(file.location, "rb") as opened:
            return opened.read(_HEAD_BYTES)
    except (OSError, EOFError, zlib.error):
        return b""


def _is_for_label_plugin(file: FoundFile) -> bool:
    if not any(known.plugin for known in FORMATS.values()):
        return False
    try:
        return bool(plugin_format(LabelSource(_head(file), ReadOptions())))
    except InputError:
        return False


def _holds_motion(file: FoundFile) -> bool:
    """A table with a time and three axes is a recording, whatever the file is called."""
    header = _head(file).partition(b"\n")[0].decode(errors="replace")
    channels = [
        guess_channel(*split_unit(name.strip(' "\r'))) for name in re.split("[,;\t]", header)
    ]
    moving = [channel for channel in channels if channel.quantity in VECTORS and channel.axis]
    return (
        len(moving) >= 3
        and "time" in header.lower()
        and not re.search("(?i)start|onset|[{<]", header)
    )


def _holds_records(file: FoundFile) -> bool:
    return len(re.findall(rb'[:,] ?"?-?\d', _head(file))) > 60


def _holds_labels(file: FoundFile, suffix: str) -> bool:
    if suffix in (".xlsx", ".xls", ".ods"):
        return mentions_labels(file.path)
    try:
        with failing_alone(file.path):
            source = LabelSource(_head(file), ReadOptions())
            if suffix == ".json":
                return bool(re.search(_LABEL_KEYS, source.text))
            if any(FORMATS[name].module.matches(source) for name in SELF_DESCRIBING):
                return suffix != ".xml" or "ANNOTATION_DOCUMENT" in source.opening
            return "timeserieslabels" in source.text or _is_label_table(source, file.path)
    except InputError:
        return False  # The sensor reader says what is wrong with it.


def _is_label_table(source: LabelSource, path: str) -> bool:
    rows = [row for row in source.rows if row.cells[0] != "\\" and not row.is_comment]
    if not rows:
        return mentions_labels(path)
    if header := header_of(source):
        is_elans = bool(elan_tiers(source.rows[header[0]]))
        return header[1].has("label") or is_elans or mentions_labels(path)
    if event_log.matches(source):
        return True
    # Columns of ones and zeros may also be switches.
    if (mentions_labels(path) or "binary" in path.lower()) and binary_table.matches(source):
        return True
    filled = [[cell for cell in row.cells if cell] for row in rows]
    columns = columns_of(rows[0])
    if len(filled[0]) <= 2 and columns.has("label") and len(columns.places) == len(filled[0]):
        worded = not all(is_time(row.cell(columns.places["label"])) for row in rows[1:-1])
        return worded or mentions_labels(path) or "label" in "".join(filled[0]).lower()
    if mentions_labels(path) and max(map(len, filled)) <= 3:
        return True
    # With no header, labels are two times and a word on every row.
    shapes = [(sum(map(is_time, cells)), len(cells)) for cells in filled[:-1] or filled]
    return all(times == 2 and times < width <= 5 for times, width in shapes)
