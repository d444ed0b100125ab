"""The study that checks a sized pack by CFD, and the pack's rating with that study's laws."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from corruflow.design.exchangers.choices import chosen_design, folded_keys
from corruflow.design.exchangers.rating import PackKeys
from corruflow.design.exchangers.sections import read_surface
from corruflow.design.kinds import rate
from corruflow.design.result import Result
from corruflow.design.tolerances import split_tolerances
from corruflow.errors import CorruflowError, InputError
from corruflow.inputs.mapping import read_mapping
from corruflow.inputs.names import folded
from corruflow.inputs.schema import validate
from corruflow.inputs.study.heating import MOST_UNSTEADY_PRANDTL
from corruflow.inputs.study.keys import FLOW, keys_of

_COMPARED = ("duty_W", "margin_percent", "U_W_m2K")
_OF_EACH_SIDE = ("outlet_C", "pressure_drop_Pa", "friction_darcy", "nusselt")
_SPARE = 1.15
"""The CFD's laws will move Re and Pr a little."""


def check_kind(file: Path) -> None:
    keys = folded_keys(read_mapping(file))
    if folded(keys.get("kind")) != "plate_pack":
        raise InputError("must be plate-pack for --verify; leave that option out", "kind", file)
    surface = keys.get("surface")
    if isinstance(surface, Mapping) and "second_angle" in folded_keys(surface):
        problem = "cannot be solved in a band, which --verify needs; leave that option out"
        raise InputError(problem, "surface.second_angle", file)


def study_text(file: Path, sized: Result) -> str:
    """Half of the chosen plate, over the Re and the Pr that its two sides have."""
    chosen = {key: value for key, value in _chosen(file, sized).items() if key != "kind"}
    keys = validate(PackKeys, chosen, file)
    surface = read_surface(keys.surface, file)
    described = surface.values()
    for name, key in keys_of(type(surface)).items():
        if (value := described.pop(name, None)) is not None:
            described[name] = f"{1000 * value:.10g} mm" if key.holds == "length" else value
    if not isinstance(points := described["profile"], str):
        described["profile"] = {"points": [*map(list, points), [points[0][0] + 1, points[0][1]]]}
    low, high = _span(sized, "Re", "reynolds")
    count = min(max(math.ceil(math.log2(high / low)) + 1, 3), 6)
    least, most = FLOW["prandtl"].limits or (0, math.inf)
    flows = _rounded(np.geomspace(low, high, count))
    if flows[-1] > surface.unsteady_reynolds:
        most = MOST_UNSTEADY_PRANDTL
    study = {
        "title": f"Check of a pack of {sized['plates']} plates",
        "surface": described,
        "domain": {
            "kind": "band",
            "width": f"{500 * keys.plate.width:.10g} mm",
            "sides": "wall-and-symmetry",
        },
        "flow": {
            "reynolds": flows,
            "prandtl": _rounded(np.clip(_span(sized, "Pr", "prandtl"), least, most)),
        },
    }
    return yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True)


def verified(file: Path, sized: Result, out: Path) -> Result:
    """The sized result, with values that begin with `verified_` from the study in `out`."""
    chosen = _chosen(file, sized) | {"law": str(out.absolute())}
    try:
        again = rate(chosen | {"surface": yaml.safe_load(study_text(file, sized))["surface"]})
    except InputError as error:
        raise CorruflowError(
            f"the pack of {sized['plates']} plates cannot be rated with the study in {out}: "
            f"{error}. 'corruflow status' and its report.html tell how its cases ended"
        ) from None
    names = [*_COMPARED, *(f"{side}_{name}" for name in _OF_EACH_SIDE for side in ("hot", "cold"))]

    def joined(own: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
        return {**own, **{f"verified_{name}": other[name] for name in names if name in other}}

    def added(own: tuple[str, ...], other: tuple[str, ...]) -> tuple[str, ...]:
        return (*own, *(f"CFD check: {text}" for text in other if text not in own))

    return replace(
        sized,
        values=joined(sized.values, again.values),
        uncertainties=joined(sized.uncertainties, again.uncertainties),
        warnings=added(sized.warnings, again.warnings),
        notes=added(sized.notes, again.notes),
    )


def _chosen(file: Path, sized: Result) -> dict[str, Any]:
    return chosen_design(split_tolerances(folded_keys(read_mapping(file)))[0], sized.values)


def _span(sized: Result, symbol: str, name: str) -> tuple[float, float]:
    used = [end for use, ends in sized.ranges.items() if use.variable == symbol for end in ends]
    used += [sized[f"hot_{name}"], sized[f"cold_{name}"]]
    return min(used) / _SPARE, max(used) * _SPARE


def _rounded(values: np.ndarray) -> list[float]:
    return sorted({float(f"{value:.3g}") for value in values})
