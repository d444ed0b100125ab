"""Hollow pins in which vapour condenses, and the air that cools them (Bérut 2021)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import fluids.core
import ht.conduction
import numpy as np
from scipy.constants import R, g

from corruflow.geometry.fins.pin import PinFin
from corruflow.models.condensation.checks import (
    check_choice,
    not_negative,
    positive,
    warn_outside,
    whole,
)
from corruflow.models.condensation.saturation import Condensate
from corruflow.models.condensation.wall import OneDimensional
from corruflow.models.properties import Properties

_ZUKAUSKAS_ROWS = (1, 2, 3, 4, 5, 7, 10, 13, 16, 20)
_ROW_FACTORS: dict[str, dict[str, tuple[Sequence[int], Sequence[float]]]] = {
    "zukauskas": {
        "inline": (_ZUKAUSKAS_ROWS, (0.7, 0.8, 0.86, 0.9, 0.92, 0.95, 0.97, 0.98, 0.99, 1)),
        "staggered": (_ZUKAUSKAS_ROWS, (0.64, 0.76, 0.84, 0.89, 0.92, 0.95, 0.97, 0.98, 0.99, 1)),
    },
    "grimison": {
        "inline": (range(1, 11), (0.64, 0.8, 0.87, 0.9, 0.92, 0.94, 0.96, 0.98, 0.99, 1)),
        "staggered": (range(1, 11), (0.68, 0.75, 0.83, 0.89, 0.92, 0.95, 0.97, 0.98, 0.99, 1)),
    },
}


@dataclass(frozen=True, kw_only=True)
class HollowPins:
    """Round vertical pins, closed at the top. Resistances are of all together, in K/W."""

    count: int
    bore: float
    wall_thickness: float
    height: float
    conductivity: float

    def __post_init__(self) -> None:
        positive(**vars(self))
        whole(count=self.count)

    @property
    def outer_diameter(self) -> float:
        return self.bore + 2 * self.wall_thickness

    @property
    def bore_area(self) -> float:
        """Of one pin."""
        return math.pi * self.bore**2 / 4

    @property
    def wall_resistance(self) -> float:
        """ln(Do/Di)/(2 π k N H)."""
        length = self.count * self.height
        return float(
            ht.conduction.R_cylinder(self.bore, self.outer_diameter, self.conductivity, length)
        )

    def air_resistance(self, coefficient: float) -> float:
        """1/(h N π Do H)."""
        positive(coefficient=coefficient)
        return 1 / (coefficient * self.count * math.pi * self.outer_diameter * self.height)

    def film_thickness(self, state: Condensate, heat: float) -> float:
        """d = (3 μl m/(π Di ρl² g))^(1/3) at the foot of a pin, when all pass this heat."""
        not_negative(heat=heat)
        flow = heat / (self.count * state.latent_heat)
        drainage = math.pi * self.bore * state.liquid_density**2 * g
        return math.cbrt(3 * state.liquid_viscosity * flow / drainage)

    def film_resistance(self, state: Condensate, heat: float) -> float:
        """1/(h N π Di H) with the mean h = 4 k/(3 d) of a thin, wetting, laminar film."""
        area = self.count * math.pi * self.bore * self.height
        return 0.75 * self.film_thickness(state, heat) / (state.liquid_conductivity * area)


@dataclass(frozen=True, kw_only=True)
class Confinement(OneDimensional):
    capillary_length: float
    bond: float
    pin_confinement: float
    """No threshold is known for condensation."""
    chamber_confinement: float | None
    """Boiling is confined above 0.2."""
    weber: float
    froude: float


def confinement(
    state: Condensate, *, bore: float, count: int, heat: float, chamber_height: float | None = None
) -> Confinement:
    """Bond = (Di/lc)², Co = lc/Di or lc/Hc, We = G² Di/(ρv σ) and Fr = √(We/Bond).

    lc = √(σ/(g (ρl - ρv))), and G is the vapour's flux into the pins. For a bore that is not round,
    give four times its area over its perimeter.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> round(confinement(state, bore=0.0053, count=27, heat=50).bond, 1)
    11.7
    """
    positive(bore=bore, heat=heat, chamber_height=chamber_height)
    whole(count=count)
    liquid, vapour, tension = state.liquid_density, state.vapour_density, state.surface_tension
    ratio = float(fluids.core.Confinement(bore, liquid, vapour, tension))
    speed = 4 * heat / (count * state.latent_heat * math.pi * bore**2 * vapour)
    weber = float(fluids.core.Weber(speed, bore, vapour, tension))
    return Confinement(
        capillary_length=ratio * bore,
        bond=ratio**-2,
        pin_confinement=ratio,
        chamber_confinement=ratio * bore / chamber_height if chamber_height else None,
        weber=weber,
        froude=math.sqrt(weber) * ratio,
    )


def interface_coefficient(state: Condensate, *, accommodation: float = 1.0) -> float:
    """2a/(2 - a) ρv Lv²/T (2 π R T/M)^-0.5 (1 - P/(2 ρv Lv)), in W/(m² K), by kinetic theory.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> round(interface_coefficient(state) / 1e6, 2)
    4.95
    """
    positive(accommodation=accommodation)
    warn_outside("interface", "accommodation", accommodation, 0, 1)
    stored, temperature = state.vapour_density * state.latent_heat, state.temperature
    speed = math.sqrt(2 * math.pi * R * temperature / state.molar_mass)
    ideal = stored * state.latent_heat / (temperature * speed)
    return 2 * accommodation / (2 - accommodation) * ideal * (1 - state.pressure / (2 * stored))


def air_coefficient(
    array: PinFin,
    air: Properties,
    nusselt: Callable[[float, float], float],
    *,
    velocity: float,
    rows: int,
    row_factor: str = "zukauskas",
) -> float:
    """h on the pins, from the velocity ahead of them and a deep array's Nu(Re, Pr).

    Re and Nu are those of results.csv. The first rows pass less heat, by Zukauskas's or Grimison's
    factor. No air is taken to pass round the array: on Bérut's open rig Zukauskas's law was 30 %
    above measurement.
    """
    positive(velocity=velocity)
    whole(rows=rows)
    check_choice(row_factor, _ROW_FACTORS, "row_factor")
    diameter, fastest = array.reference_diameter, velocity / array.open_fraction_of_front
    deep = nusselt(air.density * fastest * diameter / air.viscosity, air.prandtl)
    factor = np.interp(rows, *_ROW_FACTORS[row_factor][array.pattern])
    return float(factor * deep * air.conductivity / diameter)
