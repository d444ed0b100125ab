"""The table of `law.measurements`, as points to which laws are scaled."""

import math
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from corruflow.errors import InputError
from corruflow.geometry.surface import Surface
from corruflow.inputs.measurements import read_measurements
from corruflow.models.exchangers.calibration import Measurement
from corruflow.models.exchangers.relations import Point
from corruflow.postprocess.quantities import UNCERTAINTIES, sound

_QUANTITIES = ("friction_darcy", "nusselt")


def measurements_of(
    path: Path, surfaces: list[Surface], width: float | None
) -> dict[str, tuple[Measurement, ...]]:
    """By quantity. A dimension that the table lacks is the one that all `surfaces` share."""
    table = read_measurements(path)
    table = table.reindex(columns=table.columns.union(["prandtl", "colburn_j", *_QUANTITIES]))
    try:
        _check(table, surfaces)
        found = {
            quantity: tuple(
                _measurement(row, quantity, surfaces[0], width)
                for row in sound(table, quantity).dropna(subset=quantity).to_dict("records")
            )
            for quantity in _QUANTITIES
        }
        if not any(found.values()):
            raise InputError("has no sound value of f or Nu")
    except InputError as error:
        raise error.within(path) from None
    return found


def _check(table: Any, surfaces: list[Surface]) -> None:
    first = surfaces[0]
    if table[["nusselt", "colburn_j"]].notna().any(axis=None) and table["prandtl"].isna().all():
        raise InputError("gives Nu or j, but no Prandtl number; add a column prandtl")
    if "kind" in table and (other := set(table["kind"].dropna()) - {first.kind}):
        raise InputError(f"is of {min(other)} surfaces, not of {first.kind} ones")
    if (
        "series" in table
        and table["series"].nunique() > 1
        and not first.columns().keys() & {*table}
    ):
        raise InputError("has several series; keep one, or add columns for their dimensions")
    for name, value in first.columns().items():
        if name not in table and any(other.columns().get(name) != value for other in surfaces):
            raise InputError(
                f"does not say at which {name} it was measured, and that is left open here; add "
                "the column"
            )


def _measurement(
    row: dict[Any, Any], quantity: str, surface: Surface, width: float | None
) -> Measurement:
    def given(column: str) -> float | None:
        value = row.get(column)
        return value if isinstance(value, float) and math.isfinite(value) else None

    own: dict[str, Any] = {
        item.name: value
        for item in fields(surface)
        for unit in ("_m", "_deg", "")
        if (value := given(item.name + unit)) is not None and item.metadata["holds"] != "count"
    }
    if "angle" in own:
        own.setdefault("second_angle", None)
    prandtl = row["prandtl"] if quantity == "nusselt" else None
    point = Point(replace(surface, **own), float(row["reynolds"]), prandtl, width)
    return Measurement(point, row[quantity], given(UNCERTAINTIES[quantity]))
