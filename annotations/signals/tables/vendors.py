"""What cannot be inferred from a table itself, for the devices that need telling.

Each function returns better hints if it knows the table, and None otherwise.
"""

import json
import re
from collections.abc import Callable
from dataclasses import replace

from annotations.core.dates import Timestamp, is_plausible_date, parse_moment
from annotations.core.numbers import is_missing, parse_number
from annotations.core.options import is_rate
from annotations.core.plugins import Registry, as_function, first_answer
from annotations.core.time import US_PER_S
from annotations.signals.channels import Quantity
from annotations.signals.naming import guess_quantity, words
from annotations.signals.tables.preamble import Hints
from annotations.signals.tables.rates import epoch_rate
from annotations.signals.tables.table import Table

_SI = {
    Quantity.ACCELERATION.value: "m/s²",
    Quantity.LINEAR_ACCELERATION.value: "m/s²",
    Quantity.GRAVITY.value: "m/s²",
    Quantity.ANGULAR_VELOCITY.value: "rad/s",
}
_IN_G = {Quantity.ACCELERATION.value: "g"}
_ACC = ("acc_x", "acc_y", "acc_z")


def _preamble(table: Table) -> str:
    return "\n".join(" ".join(cells) for cells in table.preamble).lower()


def _names(table: Table) -> set[str]:
    return {"".join(words(name)) for name in table.names}


def actigraph(table: Table, hints: Hints, stem: str) -> Hints | None:
    preamble = _preamble(table)
    if "actigraph" not in preamble:
        return None
    hints = replace(hints, format="ActiGraph")
    if epoch_rate(preamble.split("\n")):
        counts = ("counts", *(f"counts {number}" for number in range(2, len(table.names) + 1)))
        return replace(hints, sensor="counts", names=() if table.has_header else counts)
    return replace(hints, units=_IN_G, names=_ACC, sleeps=True)


def geneactiv(table: Table, hints: Hints, stem: str) -> Hints | None:
    if "geneactiv" not in _preamble(table):
        return None
    names = ("time", *_ACC, "light (lux)", "button", "temperature (°C)")
    return replace(hints, format="GENEActiv", names=names, units=_IN_G)


def empatica(table: Table, hints: Hints, stem: str) -> Hints | None:
    """Row 1 is the start and row 2 the rate, once for each column."""
    if table.has_header or len(table.head) < 3 or len(table.names) > 3:
        return None
    starts, rates = (
        {parse_number(cell, table.marks.get(c, ".")) or cell for c, cell in enumerate(row)}
        for row in table.head[:2]
    )
    seconds = next((value for value in starts if isinstance(value, float)), None)
    rate_hz = next((value for value in rates if isinstance(value, float)), None)
    if len(rates) > 1 or len({value for value in starts if not is_missing(str(value))}) > 1:
        return None
    start = parse_moment(table.head[0][-1])
    if seconds and is_plausible_date(seconds * US_PER_S):
        start = Timestamp(round(seconds * 1e6), has_date=True)
    if not (start and start.has_date and rate_hz and is_rate(rate_hz)):
        return None
    start = replace(start, utc_offset_s=0)
    hints = replace(hints, format="Empatica E4", start=start, rate_hz=rate_hz, skip_rows=2)
    if len(table.names) == 3:
        return replace(hints, names=_ACC, units=_IN_G, scale=1 / 64, placement="wrist")
    names = {"eda": "EDA (µS)", "temp": "temperature (°C)", "hr": "heart rate (bpm)", "bvp": "BVP"}
    known = [name for key, name in names.items() if stem.lower().endswith(key)]
    return replace(hints, names=known[:1], placement="wrist")


def xsens(table: Table, hints: Hints, stem: str) -> Hints | None:
    names = _names(table)
    if "sampletimefine" not in names and not {"counter", "accx", "quatw"} <= names:
        return None
    units = _SI | {Quantity.EULER_ANGLE.value: "deg", Quantity.MAGNETIC_FIELD.value: "a.u."}
    # MT Manager counts tenths of milliseconds and radians; the DOT, microseconds and degrees.
    if re.search("(?m)^//", _preamble(table)):
        return replace(hints, format="Xsens MT", units=units, tick_us=100.0)
    if "sampletimefine" not in names:
        return None
    units[Quantity.ANGULAR_VELOCITY.value] = "deg/s"
    return replace(hints, format="Xsens DOT", units=units)


def sensor_logger(table: Table, hints: Hints, stem: str) -> Hints | None:
    if not {"time", "secondselapsed"} <= _names(table):
        return None
    # Its Accelerometer file leaves gravity out, and its uncalibrated one is in g on iPhones.
    sensor = "linear acceleration" if stem.lower() == "accelerometer" else ""
    units = {} if "uncalibrated" in stem.lower() else _SI
    if {"gravityx", "accelerationx"} <= _names(table):
        return _apple_motion(table, replace(hints, format="Sensor Logger"))
    return replace(hints, format="Sensor Logger", sensor=sensor, units=units)


def _apple_motion(table: Table, hints: Hints) -> Hints:
    """The watch and the headphones give gravity apart, and the watch may give both in g."""
    names = table.names
    gravity = [table.numbers(c)[:1] for c, name in enumerate(names) if name.startswith("gravity")]
    is_in_g = sum(float(axis @ axis) for axis in gravity) < 4
    in_g = dict.fromkeys((Quantity.GRAVITY.value, Quantity.LINEAR_ACCELERATION.value), "g")
    return replace(hints, leaves_gravity_out=True, units=_SI | in_g if is_in_g else _SI)


def physics_toolbox(table: Table, hints: Hints, stem: str) -> Hints | None:
    if not {"gfx", "gfy", "gfz"} <= _names(table):
        return None
    names = [
        re.sub(r"^a([xyz])\b", r"linear acceleration \1", name, flags=re.IGNORECASE)
        for name in table.names
    ]
    return replace(hints, format="Physics Toolbox", names=names, units=_SI | _IN_G)


def axivity(table: Table, hints: Hints, stem: str) -> Hints | None:
    if table.has_header or not re.search(r"axivity|ax[36]|cwa", stem.lower()):
        return None
    names = ("time", *_ACC, "gyro_x", "gyro_y", "gyro_z")[: len(table.names)]
    units = _IN_G | {Quantity.ANGULAR_VELOCITY.value: "deg/s"}
    return (
        replace(hints, format="Axivity", names=names, units=units) if len(names) in (4, 7) else None
    )


def wisdm(table: Table, hints: Hints, stem: str) -> Hints | None:
    first = table.head[0]
    if table.has_header or len(first) != 6:
        return None
    if not (
        first[0].isdigit() and first[1].isalpha() and first[2].isdigit() and len(first[2]) > 10
    ):
        return None
    names = ("subject", "activity", "timestamp (ns)", "x", "y", "z")
    sensor = "" if guess_quantity(stem) else "acceleration"
    return replace(hints, format="WISDM", names=names, sensor=sensor, units=_SI)


def opensignals(table: Table, hints: Hints, stem: str) -> Hints | None:
    """BITalino and biosignalsplux describe each device's columns in one line of JSON."""
    if "opensignals" not in _preamble(table):
        return None
    line = next((" ".join(cells) for cells in table.preamble if cells[0].startswith("# {")), "")
    try:
        devices = list(json.loads(line[1:]).values())
        names = [str(name) for device in devices for name in device["column"]]
        start = parse_moment(f"{devices[0]['date']} {devices[0]['time']}")
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
    return replace(hints, format="OpenSignals", names=names, start=start)


Vendor = Callable[[Table, Hints, str], Hints | None]

VENDORS: tuple[Vendor, ...] = (
    actigraph,
    geneactiv,
    empatica,
    xsens,
    sensor_logger,
    physics_toolbox,
    axivity,
    wisdm,
    opensignals,
)
VENDOR_PLUGINS: Registry[Vendor] = Registry("harweb.vendors", as_function)


def vendor_hints(table: Table, hints: Hints, stem: str) -> Hints:
    """Return the hints of the first vendor that knows the table. Ours are asked first."""
    known = next(filter(None, (vendor(table, hints, stem) for vendor in VENDORS)), None)
    return known or first_answer(VENDOR_PLUGINS.items(), Hints, table, hints, stem) or hints
