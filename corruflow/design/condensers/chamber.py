"""`corruflow rate` for a vapour chamber with hollow pins."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import model_validator
from scipy.constants import atm

from corruflow.design.condensers.results import numbers_of, profiled, with_units
from corruflow.design.condensers.sections import Coefficient, exactly_one, is_hfe_7100, one_of
from corruflow.design.exchangers.laws import read_relation
from corruflow.design.exchangers.sections import (
    Conductivity,
    Count,
    Length,
    Pressure,
    Temperature,
    folder_of,
    measured,
)
from corruflow.design.result import Result
from corruflow.errors import InputError
from corruflow.geometry.fins.pin import PinFin
from corruflow.inputs.schema import Section, validate
from corruflow.inputs.study.values import under
from corruflow.models.condensation import chamber
from corruflow.models.condensation.gas_front import Gas
from corruflow.models.condensation.pins import HollowPins, air_coefficient
from corruflow.models.condensation.saturation import CoolPropFluid
from corruflow.models.condensation.tabulated_fluids import Hfe7100
from corruflow.models.exchangers.rating import spread
from corruflow.models.exchangers.relations import Point
from corruflow.models.properties import Fluid
from corruflow.models.ranges import trial

_ARRAY = ("velocity", "transverse_pitch", "longitudinal_pitch", "pattern", "rows")


class PinKeys(Section):
    count: Count
    bore: Length
    wall_thickness: Length
    height: Length
    conductivity: Conductivity


class BaseKeys(Section):
    diameter: Length
    thickness: Length
    conductivity: Conductivity


class EvaporatorKeys(Section):
    diameter: Length
    coefficient: Coefficient


class GasKeys(Section):
    mass: Annotated[float, measured("kg", 0, 1, "5 mg")] = 0.0
    model: Annotated[str, one_of(chamber.GAS_MODELS)] = "flat-front"
    molar_mass: Annotated[float, measured("kg/mol", 1e-3, 0.5, "29 g/mol")] = Gas.molar_mass
    diffusivity: Annotated[float, measured("m2/s", 1e-7, 1e-3, "8.6 mm2/s")] | None = None


class AirKeys(Section):
    temperature: Temperature
    coefficient: Coefficient | None = None
    law: str | None = None
    law_name: str | None = None
    pressure: Pressure = atm
    velocity: Annotated[float, measured("m/s", 1e-3, 100, "3.5 m/s")] | None = None
    transverse_pitch: Length | None = None
    longitudinal_pitch: Length | None = None
    pattern: Literal["inline", "staggered"] | None = None
    rows: Count | None = None

    @model_validator(mode="after")
    def _stated_or_from_a_law(self) -> "AirKeys":
        exactly_one(self, "law", "coefficient")
        for name in (*_ARRAY, "law_name", "pressure"):
            if self.law is None and name in self.model_fields_set:
                raise InputError("is not used with a stated coefficient; delete one", name)
            if self.law is not None and name in _ARRAY and getattr(self, name) is None:
                raise InputError("is missing; a law needs it", name)
        return self

    def on(
        self, pins: HollowPins, file: Path | None
    ) -> tuple[float, tuple[float, ...], str, list[str]]:
        """The coefficient, the factors that bound it, where it came from, and remarks on that."""
        if self.coefficient is not None:
            return self.coefficient, (), "stated", []
        assert self.law is not None and self.velocity and self.rows
        layout = self.model_dump(include={"transverse_pitch", "longitudinal_pitch", "pattern"})
        array = PinFin(diameter=float(f"{pins.outer_diameter:.12g}"), **layout)
        with under("law"):
            law = read_relation(self.law, self.law_name, "nusselt", array, folder_of(file))
        points: list[Point] = []

        def nusselt(reynolds: float, prandtl: float) -> float:
            points.append(Point(array, reynolds, prandtl))
            return float(law(points[-1]))

        found = air_coefficient(
            array,
            Fluid(name="air", pressure=self.pressure).at(self.temperature),
            nusselt,
            velocity=self.velocity,
            rows=self.rows,
            row_factor="grimison" if law.name == "grimison" else "zukauskas",
        )
        return found, law.band(points[-1]), law.name, law.remarks(points[-1:])


class ChamberKeys(Section):
    fluid: str
    heat_load: Annotated[float, measured("W", 1e-3, 1e6, "50 W")]
    pins: PinKeys
    air: AirKeys
    base: BaseKeys | None = None
    evaporator: EvaporatorKeys | None = None
    casing_resistance: Annotated[float, measured("K/W", 1e-4, 1e6, "0.9 K/W")] | None = None
    chamber_height: Length | None = None
    gas: GasKeys = GasKeys()


def rate_vapour_chamber(data: dict[str, Any], file: Path | None) -> Result:
    keys = validate(ChamberKeys, data, file)
    parts = chamber.VapourChamber(
        pins=HollowPins(**dict(keys.pins)),
        base=chamber.BasePlate(**dict(keys.base)) if keys.base else None,
        evaporator=chamber.Evaporator(**dict(keys.evaporator)) if keys.evaporator else None,
        casing_resistance=keys.casing_resistance,
        height=keys.chamber_height,
    )
    fluid = Hfe7100() if is_hfe_7100(keys.fluid) else CoolPropFluid(keys.fluid)
    with under("air"):
        coefficient, band, law, remarks = keys.air.on(parts.pins, file)
    rate = partial(
        chamber.rate_chamber,
        parts,
        fluid,
        heat_load=keys.heat_load,
        air_temperature=keys.air.temperature,
        gas=Gas(**keys.gas.model_dump(exclude={"model"})),
        gas_model=keys.gas.model,
    )
    rating, ends = rate(air_coefficient=coefficient), []
    for factor in band:
        with trial(), suppress(InputError):  # at one end, gas may fill the pins
            ends.append(with_units(numbers_of(rate(air_coefficient=factor * coefficient))))
    notes = ["Vertical pins with a thin film inside, in air at one temperature.", *remarks]
    if band:
        notes.append(f"± is from the air's law alone, which is uncertain by {band[1] - 1:.0%}.")
        notes.append(
            "No air is taken to pass round the array. On Bérut's open rig, Zukauskas's law was "
            "30 % above measurement."
        )
    if not keys.evaporator:
        notes.append("No evaporator is stated, so its resistance is left out.")
    more = numbers_of(rating.confinement) | {
        "air_coefficient": coefficient,
        "air_law": law,
        "gas_model": keys.gas.model,
        "properties": fluid.source,
    }
    title = f"Vapour chamber, {fluid.name} in {keys.pins.count} hollow pins"
    uncertainties = spread(with_units(numbers_of(rating)), [ends])
    return replace(profiled(title, rating, more, notes=notes), uncertainties=uncertainties)
