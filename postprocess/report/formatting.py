"""How columns, numbers and notes are written for a reader."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from corruflow.postprocess import quantities

RATIO = quantities.RATIO.column
NAMES = {
    "friction_darcy": "Darcy friction factor",
    "friction_fanning": "Fanning friction factor",
    "friction_cell": "friction factor of one cell",
    "nusselt": "Nusselt number",
    "colburn_j": "Colburn factor",
    RATIO: "mass-transfer ratio",
    "mixing_length_m": "mixing length",
}
SYMBOLS = {
    "friction_darcy": "f",
    "friction_fanning": "f",
    "friction_cell": "f_c",
    "nusselt": "Nu",
    "colburn_j": "j",
    RATIO: "τ",
    "mixing_length_m": "L",
    "reynolds": "Re",
    "reynolds_cell": "Re_c",
    "prandtl": "Pr",
    "schmidt": "Sc",
    "angle_deg": "β",
    "pi": "π",
}
_LONGEST_NOTE = 500
_FOLDERS = re.compile(r"(?<![\w.)/<-])/(?:[\w.+@~-]+/)+")


def given(value: Any) -> bool:
    return bool(value is not None and value == value and value != "")


def number(value: float, digits: int = 4) -> str:
    """
    >>> number(0.031416), number(123456.0), number(-2.5e-7), number(float("nan"))
    ('0.03142', '123500', '−2.5e−7', '')
    """
    if not given(value):
        return ""
    text = f"{float(f'{value:.{digits}g}'):.10g}"
    return re.sub(r"e([-+])0", r"e\1", text).replace("-", "−")


def percent(share: float | None, *, signed: bool = False) -> str:
    """
    >>> percent(0.0213), percent(0.456), percent(-0.05, signed=True), percent(None)
    ('2.1 %', '46 %', '−5.0 %', '')
    """
    if share is None or not math.isfinite(share):
        return ""
    places = 0 if abs(share) >= 0.0995 else 1 if abs(share) >= 0.00095 else 2
    return f"{100 * share:{'+' if signed else ''}.{places}f} %".replace("-", "−")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def kind_of(kind: str) -> str:
    """
    >>> kind_of("offset-strip-fin")
    'offset-strip fin'
    """
    return " ".join(kind.rsplit("-", 1))


def name_of(column: str) -> str:
    """
    >>> name_of("plate_spacing_m"), name_of("depth_over_pitch"), name_of("reynolds")
    ('plate spacing', 'depth/pitch', 'Re')
    """
    if column.startswith(("reynolds", "prandtl", "schmidt")):
        return SYMBOLS[column].replace("_", "")
    return re.sub("_(m|deg)$", "", column).replace("_over_", "/").replace("_", " ")


def scale_of(column: str) -> float:
    """From the column's unit to the one that is shown."""
    return 1000 if column.endswith("_m") else 1


def heading_of(column: str) -> str:
    unit = " (mm)" if column.endswith("_m") else " (°)" if column.endswith("_deg") else ""
    return capital(name_of(column)) + unit


def value_of(column: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    unit = " mm" if column.endswith("_m") else "°" if column.endswith("_deg") else ""
    return number(value * scale_of(column)) + unit


def range_of(column: str, low: float, high: float) -> str:
    """
    >>> range_of("depth_m", 0.001, 0.0025), range_of("angle_deg", 55, 55)
    ('depth 1 to 2.5 mm', 'angle 55°')
    """
    start = "" if number(low) == number(high) else f"{number(low * scale_of(column))} to "
    return f"{name_of(column)} {start}{value_of(column, high)}"


def described(row: Mapping[Any, Any], columns: Iterable[str]) -> str:
    """
    >>> described({"angle_deg": 30, "depth_m": 0.002}, ["angle_deg", "depth_m", "flutes"])
    'angle 30°, depth 2 mm'
    """
    known = (column for column in columns if given(row.get(column)))
    return ", ".join(f"{name_of(column)} {value_of(column, row[column])}" for column in known)


def note(text: Any) -> str:
    """Short enough for a table, and without the folders of the machine that it came from.

    >>> note("/usr/bin/simpleFoam ended; see cases/a/log, at 1/2 m/s")
    'simpleFoam ended; see cases/a/log, at 1/2 m/s'
    """
    plain = _FOLDERS.sub("", str(text)[: 4 * _LONGEST_NOTE]) if given(text) else ""
    return plain if len(plain) <= _LONGEST_NOTE else plain[:_LONGEST_NOTE] + "…"
