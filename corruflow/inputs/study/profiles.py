"""The value of a `profile` key: a named shape, or measured points."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from corruflow.errors import InputError
from corruflow.inputs.names import choose, known_keys, shown
from corruflow.inputs.study.keys import Key
from corruflow.inputs.study.tables import read_profile_table
from corruflow.inputs.study.values import read_value, under
from corruflow.units import convert

MAX_POINTS = 2000
_FORMS = "{points: [[x, z], ...], unit: mm} or {table: FILE}"
_COORDINATE = Key("number", "")


def read_profile(raw: Any, shapes: tuple[str, ...], folder: Path) -> Any:
    if not isinstance(raw, Mapping):
        try:
            return choose(raw, shapes)
        except InputError as error:
            raise InputError(f"{error.problem}, or write {_FORMS}") from None
    given = known_keys(raw, ("points", "unit", "table"))
    if ("points" in given) == ("table" in given):
        raise InputError(f"must be either {_FORMS}")
    with under("unit"):
        convert(1.0, str(given.get("unit", "m")), "m")
    if "table" in given:
        with under("table"):
            positions, heights = read_profile_table(given["table"], folder)
    else:
        with under("points"):
            positions, heights = _points(given["points"])
    if len(positions) > MAX_POINTS:
        raise InputError(f"has {len(positions):,} points; thin them to at most {MAX_POINTS:,}")

    from corruflow.geometry.chevron.profile import measured_profile

    try:
        return measured_profile(positions, heights)
    except InputError as error:
        raise InputError(error.problem) from None  # the caller knows the key's name


def _points(raw: Any) -> tuple[list[float], list[float]]:
    pairs = raw.tolist() if hasattr(raw, "tolist") else raw
    if not isinstance(pairs, list | tuple):
        raise InputError(f"is {shown(raw)}; it must be a list of pairs, [[x, z], ...]")
    positions, heights = [], []
    for number, pair in enumerate(pairs, 1):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError(f"point {number} must be two numbers, [x, z], with decimal points")
        try:
            positions.append(read_value(pair[0], _COORDINATE))
            heights.append(read_value(pair[1], _COORDINATE))
        except InputError as error:
            raise InputError(f"point {number} {error.problem}") from None
    return positions, heights
