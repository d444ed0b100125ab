"""Tables that a file names: measurements to scale a law to, and fins that a study has solved."""

import math
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, ValidationInfo
from scipy.optimize import brentq

from corruflow.design.files.values import ANY_OBJECT, folder_of
from corruflow.design.laws import results_of
from corruflow.errors import InputError
from corruflow.geometry.surface import Surface
from corruflow.inputs.measurements import read_measurements
from corruflow.inputs.tables.sources import name_of
from corruflow.models.dimensions import POWER_LAW
from corruflow.models.evidence.calibrated import Measurement
from corruflow.models.exchangers.plate_fin_core import Layers
from corruflow.models.laws import Point
from corruflow.postprocess.quantities import UNCERTAINTIES, sound

_QUANTITIES = ("friction_darcy", "nusselt")


@dataclass(frozen=True, eq=False)
class NamedTable:
    source: str | Path
    rows: pd.DataFrame


def _read_table(raw: Any, info: ValidationInfo) -> NamedTable:
    if isinstance(raw, str):
        raw = folder_of(info) / raw
    try:
        return NamedTable(name_of(raw := results_of(raw)), read_measurements(raw))
    except InputError as error:
        raise InputError(str(error) if error.file else error.problem) from None


MeasuredTable = Annotated[NamedTable, ANY_OBJECT, BeforeValidator(_read_table)]


def measurements_of(
    measured: NamedTable, surfaces: list[Surface], width: float | None
) -> dict[str, tuple[Measurement, ...]]:
    """By quantity. A dimension that the table lacks is the one that all `surfaces` share."""
    table = measured.rows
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
        raise InputError(str(error.within(measured.source)), "law.measurements") from None
    return found


def _check(table: Any, surfaces: list[Surface]) -> None:
    first = surfaces[0]
    if table[["nusselt", "colburn_j"]].notna().any(axis=None) and table["prandtl"].isna().all():
        raise InputError("gives Nu or j, but no Prandtl number; add a column prandtl")
    if POWER_LAW in table and (table[POWER_LAW].dropna() != 1).any():
        raise InputError("has rows of a power-law fluid; keep those whose power_law_index is 1")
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


_USED = ["nusselt", "hydraulic_diameter_m", "conductivity_ratio", "fin_efficiency"]


def with_solved_fins(layers: Layers, study: NamedTable) -> Layers:
    """Add a factor k for each solved fin, such that its efficiency is tanh(k ml)/(k ml)."""
    table = study.rows
    rows = sound(table, "nusselt") if "kind" in table else table[:0]
    for name, value in ({"kind": layers.surface.kind} | layers.surface.columns()).items():
        if name != "hydraulic_diameter_m" and value is not None:
            own = rows.reindex(columns=[name])[name]
            rows = rows[own == value if isinstance(value, str) else np.isclose(own, value, atol=0)]
    rows = rows.reindex(columns=_USED).apply(pd.to_numeric, errors="coerce").dropna()
    if (rows := rows[rows["fin_efficiency"].between(0.01, 0.9999)]).empty:
        raise InputError(
            f"{study.source} has no fin_efficiency of this fin; "
            "solve it with flow.conductivity_ratio"
        )
    nusselt, diameter, ratio, efficiency = rows.to_numpy(float).T
    reaches = layers.reach(nusselt / diameter, ratio)
    solved = [brentq(lambda x, e=each: np.tanh(x) / x - e, 1e-3, 1e3) for each in efficiency]
    return replace(layers, factors=tuple(sorted(zip(reaches, solved / reaches, strict=True))))
