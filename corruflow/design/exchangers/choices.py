"""The keys of a plate pack that a file leaves to `corruflow size`, as lists or ranges."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from corruflow.errors import InputError
from corruflow.geometry.chevron.surface import ANGLES
from corruflow.inputs.names import folded
from corruflow.inputs.study.keys import Key
from corruflow.inputs.study.sweeps import read_sweep
from corruflow.inputs.study.values import under
from corruflow.models.exchangers.plate_pack import MOST_PASSES
from corruflow.models.exchangers.shapes import Axis

_LENGTH, _PASSES = Key("length", "", limits=(1e-6, 100)), Key("count", "", limits=(1, MOST_PASSES))
KEYS = {  # by its name in an answer
    "angle_deg": ("surface", "angle", Key("angle", "")),
    "depth_m": ("surface", "depth", _LENGTH),
    "pitch_m": ("surface", "pitch", _LENGTH),
    "enlargement_factor": ("surface", "enlargement_factor", Key("number", "", limits=(1, 2))),
    "length_m": ("plate", "length", _LENGTH),
    "width_m": ("plate", "width", _LENGTH),
    "hot_passes": ("hot", "passes", _PASSES),
    "cold_passes": ("cold", "passes", _PASSES),
}
_MOST_VALUES, _MOST_PASS_PAIRS = 200, 16


def read_axes(data: Mapping[str, Any]) -> dict[str, Axis]:
    """Nothing if only the angle is open, since every angle can then be tried."""
    sections, given = folded_keys(data), {}
    for name, (section, key, _) in KEYS.items():
        if isinstance(keys := sections.get(section), Mapping):
            given[name] = folded_keys(keys).get(key)
    if given.get("angle_deg", 0) is None:
        given["angle_deg"] = {"from": ANGLES[0], "to": ANGLES[1]}
    several = [name for name, raw in given.items() if isinstance(raw, Mapping | list | tuple)]
    if several == ["angle_deg"]:
        return {}
    axes = {}
    for name in several:
        with under(".".join(KEYS[name][:2])):
            axes[name] = _axis(given[name], KEYS[name][2])
    pairs = math.prod(len(axis.values) for name, axis in axes.items() if name.endswith("passes"))
    if pairs > _MOST_PASS_PAIRS:
        problem = f"makes {pairs} pairs of hot and cold passes; list at most {_MOST_PASS_PAIRS}"
        raise InputError(problem, "hot.passes" if "hot_passes" in axes else "cold.passes")
    return axes


def _axis(raw: Any, key: Key) -> Axis:
    sweep = read_sweep(raw, key, folder=Path(), sampling=True)
    if sweep.size > _MOST_VALUES:
        raise InputError(f"has {sweep.size} values; the limit is {_MOST_VALUES}")
    if (span := sweep.dimension) is None:
        return Axis(tuple(sorted(sweep.values())))
    low, high = sorted((span.start, span.end))
    if key.holds in ("angle", "count"):
        whole = range(math.ceil(max(low, 0)), math.floor(min(high, 90)) + 1)
        return Axis(tuple(sorted({low, high, *map(type(low), whole)})))
    close = np.exp(np.arange(math.log(low), math.log(high), 5e-4))
    rounded = (value for value in map(float, map("{:.3g}".format, close)) if low < value < high)
    return Axis(tuple(sorted({low, high, *rounded})), dense=True)


def with_choices(data: Mapping[str, Any], choices: Mapping[str, Any]) -> dict[str, Any]:
    """A file's keys, with one value for each of `KEYS` that is among the choices."""
    found = dict(data)
    for name in KEYS.keys() & choices.keys():
        section, key, kind = KEYS[name]
        if (typed := next((typed for typed in found if folded(typed) == section), None)) is None:
            continue
        rest = {own: value for own, value in found[typed].items() if folded(own) != key}
        value = f"{1000 * choices[name]:.12g} mm" if kind.holds == "length" else choices[name]
        found[typed] = rest | {key: value}
    return found


def chosen_design(data: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that rate the design of an answer."""
    design = folded_keys(with_choices(data, values))
    design |= {name: values[name] for name in ("plates", "steep_plates") if name in values}
    for side in ("hot", "cold"):
        if f"{side}_layers" in values:
            design[side] = folded_keys(design[side]) | {"layers": values[f"{side}_layers"]}
    return design


def folded_keys(section: Mapping[Any, Any]) -> dict[str, Any]:
    return {folded(key): value for key, value in section.items()}
