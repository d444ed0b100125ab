"""`corruflow reduce` for single-phase rigs, and for those with one side at saturation."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from corruflow.design.exchangers import sections
from corruflow.design.exchangers.plates import PlateKeys, check_below
from corruflow.design.exchangers.readings import read_readings
from corruflow.design.exchangers.reduced_table import reduced_result
from corruflow.design.exchangers.sections import Area, Length, Share, measured
from corruflow.design.exchangers.streams import FluidKeys
from corruflow.design.result import Result
from corruflow.errors import InputError
from corruflow.geometry.surface import Surface
from corruflow.inputs.names import shown
from corruflow.inputs.schema import Section, validate
from corruflow.models.exchangers.plate_pack import channel_counts
from corruflow.models.exchangers.reduction import Options, reduce_readings
from corruflow.models.exchangers.rig import Accuracy, Readings, Rig, Side
from corruflow.models.exchangers.streams import SIDES

END_EFFECT = 0.41
"""Over the number of plates, the most by which the end channels lower the duty of one pass."""


class UncertaintyKeys(Section):
    flow: Share = 0.0
    temperature: Annotated[float, measured("delta_degC", 0, 20, "0.1 K")] = 0.0
    pressure_drop: Annotated[float, measured("delta_Pa", 0, 1e7, "34 Pa")] = 0.0
    pressure_drop_share: Share = 0.0
    area: Share = 0.0
    gap: Share = 0.0

    def as_accuracy(self) -> Accuracy:
        return Accuracy(**dict(self))


class RigSide(FluidKeys):
    saturated: bool = False
    saturation_temperature: sections.Temperature | None = None

    @property
    def at_saturation(self) -> bool:
        return self.saturated or self.saturation_temperature is not None


class PlateSide(RigSide):
    channels: sections.Count | None = None


class GeneralSide(RigSide):
    flow_area: Area | None = None
    hydraulic_diameter: Length | None = None
    length: Length | None = None
    port_diameter: Length | None = None


class RigKeys(Section):
    arrangement: sections.Arrangement = "counterflow"
    uncertainty: UncertaintyKeys = UncertaintyKeys()
    balance_tolerance: Share = 0.05
    side: Literal["hot", "cold"] | None = None
    method: Literal["equal-flow", "wilson"] | None = None
    exponent: Annotated[float, Field(gt=0.1, lt=1.3)] | None = None
    columns: dict[str, str] = Field(default_factory=dict)


class PlateRigKeys(RigKeys):
    surface: Any
    plate: PlateKeys
    plates: Annotated[int, Field(ge=2, le=2000)]
    hot: PlateSide | None = None
    cold: PlateSide | None = None


class GeneralRigKeys(RigKeys):
    area: Area | None = None
    hot: GeneralSide | None = None
    cold: GeneralSide | None = None


def reduce_plate_rig(data: dict[str, Any], file: Path | None, table: Path) -> Result:
    keys = validate(PlateRigKeys, data, file)
    plate = keys.plate.as_plate(sections.read_surface(keys.surface, file))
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
    area, wall = (keys.plates - 2) * plate.developed_area, plate.thickness / plate.conductivity
    result = _reduce(keys, table, sides, area=area, wall=wall, surface=plate.surface)
    if len(sides) == 2 and keys.plates > 4 and (loss := END_EFFECT / keys.plates) > 0.005:
        note = (
            f"The end channels cost up to about {100 * loss:.2g} % of the duty, so U and Nu read "
            "low by up to that over (1 - effectiveness). Rigs of 3 or 4 plates are free of this."
        )
        return replace(result, notes=(*result.notes, note))
    return result


def reduce_general_rig(data: dict[str, Any], file: Path | None, table: Path) -> Result:
    keys = validate(GeneralRigKeys, data, file)
    given, sides = _given(keys), {}
    if len(given) == 2 and keys.area is None:
        raise InputError("is missing; add the area that U refers to, such as 0.05 m2", "area")
    for name, side in given.items():
        needed = ["flow_area", "hydraulic_diameter", *["length"] * (len(given) == 1)]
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
    table: Path,
    sides: dict[str, Side],
    *,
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
        accuracy=keys.uncertainty.as_accuracy(),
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
    result = reduced_result(reduction, frame, rig, options.side, surface)
    if unused:  # a pressure drop under an unknown name would else go unnoticed
        listed = ", ".join(map(shown, unused[:12])) + ", ..." * (len(unused) > 12)
        note = f"Columns not used: {listed}. The rig's 'columns' section can say what one holds."
        return replace(result, notes=(*result.notes, note))
    return result
