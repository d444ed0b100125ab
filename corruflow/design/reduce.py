"""`corruflow reduce` for single-phase rigs, and for those with one side at saturation."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from corruflow.design.files.plates import check_below
from corruflow.design.files.readings import listed_rows, read_readings, unused_columns
from corruflow.design.files.rigs import GeneralRigKeys, PlateRigKeys
from corruflow.design.files.streams import fluid_notes
from corruflow.design.output.plot import Panel
from corruflow.design.result import Result
from corruflow.errors import InputError
from corruflow.geometry.surface import Surface
from corruflow.inputs.tables.sources import TableSource
from corruflow.models.exchangers.plate_pack import channel_counts
from corruflow.models.exchangers.reduction import Options, Reduction, reduce_readings
from corruflow.models.exchangers.rig import Accuracy, Readings, Rig, Side
from corruflow.models.exchangers.streams import SIDES
from corruflow.models.uncertainty import Sides

END_EFFECT = 0.41
"""Over the number of plates, the most by which the end channels lower the duty of one pass."""


def reduce_plate_rig(keys: PlateRigKeys, table: TableSource) -> Result:
    plate = keys.plate.as_plate(keys.surface.as_surface())
    counts = _channels(keys)
    sides = {
        name: Side(
            fluid=side.as_fluid(),
            flow_area=counts[name] * plate.channel_area,
            diameter=plate.surface.reference_diameter,
            length=plate.length,
            port_area=plate.port_area,
        )
        for name, side in _given(keys).items()
        if not side.at_saturation
    }
    area = (keys.plates - 2) * (keys.plate.area or plate.developed_area)
    result = _reduce(keys, table, sides, area, plate.wall_resistance, plate.surface)
    if len(sides) == 2 and keys.plates > 4 and (loss := END_EFFECT / keys.plates) > 0.005:
        note = (
            f"The end channels cost up to about {100 * loss:.2g} % of the duty, so U and Nu read "
            "low by up to that over (1 - effectiveness). Rigs of 3 or 4 plates are free of this."
        )
        return replace(result, notes=(*result.notes, note))
    return result


def reduce_general_rig(keys: GeneralRigKeys, table: TableSource) -> Result:
    given, sides = _given(keys), {}
    if len(given) == 2 and keys.area is None:
        raise InputError("is missing; add the area that U refers to, such as 0.05 m2", "area")
    for name, side in given.items():
        needed = ["flow_area", "hydraulic_diameter", *(["length"] if len(given) == 1 else [])]
        if len(given) == 1 or side.flow_area or side.hydraulic_diameter or side.length:
            for key in needed:
                if getattr(side, key) is None:
                    raise InputError("is missing; Re and f need it", f"{name}.{key}")
        if side.flow_area and side.hydraulic_diameter:
            # No section has a larger hydraulic diameter than a circle. The rest is for rounding.
            widest = 1.05 * math.sqrt(4 * side.flow_area / math.pi)
            what = "that of a round pipe of this flow_area"
            check_below(f"{name}.hydraulic_diameter", side.hydraulic_diameter, widest, what)
        if not side.at_saturation:
            sides[name] = Side(
                fluid=side.as_fluid(),
                flow_area=side.flow_area,
                diameter=side.hydraulic_diameter,
                length=side.length,
                port_area=math.pi * (side.port_diameter or math.inf) ** 2 / 4,
            )
    return _reduce(keys, table, sides, area=keys.area or 0)


def _given(keys: PlateRigKeys | GeneralRigKeys) -> dict[str, Any]:
    given = {name: side for name in SIDES if (side := getattr(keys, name)) is not None}
    if all(side.at_saturation for side in given.values()):
        raise InputError("needs a single-phase side; add 'hot' or 'cold', with its 'fluid'")
    return given


def _channels(keys: PlateRigKeys) -> dict[str, int]:
    """Each side's number of channels. If the total is odd, the file must state one side's."""
    given, total = _given(keys), keys.plates - 1
    if total == 1 and len(given) == 2:
        raise InputError("is 2, which makes one channel; two streams need at least 3", "plates")
    allowed = sorted(set(channel_counts(keys.plates) or (1,)))
    stated = {name: side.channels for name, side in given.items() if side.channels}
    if not stated and len(allowed) > 1:
        problem = f"is missing; with {keys.plates} plates it is {allowed[0]} or {allowed[1]}"
        raise InputError(problem, f"{next(iter(given))}.channels")
    name, count = next(iter(stated.items()), (next(iter(given)), allowed[0]))
    counts = {side: count if side == name else total - count for side in SIDES}
    for name, count in stated.items():
        if count not in allowed or count != counts[name]:
            problem = f"is {count}, but {keys.plates} plates make {total}, hot and cold in turn"
            raise InputError(problem, f"{name}.channels")
    return counts


def _reduce(
    keys: PlateRigKeys | GeneralRigKeys,
    table: TableSource,
    sides: dict[str, Side],
    area: float,
    wall: float | None = None,
    surface: Surface | None = None,
) -> Result:
    saturated = {name: side for name, side in _given(keys).items() if side.at_saturation}
    if keys.side not in (None, *sides):
        raise InputError(f"is {keys.side!r}; it must be a single-phase side of this rig", "side")
    rig = Rig(
        sides=sides,
        saturated=next(iter(saturated), None),
        area=area,
        wall=wall,
        counterflow=keys.arrangement == "counterflow",
        accuracy=Accuracy(**dict(keys.uncertainty)),
    )
    temperature = next((side.saturation_temperature for side in saturated.values()), None)
    frame, unused = read_readings(table, rig, keys.columns, saturation=temperature)
    ranked = sorted(sides, key=lambda n: (f"{n}_pressure_drop" not in frame, not sides[n].diameter))
    options = Options(
        side=keys.side or ranked[0],
        method=keys.method,
        exponent=keys.exponent,
        balance_tolerance=keys.balance_tolerance,
    )
    columns = {str(name): frame[name].to_numpy(float) for name in frame if name != "run"}
    reduction = reduce_readings(Readings(rig, columns, frame.index.tolist()), options)
    result = _result(reduction, frame, rig, options.side, surface)
    return replace(result, notes=(*result.notes, *unused_columns(unused, _NAME_THEM)))


_NAME_THEM = " The rig's 'columns' section can say what one holds."
_LEADING = ("reynolds", "prandtl", "friction_darcy", "nusselt", "duty_W", "lmtd_K", "U_W_m2K")
_WITH_UNCERTAINTY = ("reynolds", "friction_darcy", "nusselt", "duty_W", "lmtd_K", "U_W_m2K")
_SHOWN = ("row", "run", "status", *_LEADING, "imbalance", "duty_over_heater")
_WILSON = {"factor": "wilson_factor", "exponent": "wilson_exponent", "rest": "wilson_rest_m2K_W"}


def _result(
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
    errors = {}
    if line := reduction.wilson:
        values |= {_WILSON[name]: value for name, value in line.values.items()}
        errors = {_WILSON[name]: Sides(half, half) for name, half in line.uncertainties.items()}
    faults = [
        f"{listed_rows(table['row'][rows].tolist())}: {fault}"
        for fault, rows in reduction.flags.items()
        if rows.any()
    ]
    return Result(
        title="Reduced readings",
        values=values,
        errors=errors,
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
