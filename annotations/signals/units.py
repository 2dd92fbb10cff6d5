"""Units in their many spellings, and where they stand in a column's name."""

import re
import unicodedata
from functools import lru_cache

from annotations.core.headings import TIME_UNIT_SPELLINGS
from annotations.signals.channels import Quantity

_SPELLINGS = {
    "g": "g gs g's gforce g-force",
    "mg": "mg millig milli-g",
    "m/s²": "m/s2 m/s/s m/sec2 ms-2 ms2 mps2 m_s2 m/ss mss",
    "rad/s": "rad/s rad/sec rads-1 rads rad_s radps radians/s radians/second",
    "deg/s": "deg/s °/s dps deg/sec °/sec degs-1 degs deg_s degps "
    "degrees/s degrees/sec degrees/second",
    "mdeg/s": "mdps mdeg/s",
    "rad": "rad radians",
    "deg": "deg ° degree degrees",
    "µT": "μt ut microtesla",
    "mT": "mt",
    "nT": "nt",
    "T": "tesla",
    "gauss": "gauss ga local_flux",
    "mgauss": "mgauss milligauss mga mgs",
    "hPa": "hpa mbar millibar mb",
    "kPa": "kpa",
    "Pa": "pa",
    "°C": "°c degc oc celsius degreescelsius",
    "bpm": "bpm beats/min",
    "lux": "lux lx",
    **TIME_UNIT_SPELLINGS,
    "µS": "microsiemens",
    "µV": "uv μv",
    "mV": "mv mvolts",
    "V": "v volt volts",
    "Hz": "hz",
    "m": "m metres meters",
    "m/s": "m/s",
    "mm/s²": "mm/s2",
    "%": "%",
    "a.u.": "au",
    "counts": "lsb lsbs adccounts rawcounts",
    "": "- no_units nounits none unitless",
}
_UNITS = {spelling: unit for unit, all_ in _SPELLINGS.items() for spelling in all_.split()}
_BRACKETS = re.compile(r"^(.*?)[\s_]*[(\[{]\s*([^()\[\]{}]*?|m/\(s\^2\))\s*[)\]}]\s*(\S*)$")
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_ENDINGS = (
    re.compile(r"^(.+?)(?:\s+in\s+|\s*/\s*|,\s*)(\S+)$", re.IGNORECASE),
    re.compile(r"^(.+?)[\s_]+([^\W_]+_s2?)$", re.IGNORECASE),
    re.compile(r"^(.+)[\s_.]+(\S+)$"),
)
_TOO_COMMON_AS_WORDS = {"min", "h", "d", "m", "V", "mT", "nT", "a.u.", ""}
COUNT_WORDS = {"counts", "count", "cnts", "cnt", "adc", "digits", "bits", "raw"}
"""Units of an uncalibrated sensor, which may as well be the names of columns."""

QUANTITY_OF_UNIT = {
    **dict.fromkeys(("g", "mg", "m/s²", "mm/s²"), Quantity.ACCELERATION),
    **dict.fromkeys(("rad/s", "deg/s", "mdeg/s"), Quantity.ANGULAR_VELOCITY),
    **dict.fromkeys(("µT", "mT", "nT", "T", "gauss", "mgauss"), Quantity.MAGNETIC_FIELD),
    **dict.fromkeys(("hPa", "kPa", "Pa"), Quantity.PRESSURE),
    "°C": Quantity.TEMPERATURE,
    "bpm": Quantity.HEART_RATE,
    "lux": Quantity.LIGHT,
}


@lru_cache(4096)
def known_unit(text: str) -> str | None:
    """Return harweb's spelling of a unit, or None if the text is not known as one."""
    if text in ("T", "uS", "µS", "μS"):
        return "T" if text == "T" else "µS"
    plain = unicodedata.normalize("NFKC", text.replace("º", "°").replace("Â", "")).lower()
    return _UNITS.get(re.sub(r"[\s^*·.()\[\]{}]", "", plain).replace("−", "-"))


def tidy_unit(text: str) -> str:
    unit = known_unit(text)
    return text.strip("()[] ") if unit is None else unit


@lru_cache(4096)
def split_unit(header: str) -> tuple[str, str]:
    """Part "Acc X (g)" into name and unit. An ending as in "acc_x_g" stays in the name."""
    if (match := _BRACKETS.match(header.translate(_WIDE_BRACKETS))) and match[1]:
        is_index = re.fullmatch(r"[xyzwXYZW]|\d+", match[2])
        if not is_index and (not match[3] or known_unit(match[2])):
            return f"{match[1]} {match[3]}".strip(), tidy_unit(match[2])
    for pattern in _ENDINGS:
        match = pattern.match(header)
        if match and (unit := known_unit(match[2])) and unit not in _TOO_COMMON_AS_WORDS:
            return header, unit
    return header, ""
