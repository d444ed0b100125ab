"""`corruflow rate` for a plate pack and for a plate-fin core."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from corruflow.design.answer import Panel, Profile
from corruflow.design.exchangers import sections
from corruflow.design.exchangers.demands import DemandKeys, read_streams
from corruflow.design.exchangers.fins import with_solved_fins
from corruflow.design.exchangers.laws import LawKeys
from corruflow.design.exchangers.plates import MetalKeys, PlateKeys, check_below, check_fins
from corruflow.design.exchangers.sections import Length, read_surface
from corruflow.design.exchangers.streams import StreamKeys, fluid_notes, fluid_values
from corruflow.design.result import Result
from corruflow.errors import InputError
from corruflow.geometry.surface import Surface
from corruflow.inputs.schema import validate
from corruflow.inputs.study.values import under
from corruflow.models.exchangers.exchanger import Exchanger
from corruflow.models.exchangers.plate_fin_core import Layers, PlateFinCore
from corruflow.models.exchangers.plate_pack import MOST_PASSES, Plate, PlatePack
from corruflow.models.exchangers.rating import Rating
from corruflow.models.exchangers.relations import Laws
from corruflow.models.exchangers.solution import Solution
from corruflow.models.exchangers.streams import SIDES, Streams
from corruflow.models.properties.substances import ZERO_CELSIUS

_MOST_UNEVEN = 1.0


class PackSide(StreamKeys):
    passes: Annotated[int, Field(ge=1, le=MOST_PASSES)] = 1


class PackKeys(DemandKeys):
    surface: Any
    plate: PlateKeys
    plates: sections.PlateCount | None = None
    steep_plates: Annotated[int, Field(ge=0)] | None = None
    law: LawKeys = LawKeys()
    hot: PackSide
    cold: PackSide
    arrangement: sections.Arrangement = "counterflow"
    maldistribution: bool = True
    max_plates: sections.PlateCount = 500

    @property
    def passes(self) -> tuple[int, int]:
        return self.hot.passes, self.cold.passes

    def as_pack(
        self, surface: Surface, plates: int, file: Path | None, *others: Surface
    ) -> PlatePack:
        plate = self.plate.as_plate(surface)
        laws = self.law.as_laws(surface, file, *others, width=plate.width)
        return replace(self.pack_of(plate, laws, self.passes), plates=plates)

    def pack_of(self, plate: Plate, laws: Laws, passes: tuple[int, int]) -> PlatePack:
        """With a count of plates that suits any passes."""
        return PlatePack(
            plate=plate,
            plates=2 * passes[0] * passes[1] + 1,
            laws=laws,
            passes=passes,
            counterflow=self.arrangement == "counterflow",
            maldistribution=self.maldistribution,
        )


class CoreSide(StreamKeys):
    surface: Any
    law: LawKeys = LawKeys()
    layers: sections.Count | None = None
    fin_efficiency: str | None = None


class CoreKeys(DemandKeys, MetalKeys):
    arrangement: Literal["crossflow", "counterflow", "parallel"]
    length: Length
    width: Length
    plate_thickness: Length
    hot: CoreSide
    cold: CoreSide
    max_layers: Annotated[int, Field(ge=2, le=10_000)] = 500

    def as_core(self, counts: tuple[int, int], file: Path | None) -> PlateFinCore:
        layers = {}
        for (name, side), count in zip(sides_of(self).items(), counts, strict=True):
            with under(name):
                surface = read_surface(side.surface, file)
                laws = side.law.as_laws(surface, file)
                layers[name] = Layers(surface=surface, laws=laws, count=count)
                if side.fin_efficiency:
                    with under("fin_efficiency"):
                        study = sections.folder_of(file) / side.fin_efficiency
                        layers[name] = with_solved_fins(layers[name], study)
            sizes = [("length", self.length), ("width", self.width)]
            check_fins(
                surface, *sizes[:: -1 if name == "cold" and self.arrangement == "crossflow" else 1]
            )
        tallest = max(each.spacing for each in layers.values())
        check_below("plate_thickness", self.plate_thickness, 2 * tallest, "twice the plate_spacing")
        shape = self.model_dump(include={"arrangement", "length", "width", "plate_thickness"})
        return PlateFinCore(layers=layers, conductivity=self.metal, **shape)


def sides_of(keys: PackKeys | CoreKeys) -> dict[str, Any]:
    return {"hot": keys.hot, "cold": keys.cold}


def rate_plate_pack(data: dict[str, Any], file: Path | None) -> Result:
    keys = validate(PackKeys, data, file)
    if keys.plates is None:
        raise InputError("is missing; add it, or let 'corruflow size' find it", "plates")
    pack = keys.as_pack(read_surface(keys.surface, file), keys.plates, file)
    if keys.steep_plates is not None:
        if not pack.plate.surface.drifts:
            raise InputError("needs two types of plate; add surface.second_angle", "steep_plates")
        if keys.steep_plates > keys.plates:
            problem = f"is {keys.steep_plates}; it must be at most plates, {keys.plates}"
            raise InputError(problem, "steep_plates")
        pack = replace(pack, steep_plates=keys.steep_plates)
    streams, duty = read_streams(keys, sides_of(keys), sizing=False)
    result, solution = pack_result(keys, pack, streams, duty), Solution(pack, streams)
    shares = [
        (side, channel, share)
        for side in SIDES
        for channel, share in enumerate(solution.first_pass(side), 1)
    ]
    panel = Panel(x="channel", y=("flow_over_mean",), by="side", title="Flow from the ports' end")
    table = pd.DataFrame(shares, columns=["side", "channel", "flow_over_mean"])
    return replace(result, table=table, shown=(), panels=(panel,))


def rate_plate_fin_core(data: dict[str, Any], file: Path | None) -> Result:
    keys = validate(CoreKeys, data, file)
    if keys.hot.layers is None or keys.cold.layers is None:
        key = "cold.layers" if keys.hot.layers else "hot.layers"
        raise InputError("is missing; add it, or let 'corruflow size' find it", key)
    core = keys.as_core((keys.hot.layers, keys.cold.layers), file)
    return core_result(keys, core, *read_streams(keys, sides_of(keys), sizing=False))


def pack_result(keys: PackKeys, pack: PlatePack, streams: Streams, duty: float | None) -> Result:
    surface = pack.plate.surface
    angles = " and ".join(f"{a:g}°" for a in (surface.angle, surface.second_angle) if a)
    title = f"Plate pack, {pack.plates} plates at {angles}"
    result = _result(title, keys, pack, streams, duty)
    ends = {side: np.cosh(min(result[f"{side}_maldistribution"], 50)) for side in SIDES}
    uneven = [
        f"{side} side: the first channel gets {ends[side]:.2g} times the flow of the last, and "
        "the model of that is rough; use wider ports or more passes"
        for side in SIDES
        if result[f"{side}_maldistribution"] > _MOST_UNEVEN
    ]
    return replace(result, warnings=(*result.warnings, *uneven))


def core_result(keys: CoreKeys, core: PlateFinCore, streams: Streams, duty: float | None) -> Result:
    hot, cold = (core.layers[side].count for side in SIDES)
    title = f"Plate-fin core, {hot} hot and {cold} cold layers in {core.arrangement}"
    result = _result(title, keys, core, streams, duty)
    note = "Headers, conduction along the metal and the fins' entrance length are left out."
    values = {**result.values, "hot_layers": hot, "cold_layers": cold}
    return replace(result, values=values, notes=(*result.notes, note))


def _result(
    title: str,
    keys: PackKeys | CoreKeys,
    exchanger: Exchanger,
    streams: Streams,
    duty: float | None,
) -> Result:
    rating, by_side = Rating(exchanger, streams), {side: streams[side] for side in SIDES}
    uncertainties = rating.uncertainties()
    rating.check(uncertainties)
    values: dict[str, Any] = {}
    if duty:
        spare = rating.spare_area(duty)
        values = {"required_duty_W": duty, "margin_percent": None if spare is None else 100 * spare}
    values |= fluid_values(by_side) | rating.values
    for side in SIDES:
        laws = exchanger.channels(side).laws
        values[f"{side}_friction_law"], values[f"{side}_nusselt_law"] = (
            laws.friction.name,
            laws.nusselt.name,
        )
    drops = {
        name: (side, values[f"{name}_pressure_drop_Pa"]) for name, side in sides_of(keys).items()
    }
    curves = {name: (x, y - ZERO_CELSIUS) for name, (x, y) in rating.profiles().items()}
    notes = [*fluid_notes(by_side), *_law_notes(rating)]
    calibrated = any(str(value).endswith(", calibrated") for value in values.values())
    return Result(
        title=title + ", calibrated" * calibrated,
        values=values,
        uncertainties=uncertainties,
        warnings=tuple(keys.unmet(duty, values, drops)),
        notes=("± is the laws' uncertainty alone, at 95 %.", *dict.fromkeys(notes)),
        profile=Profile(position="share_of_the_flow_path", curves=curves),
    )


def _law_notes(rating: Rating) -> Iterator[str]:
    laws = {side: rating.exchanger.channels(side).laws for side in SIDES}
    for side, own in laws.items():
        alike = [rating.point(other) for other in SIDES if laws[other] is own]
        yield from own.remarks(alike)
        if rating.streams.isobars[side].liquid:
            yield own.wall_remark
