"""`corruflow rate` for a vapour chamber with hollow pins."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from corruflow.design.condensers.results import numbers_of, profiled, with_units
from corruflow.design.files.chamber import AirKeys, ChamberKeys
from corruflow.design.files.laws import read_law
from corruflow.design.files.vapour import is_hfe_7100
from corruflow.design.result import Result
from corruflow.errors import InputError, under
from corruflow.geometry.fins.pin import PinFin
from corruflow.models.condensation import chamber
from corruflow.models.condensation.gas_front import Gas
from corruflow.models.condensation.pins import HollowPins, air_coefficient
from corruflow.models.condensation.saturation import CoolPropFluid
from corruflow.models.condensation.tabulated_fluids import Hfe7100
from corruflow.models.laws import Point
from corruflow.models.laws.ranges import trial
from corruflow.models.properties import Fluid
from corruflow.models.uncertainty import spread


def _air_side(air: AirKeys, pins: HollowPins) -> tuple[float, tuple[float, ...], str, list[str]]:
    """The coefficient, the factors that bound it, where it came from, and remarks on that."""
    if air.coefficient is not None:
        return air.coefficient, (), "stated", []
    assert air.law is not None and air.velocity and air.rows
    layout = air.model_dump(include={"transverse_pitch", "longitudinal_pitch", "pattern"})
    array = PinFin(diameter=float(f"{pins.outer_diameter:.12g}"), **layout)
    with under("law"):
        law = read_law(air.law, air.law_name, "nusselt", array)
    points: list[Point] = []

    def nusselt(reynolds: float, prandtl: float) -> float:
        points.append(Point(array, reynolds, prandtl))
        return float(law(points[-1]))

    found = air_coefficient(
        array,
        Fluid(name="air", pressure=air.pressure).at(air.temperature),
        nusselt,
        velocity=air.velocity,
        rows=air.rows,
        row_factor="grimison" if law.name == "grimison" else "zukauskas",
    )
    return found, law.band(points[-1]), law.name, law.remarks(points[-1:])


def rate_vapour_chamber(keys: ChamberKeys) -> Result:
    parts = chamber.VapourChamber(
        pins=HollowPins(**dict(keys.pins)),
        base=chamber.BasePlate(**dict(keys.base)) if keys.base else None,
        evaporator=chamber.Evaporator(**dict(keys.evaporator)) if keys.evaporator else None,
        casing_resistance=keys.casing_resistance,
        height=keys.chamber_height,
    )
    fluid = Hfe7100() if is_hfe_7100(keys.fluid) else CoolPropFluid(keys.fluid)
    with under("air"):
        coefficient, band, law, remarks = _air_side(keys.air, parts.pins)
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
    errors = spread(with_units(numbers_of(rating)), [ends])
    return replace(profiled(title, rating, more, notes=notes), errors=errors)
