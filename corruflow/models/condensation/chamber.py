"""A vapour chamber under hollow pins, as a network of resistances (Bérut 2021, II-1 to II-13)."""

import math
from dataclasses import dataclass

from corruflow.errors import InputError
from corruflow.geometry.keys import millimetres
from corruflow.models.condensation import checks
from corruflow.models.condensation.gas_diffusion import diffusion
from corruflow.models.condensation.gas_front import Gas, LoadedPins, flat_front
from corruflow.models.condensation.pins import Confinement, HollowPins, confinement
from corruflow.models.condensation.saturation import Condensate, FilmFluid
from corruflow.models.condensation.wall import OneDimensional
from corruflow.models.laws.ranges import trial

GAS_MODELS = ("flat-front", "diffusion")


@dataclass(frozen=True, kw_only=True)
class BasePlate:
    """The round plate that carries the pins. The air cools what they leave free of it."""

    diameter: float
    thickness: float
    conductivity: float

    def __post_init__(self) -> None:
        checks.positive(**vars(self))

    def resistance(self, pins: HollowPins, coefficient: float) -> float:
        """(e/k + 1/h)/(π (D² - N Do²)/4)."""
        least = math.sqrt(pins.count) * pins.outer_diameter
        if self.diameter <= least:
            raise InputError(
                f"is {millimetres(self.diameter)}; the pins alone cover {millimetres(least)}",
                "base.diameter",
            )
        free = math.pi * (self.diameter**2 - least**2) / 4
        return (self.thickness / self.conductivity + 1 / coefficient) / free


@dataclass(frozen=True, kw_only=True)
class Evaporator:
    """A round heater. Bérut measured 1100 to 1800 W/(m² K) with pentane."""

    diameter: float
    coefficient: float

    def __post_init__(self) -> None:
        checks.positive(**vars(self))

    @property
    def resistance(self) -> float:
        return 4 / (self.coefficient * math.pi * self.diameter**2)


@dataclass(frozen=True, kw_only=True)
class VapourChamber:
    """A part that is left out has no resistance (the evaporator) or passes no heat (the rest)."""

    pins: HollowPins
    base: BasePlate | None = None
    evaporator: Evaporator | None = None
    casing_resistance: float | None = None
    """From the evaporator to the air when the chamber is empty, in K/W."""
    height: float | None = None

    def __post_init__(self) -> None:
        checks.positive(casing_resistance=self.casing_resistance, height=self.height)


@dataclass(frozen=True, kw_only=True)
class ChamberRating(OneDimensional):
    total_resistance: float
    evaporator_temperature: float
    saturation_temperature: float
    pressure: float
    phase_change_heat: float
    pin_heat: float
    pin_resistance: float
    """From the vapour to the air. Without gas it is the sum of the next three."""
    film_resistance: float
    wall_resistance: float
    air_resistance: float
    blocked_length: float
    """That the gas would fill behind a flat front, at this pressure."""
    confinement: Confinement
    profile: dict[str, list[float]]
    """Down from a pin's tip, by the diffusion model only."""


def rate_chamber(
    chamber: VapourChamber,
    fluid: FilmFluid,
    *,
    heat_load: float,
    air_temperature: float,
    air_coefficient: float,
    gas: Gas | None = None,
    gas_model: str = "flat-front",
) -> ChamberRating:
    """The temperatures at which the chamber passes its load to the air."""
    checks.positive(heat_load=heat_load, air_coefficient=air_coefficient)
    checks.check_choice(gas_model, GAS_MODELS, "gas.model")
    if not fluid.temperatures[0] <= air_temperature < fluid.temperatures[1]:
        raise fluid.beyond_range(air_temperature, "air.temperature")
    pins = chamber.pins
    boiling = chamber.evaporator.resistance if chamber.evaporator else 0.0
    casing = 1 / chamber.casing_resistance if chamber.casing_resistance else 0.0
    base = 1 / chamber.base.resistance(pins, air_coefficient) if chamber.base else 0.0
    case = LoadedPins(
        pins=pins,
        fluid=fluid,
        gas=gas or Gas(),
        air_temperature=air_temperature,
        air_coefficient=air_coefficient,
        load=heat_load / (1 + boiling * casing),
        bypass=base + casing / (1 + boiling * casing),
    )
    with trial():
        temperature = flat_front(case)
        profile: dict[str, list[float]] = {}
        if gas_model == "diffusion":
            temperature, profile = diffusion(case, temperature)
        blocked = case.blocked_length(fluid.at_temperature(temperature))
    state, heat = fluid.at_temperature(temperature), case.heat(temperature)
    _warn_unlike_film(pins, state, heat)
    rise = temperature - air_temperature
    phase_change = heat + base * rise
    return ChamberRating(
        total_resistance=(rise + boiling * phase_change) / heat_load,
        evaporator_temperature=temperature + boiling * phase_change,
        saturation_temperature=temperature,
        pressure=state.pressure,
        phase_change_heat=phase_change,
        pin_heat=heat,
        pin_resistance=rise / heat,
        film_resistance=pins.film_resistance(state, heat),
        wall_resistance=pins.wall_resistance,
        air_resistance=pins.air_resistance(air_coefficient),
        blocked_length=blocked,
        confinement=confinement(
            state,
            bore=pins.bore,
            count=pins.count,
            heat=phase_change,
            chamber_height=chamber.height,
        ),
        profile=profile,
    )


def berut_casing_resistance(velocity: float) -> float:
    """1/(0.757 U^0.325) K/W, of Bérut's large chamber alone, in air at 1 to 5 m/s (C-1).

    >>> round(berut_casing_resistance(3.5), 3)
    0.879
    """
    checks.positive(velocity=velocity)
    checks.warn_outside("berut (casing)", "air velocity", velocity, 1, 5)
    return 1 / (0.757 * math.pow(velocity, 0.325))


def phase_change_heat(
    heat_load: float, *, total_resistance: float, casing_resistance: float
) -> float:
    """What is left of a measured load once the casing has taken its share.

    >>> round(phase_change_heat(86, total_resistance=0.6, casing_resistance=1.28), 1)
    45.7
    """
    checks.positive(heat_load=heat_load, total_resistance=total_resistance)
    if not total_resistance < casing_resistance:
        raise InputError(
            f"is {casing_resistance:g} K/W; it must be above the total, {total_resistance:g} K/W",
            "casing_resistance",
        )
    return heat_load * (1 - total_resistance / casing_resistance)


def _warn_unlike_film(pins: HollowPins, state: Condensate, heat: float) -> None:
    law = "nusselt (pin)"
    if state.fluid == "Water":
        checks.warn(law, "it is for a film, and water formed drops in Bérut's pins")
    checks.warn_outside(
        law, "film over bore", pins.film_thickness(state, heat) / pins.bore, 0, 0.05
    )
