"""An exchanger's or a rig's keys as they come: from a file, or as Python objects in a mapping."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from corruflow.errors import InputError, under
from corruflow.inputs.mapping import read_mapping
from corruflow.inputs.names import folded, shown
from corruflow.inputs.study.values import as_path
from corruflow.units import convert, is_quantity, number_and_unit, split_quantity

Source = str | os.PathLike[str] | Mapping[str, Any]

_SIGN = re.compile(r"±|\+\s*/\s*[-−]|\+-")
_DIMENSION = re.compile(
    r"angle|depth|pitch|length|width|thickness|diameter|spacing|amplitude|height|fraction|factor"
)
_DEEPEST = 20


@dataclass(frozen=True)
class Tolerance:
    key: tuple[str, ...]
    share: float
    """Of the nominal value, on either side of it."""

    @property
    def name(self) -> str:
        return ".".join(self.key)


def read_source(source: Source, argument: str) -> tuple[Mapping[str, Any], Path | None]:
    """The keys, and the file that they came from. `argument` names the source in an error."""
    if isinstance(source, Mapping):
        return source, None
    file = as_path(source, argument, "the path of a YAML file, or a mapping of its keys")
    return read_mapping(file), file


def is_fits(value: Any) -> bool:
    """Whether it is what `fit` returns."""
    return isinstance(value, Mapping) and "laws" in value and "format" in value


def as_written(value: Any, depth: int = 0) -> Any:
    """Paths, pint quantities and numpy's values, as a file would give them. Other objects stay."""
    if depth > _DEEPEST:
        raise InputError(f"is nested deeper than the limit of {_DEEPEST}")
    if is_quantity(value):
        number, unit = number_and_unit(value)
        if np.ndim(number):
            return [as_written(item, depth + 1) for item in value]
        return f"{float(number)!r} {unit}".strip()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping) and not is_fits(value):
        return {_as_key(key): as_written(item, depth + 1) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [as_written(item, depth + 1) for item in value]
    return list(value[:1000]) if isinstance(value, range) else value


def _as_key(key: Any) -> Any:
    return as_written(key) if is_quantity(key) else key


def split_tolerances(
    section: Mapping[Any, Any], prefix: tuple[str, ...] = ()
) -> tuple[dict[str, Any], list[Tolerance]]:
    """The keys with each dimension at its nominal value, and the tolerances.

    >>> split_tolerances({"depth": "2 ± 0,05 mm"})
    ({'depth': '2.0 mm'}, [Tolerance(key=('depth',), share=0.025)])
    """
    nominal, tolerances = dict(section), []
    for name, value in section.items():
        key = (*prefix, str(name))
        if isinstance(value, Mapping) and not is_fits(value):
            nominal[name], inner = split_tolerances(value, key)
            tolerances += inner
        elif isinstance(value, str) and _SIGN.search(value) and re.match(r"\s*[\d.,]", value):
            with under(".".join(key)):
                if not _DIMENSION.search(folded(name)):
                    raise InputError(f"is {shown(value)}, but only a dimension takes a tolerance")
                nominal[name], share = _split_tolerance(value)
            tolerances.append(Tolerance(key, share))
    return nominal, tolerances


def _split_tolerance(text: str) -> tuple[str, float]:
    parts = _SIGN.split(text, maxsplit=1)
    (value, unit), (reach, its_unit) = (split_quantity(part.strip()) for part in parts)
    if its_unit == "%" and unit != "%":
        reach *= value / 100
    elif unit and its_unit and unit != its_unit:
        reach = convert(reach, its_unit, unit)
    else:
        unit = unit or its_unit
    if not 0 <= reach < value / 2:
        raise InputError(f"is {shown(text)}; the tolerance must be from 0 to half of the value")
    return f"{value!r} {unit}".strip(), reach / value


def stated_keys(section: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each key's full name and its value as text, for the datasheet."""
    for key, value in section.items():
        if is_fits(value):
            yield f"{prefix}{key}", "fitted laws"
        elif isinstance(value, pd.DataFrame):
            yield f"{prefix}{key}", f"a DataFrame of {len(value)} rows"
        elif isinstance(value, Mapping):
            yield from stated_keys(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", str(value)[:200]
