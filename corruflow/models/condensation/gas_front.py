"""Gas that does not condense, swept to the tips of the pins behind a flat front."""

from dataclasses import dataclass

from scipy.constants import R
from scipy.optimize import brentq

from corruflow.errors import InputError
from corruflow.models.condensation.checks import not_negative, positive
from corruflow.models.condensation.pins import HollowPins
from corruflow.models.condensation.saturation import Condensate, FilmFluid
from corruflow.models.properties import celsius

_FULL = 0.9
"""Of a pin's height. The front is millimetres thick, so beyond this the gas reaches the chamber."""


@dataclass(frozen=True, kw_only=True)
class Gas:
    """The non-condensable gas in all the pins together. It is air unless said otherwise."""

    mass: float = 0.0
    molar_mass: float = 0.02897
    diffusivity: float | None = None
    """In the vapour at 298 K and one atmosphere, m²/s. It is known only for air in pentane."""

    def __post_init__(self) -> None:
        not_negative(mass=self.mass)
        positive(molar_mass=self.molar_mass, diffusivity=self.diffusivity)


@dataclass(frozen=True, kw_only=True)
class LoadedPins:
    """The pins pass `load`, less `bypass` (W/K) for each kelvin of vapour above the air."""

    pins: HollowPins
    fluid: FilmFluid
    gas: Gas
    air_temperature: float
    air_coefficient: float
    load: float
    bypass: float

    def heat(self, saturation_temperature: float) -> float:
        return self.load - self.bypass * (saturation_temperature - self.air_temperature)

    def blocked_length(self, state: Condensate) -> float:
        """Lg = m R Ta/(M (P - Psat(Ta)) N π ri²), at most the pin's height."""
        if not self.gas.mass:
            return 0.0
        partial = state.pressure - self.fluid.at_temperature(self.air_temperature).pressure
        held = self.gas.mass * R * self.air_temperature / self.gas.molar_mass
        room = partial * self.pins.count * self.pins.bore_area
        return float(held / room) if held < room * self.pins.height else self.pins.height

    def filled(self) -> InputError:
        return InputError(
            f"is {self.gas.mass * 1e6:.4g} mg, which fills the pins at this heat load, and the "
            "models need pure vapour at their foot; lower it, or raise the load",
            "gas.mass",
        )


def flat_front(case: LoadedPins) -> float:
    """The saturation temperature, if the blocked length of each pin passes no heat."""
    pins, air = case.pins, case.air_temperature
    outer = pins.wall_resistance + pins.air_resistance(case.air_coefficient)

    def excess(temperature: float) -> float:
        state, heat = case.fluid.at_temperature(temperature), case.heat(temperature)
        active = 1 - case.blocked_length(state) / pins.height
        return (
            active * (temperature - air) / (outer + pins.film_resistance(state, max(heat, 0)))
            - heat
        )

    hottest, ceiling = air, case.fluid.temperatures[1]
    while hottest < ceiling and excess(hottest) < 0:
        hottest = min(hottest + max(hottest - air, 5), ceiling)
    solved = excess(hottest) >= 0
    temperature = float(brentq(excess, air, hottest, xtol=1e-11)) if solved else ceiling
    if case.blocked_length(case.fluid.at_temperature(temperature)) > _FULL * pins.height:
        raise case.filled()
    if not solved:
        raise InputError(
            f"is more than the pins can pass with {case.fluid.name} below {celsius(ceiling)}, "
            f"where {case.fluid.source} ends; lower it, or add pins or air",
            "heat_load",
        )
    return temperature
