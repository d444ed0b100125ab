"""A side's `fin_efficiency`: a study that has solved the fins' metal, in place of tanh(ml)/ml."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from corruflow.errors import InputError
from corruflow.inputs.measurements import read_measurements
from corruflow.models.exchangers.plate_fin_core import Layers
from corruflow.postprocess.quantities import sound

_USED = ["nusselt", "hydraulic_diameter_m", "conductivity_ratio", "fin_efficiency"]


def with_solved_fins(layers: Layers, path: Path) -> Layers:
    """Each row of the same fin gives the factor on ml at which the formula has its efficiency."""
    try:
        table = read_measurements(path / "results.csv" if path.is_dir() else path)
    except InputError as error:
        raise InputError(str(error)) from None
    rows = sound(table, "nusselt") if "kind" in table else table[:0]
    for name, value in ({"kind": layers.surface.kind} | layers.surface.columns()).items():
        if name != "hydraulic_diameter_m" and value is not None:
            own = rows.reindex(columns=[name])[name]
            rows = rows[own == value if isinstance(value, str) else np.isclose(own, value, atol=0)]
    rows = rows.reindex(columns=_USED).apply(pd.to_numeric, errors="coerce").dropna()
    if (rows := rows[rows["fin_efficiency"].between(0.01, 0.9999)]).empty:
        raise InputError(
            f"{path} has no fin_efficiency of this fin; solve it with flow.conductivity_ratio"
        )
    nusselt, diameter, ratio, efficiency = rows.to_numpy(float).T
    reaches = layers.reach(nusselt / diameter, ratio)
    solved = [brentq(lambda x, e=each: np.tanh(x) / x - e, 1e-3, 1e3) for each in efficiency]
    return replace(layers, factors=tuple(sorted(zip(reaches, solved / reaches, strict=True))))
