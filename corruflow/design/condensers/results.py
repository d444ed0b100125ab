"""The models' results under the names and in the units of `rate` and `reduce`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from scipy.constants import zero_Celsius

from corruflow.design.output.plot import Panel, Profile
from corruflow.design.result import Result
from corruflow.models.condensation.wall import ONE_DIMENSIONAL
from corruflow.models.laws.ranges import warn
from corruflow.models.properties import Fluid, celsius

_UNITS = {  # by how a name ends; the first that fits
    "heat_per_length": "W_m",
    "duty": "W",
    "_heat": "W",
    "length": "m",
    "position": "m",
    "temperature": "C",
    "_wall": "C",
    "pinch": "K",
    "pressure": "Pa",
    "pressure_drop": "Pa",
    "heat_flux": "W_m2",
    "mass_flux": "kg_m2s",
    "coefficient": "W_m2K",
    "_flow": "kg_s",
    "resistance": "K_W",
    "lmtd": "K",
    "fit_deviation": "K",
}
_PANELS = {
    "Temperatures": ("_C",),
    "Composition": ("quality", "void_fraction", "gas_fraction"),
    "Heat passed": ("heat_flux_W_m2", "heat_per_length_W_m"),
    "Heat-transfer coefficient": ("coefficient_W_m2K",),
    "Pressure": ("pressure_Pa",),
}


def with_units(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields with a unit at the end of each name, and temperatures in Celsius.

    >>> with_units({"duty": 5, "wall_temperature": 273.15, "quality": 1})
    {'duty_W': 5, 'wall_temperature_C': 0.0, 'quality': 1}
    """
    named = {}
    for name, value in fields.items():
        unit = next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), None)
        named[f"{name}_{unit}" if unit else name] = value - zero_Celsius if unit == "C" else value
    return named


def labelled(
    title: str,
    values: Mapping[str, Any],
    *,
    notes: Iterable[str],
    table: pd.DataFrame | None = None,
    shown: Sequence[str] | None = None,
    panels: Sequence[Panel] = (),
) -> Result:
    """A result whose title, values and table each say that the model is one-dimensional."""
    if table is not None:
        shown = list(table.columns) if shown is None else shown
        table = table.assign(model=ONE_DIMENSIONAL)
    return Result(
        title=f"{title} (one-dimensional model)",
        values={"model": ONE_DIMENSIONAL, **values},
        notes=tuple(notes),
        table=table,
        shown=None if shown is None else tuple(shown),
        panels=tuple(panels),
    )


def profiled(title: str, found: object, more: Mapping[str, Any], *, notes: Iterable[str]) -> Result:
    """A result with the numbers of `found` and then `more`. Its table is `found.profile`."""
    values = with_units(numbers_of(found) | dict(more))
    if not (profile := getattr(found, "profile", None)):
        return labelled(title, values, notes=notes)
    table = pd.DataFrame(with_units({name: pd.Series(row) for name, row in profile.items()}))
    panels = [
        Panel(x="position_m", y=columns, title=heading)
        for heading, endings in _PANELS.items()
        if (columns := tuple(name for name in table.columns if name.endswith(endings)))
    ]
    result = labelled(title, values, notes=notes, table=table, shown=(), panels=panels)
    curves = {
        name.removesuffix("_temperature_C").replace("_", " "): (table["position_m"], table[name])
        for name in table.columns
        if name.endswith("_temperature_C")
    }
    return replace(
        result, profile=Profile(position="position_m", curves=curves) if curves else None
    )


def warn_of_outlet(fluid: str, coldest_wall: float, outlet_quality: float = 0.0) -> None:
    """Warn of vapour that is left, and of condensate that freezes."""
    if left := float(f"{100 * outlet_quality:.2g}"):
        warn(
            f"condensation is not complete: {left:g} % of the flow leaves as "
            "vapour; add area, or cool harder"
        )
    if (freezing := Fluid(name=fluid).freezing) and coldest_wall < freezing:
        warn(
            f"ice at the wall: it falls to {celsius(coldest_wall)}, and {fluid} freezes at "
            f"{celsius(freezing)}; cool less hard"
        )


def numbers_of(found: object) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(found).items()
        if name != "model" and isinstance(value, float | int | str | None)
    }
