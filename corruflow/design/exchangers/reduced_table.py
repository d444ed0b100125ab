"""A reduction as a result, whose table `corruflow fit` reads."""

from typing import Any

import numpy as np
import pandas as pd

from corruflow.design.answer import Panel
from corruflow.design.exchangers.streams import fluid_notes
from corruflow.design.result import Result
from corruflow.geometry.surface import Surface
from corruflow.models.exchangers.reduction import Reduction
from corruflow.models.exchangers.rig import Accuracy, Rig

_LEADING = ("reynolds", "prandtl", "friction_darcy", "nusselt", "duty_W", "lmtd_K", "U_W_m2K")
_WITH_UNCERTAINTY = ("reynolds", "friction_darcy", "nusselt", "duty_W", "lmtd_K", "U_W_m2K")
_SHOWN = ("row", "run", "status", *_LEADING, "imbalance", "duty_over_heater")
_WILSON = {"factor": "wilson_factor", "exponent": "wilson_exponent", "rest": "wilson_rest_m2K_W"}


def reduced_result(
    reduction: Reduction, readings: pd.DataFrame, rig: Rig, side: str, surface: Surface | None
) -> Result:
    table = _table(reduction, readings, rig, side, surface)
    values: dict[str, Any] = {
        "rows": len(table),
        "flagged_rows": int((~reduction.sound).sum()),
        "side": side,
        "area_m2": rig.area if rig.heated else None,
        "nusselt_method": reduction.method,
    }
    uncertainties = {}
    if line := reduction.wilson:
        values |= {_WILSON[name]: value for name, value in line.values.items()}
        uncertainties = {_WILSON[name]: half for name, half in line.uncertainties.items()}
    faults = [
        f"{_listed(table['row'][rows].tolist())}: {fault}"
        for fault, rows in reduction.flags.items()
        if rows.any()
    ]
    return Result(
        title="Reduced readings",
        values=values,
        uncertainties=uncertainties,
        warnings=(*faults, *reduction.warnings),
        notes=_notes(reduction, rig, surface),
        table=table,
        shown=tuple(name for name in _SHOWN if name in table),
        panels=_panels(table),
    )


def _table(
    reduction: Reduction, readings: pd.DataFrame, rig: Rig, side: str, surface: Surface | None
) -> pd.DataFrame:
    """One row for each run. The side under test has the column names of results.csv."""
    found = {
        name if name.endswith("_duty_W") else name.removeprefix(f"{side}_"): name
        for name in reduction.values
        if not name.endswith("_conduction")
    }
    table: dict[str, Any] = {"row": readings.index.to_numpy()}
    if "run" in readings:
        table["run"] = readings["run"].to_numpy()
    table["status"] = np.where(reduction.sound, "ok", "failed")
    for name in dict.fromkeys([*(name for name in _LEADING if name in found), *found]):
        table[name] = values = reduction.values[found[name]]
        if name.endswith(_WITH_UNCERTAINTY) and rig.accuracy != Accuracy():
            stem = name.removesuffix("_darcy").removesuffix("_W_m2K")
            stem = stem.removesuffix("_W").removesuffix("_K")
            with np.errstate(all="ignore"):
                table[f"{stem}_uncertainty"] = abs(reduction.uncertainties[found[name]] / values)
    if "heater_power" in readings:
        table["duty_over_heater"] = (table["duty_W"] / readings["heater_power"]).to_numpy()
    if surface:
        dimensions = surface.columns()
        table["kind"] = surface.kind
        table |= {name: dimensions[name] for name in ("angle_deg", "depth_m", "pitch_m")}
    table["note"] = [
        "; ".join(fault for fault, rows in reduction.flags.items() if rows[place])
        for place in range(len(readings))
    ]
    frame = pd.DataFrame(table).replace([np.inf, -np.inf], np.nan)
    # No table of f may hold a negative one, even in a row that is flagged.
    for name in frame.filter(like="friction_darcy").columns:
        frame[name] = frame[name].where(frame[name] > 0)
    return frame


def _listed(rows: list[int]) -> str:
    """Row numbers as text, with consecutive ones as a range.

    >>> _listed([3]), _listed([3, 4, 5, 9])
    ('row 3', 'rows 3-5, 9')
    """
    members = set(rows)
    firsts, lasts = ([row for row in rows if row + step not in members] for step in (-1, 1))
    runs = [f"{a}" if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)]
    return f"row{'s' * (len(rows) > 1)} {', '.join(runs[:20])}{' and more' * (len(runs) > 20)}"


def _notes(reduction: Reduction, rig: Rig, surface: Surface | None) -> tuple[str, ...]:
    notes = ["Rows are numbered as in the file. Those that are 'failed' enter no fit."]
    notes += fluid_notes(rig.sides)
    if rig.accuracy == Accuracy():
        notes.append("The rig has no 'uncertainty' section, so the rows have no uncertainties.")
    else:
        notes.append("± is at 95 %. In --table and --json it is relative: 0.01 is 1 %.")
    if surface:
        notes.append("Re, f and Nu are on twice the depth; U and h are on the developed area.")
    if reduction.wilson:
        notes.append(
            "Wilson plot: Nu = factor Re^exponent Pr^(1/3). Its ± leaves out any bias of an "
            "instrument that all rows share."
        )
    return tuple(notes)


def _panels(table: pd.DataFrame) -> tuple[Panel, ...]:
    def points(title: str, x: str, y: str, **options: Any) -> Panel:
        return Panel(title=title, x=x, y=(y,), joined=False, spread=_spread(table, y), **options)

    wilson = {"line": "wilson_line_m2K_W", "where": ("status", "ok")}
    panels = (
        points("Friction", "reynolds", "friction_darcy", by="status", log=True),
        points("Heat transfer", "reynolds", "nusselt", by="status", log=True),
        points("Wilson plot", "wilson_abscissa", "resistance_m2K_W", **wilson),
        points("Overall coefficient", "row", "U_W_m2K", by="status"),
    )
    return tuple(panel for panel in panels if {panel.x, *panel.y} <= set(table.columns))


def _spread(table: pd.DataFrame, name: str) -> str | None:
    spread = name.partition("_")[0] + "_uncertainty"
    return spread if spread in table else None
