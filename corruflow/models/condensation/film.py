"""Films that drain by gravity alone (Cremieux 2021; Zaid). Coefficients are in W/(m² K).

A film's Reynolds number is 4 Γ/μl, with Γ its flow per width, and the wall's subcooling ΔT is
from saturation to the wall. B = g ρl (ρl - ρv).
"""

import math
from dataclasses import dataclass

import ht.condensation
from scipy.constants import g
from scipy.optimize import brentq

from corruflow.errors import InputError
from corruflow.models.condensation.checks import (
    check_choice,
    not_negative,
    positive,
    warn,
    warn_outside,
    whole,
)
from corruflow.models.condensation.saturation import Condensate, Saturated

FILM_REGIMES = {"laminar": (0, 30), "wavy": (30, 1800), "turbulent": (1800, 7200)}
"""The film's Reynolds number at the bottom of the wall."""


@dataclass(frozen=True, kw_only=True)
class Film:
    """A film over a whole wall."""

    coefficient: float
    outlet_reynolds: float
    regime: str


@dataclass(frozen=True, kw_only=True)
class FedFilm(Film):
    inlet_thickness: float
    outlet_thickness: float
    mean_thickness: float
    modified_reynolds: float
    """Of the unfed film with the same h. It enters Kutateladze's law, and never picks a regime."""

    def thickness(self, fraction: float) -> float:
        """At this fraction of the way down the wall. The local h is k over it."""
        if not 0 <= fraction <= 1:
            raise InputError(f"is {fraction:g}; the wall runs from 0 to 1", "fraction")
        top, bottom = self.inlet_thickness**4, self.outlet_thickness**4
        return math.pow(top + fraction * (bottom - top), 0.25)


def film_scale(state: Condensate) -> float:
    """K = k (B/μl²)^(1/3), the scale of every film's h."""
    return state.liquid_conductivity * math.cbrt(_buoyancy(state) / state.liquid_viscosity**2)


def film_thickness(state: Condensate, flow_per_width: float) -> float:
    """δ = (3 μl Γ/B)^(1/3) of a smooth laminar film, in metres."""
    not_negative(flow_per_width=flow_per_width)
    return math.cbrt(3 * state.liquid_viscosity * flow_per_width / _buoyancy(state))


def nusselt_wall(state: Condensate, *, wall_subcooling: float, height: float) -> float:
    """Nusselt's (1916) mean h = 0.943 (B k³ Lv/(μl ΔT L))^(1/4) of an unfed vertical wall.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> round(nusselt_wall(state, wall_subcooling=5, height=0.36))
    1371
    """
    positive(wall_subcooling=wall_subcooling, height=height)
    return float(
        ht.condensation.Nusselt_laminar(
            Tsat=wall_subcooling,
            Tw=0,
            rhog=state.vapour_density,
            rhol=state.liquid_density,
            kl=state.liquid_conductivity,
            mul=state.liquid_viscosity,
            Hvap=state.latent_heat,
            L=height,
        )
    )


def fed_film(
    state: Condensate, *, wall_subcooling: float, height: float, feed_per_width: float = 0.0
) -> FedFilm:
    """Nusselt's smooth film on an isothermal wall, with liquid fed in at the top (kg/s per metre).

    δ⁴ = δ0⁴ + a z with a = 4 k μl ΔT/(B Lv), and the mean h = 4 k (δL³ - δ0³)/(3 a L).
    With nitrogen, measurements were within 5 % at an outlet Re of 80 to 140, up to 15 % lower
    down to 40 and up to 20 % higher up to 448. It warns outside 40 to 448.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> round(fed_film(state, wall_subcooling=5, height=0.36, feed_per_width=0.005).coefficient)
    1003
    """
    positive(wall_subcooling=wall_subcooling, height=height)
    not_negative(feed_per_width=feed_per_width)
    viscosity, conductivity = state.liquid_viscosity, state.liquid_conductivity
    growth = 4 * conductivity * viscosity * wall_subcooling / (_buoyancy(state) * state.latent_heat)
    top = film_thickness(state, feed_per_width)
    bottom = math.pow(top**4 + growth * height, 0.25)
    # The differences of powers, divided through by δL - δ0, which a heavy feed rounds to nothing.
    third, fourth, fifth = (
        sum(bottom**i * top ** (n - 1 - i) for i in range(n)) for n in (3, 4, 5)
    )
    coefficient = 4 * conductivity * third / (3 * fourth)
    reynolds = 4 * _buoyancy(state) * bottom**3 / (3 * viscosity**2)
    warn_outside("nusselt (fed film)", "outlet Re", reynolds, 40, 448)
    return FedFilm(
        coefficient=coefficient,
        outlet_reynolds=reynolds,
        regime=film_regime(reynolds),
        inlet_thickness=top,
        outlet_thickness=bottom,
        mean_thickness=4 * fifth / (5 * fourth),
        modified_reynolds=(1.47 * film_scale(state) / coefficient) ** 3,
    )


def film_regime(reynolds: float) -> str:
    """
    >>> [film_regime(reynolds) for reynolds in (20, 500, 3000)]
    ['laminar', 'wavy', 'turbulent']
    """
    return next((name for name, ends in FILM_REGIMES.items() if reynolds <= ends[1]), "turbulent")


def wave_onsets(state: Condensate) -> tuple[float, float]:
    """The film Re at which waves appear, 2.3 Ar^0.2, and at which they raise h, 9.3 Ar^0.2.

    Ar = ρl² σ^1.5/(μl² g^0.5 (ρl - ρv)^1.5).

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> [round(reynolds) for reynolds in wave_onsets(state)]
    [29, 119]
    """
    capillarity = state.surface_tension / (state.liquid_density - state.vapour_density)
    archimedes = (state.liquid_density / state.liquid_viscosity) ** 2 * capillarity**1.5 / g**0.5
    return 2.3 * math.pow(archimedes, 0.2), 9.3 * math.pow(archimedes, 0.2)


def film_coefficient(state: Saturated, reynolds: float, *, regime: str | None = None) -> float:
    """The mean h of an unfed wall from the Re at its bottom, which picks the regime unless given.

    laminar, Nusselt: h/K = 1.47 Re^(-1/3). wavy, Kutateladze: Re/(5.88 (Re/4)^1.22 - 5.2).
    turbulent, Butterworth: Re/(8750 + 58 Pr^-0.5 (Re^0.75 - 253)), up to Re 7200.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> round(film_coefficient(state, 500))
    1141
    """
    positive(reynolds=reynolds)
    regime = regime or film_regime(reynolds)
    check_choice(regime, FILM_REGIMES, "regime")
    warn_outside(f"{regime} film", "Re", reynolds, *FILM_REGIMES[regime])
    if (load := _load(regime, reynolds, state.prandtl)) <= 0:
        raise InputError(f"is {reynolds:g}, far too low for a {regime} film", "reynolds")
    return film_scale(state) * reynolds / load


def unfed_film(state: Saturated, *, wall_subcooling: float, height: float) -> Film:
    """A vertical wall in whichever regime solves Re = 4 h L ΔT/(μl Lv).

    The laws do not meet at Re 30 and 1800. Where two regimes fit, the gentler is taken; where
    none does, Re stays at the border.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> round(unfed_film(state, wall_subcooling=5, height=0.36).coefficient)
    1496
    """
    positive(wall_subcooling=wall_subcooling, height=height)
    per_coefficient = 4 * height * wall_subcooling / (state.liquid_viscosity * state.latent_heat)
    load = per_coefficient * film_scale(state)
    regime = next(
        (
            name
            for name, ends in FILM_REGIMES.items()
            if load <= _load(name, ends[1], state.prandtl)
        ),
        "turbulent",
    )
    reynolds, highest = FILM_REGIMES[regime]
    if _load(regime, reynolds, state.prandtl) < load:
        while _load(regime, highest, state.prandtl) < load:
            highest *= 10
        reynolds = brentq(
            lambda guess: _load(regime, guess, state.prandtl) - load, reynolds, highest, xtol=1e-30
        )
    warn_outside(f"{regime} film", "Re", reynolds, *FILM_REGIMES[regime])
    return Film(coefficient=reynolds / per_coefficient, outlet_reynolds=reynolds, regime=regime)


def labuntsov(state: Saturated, reynolds: float) -> float:
    """The local h = 0.023 K Re^0.25 Pr^0.5 of a turbulent film, for Pr above 10.

    >>> from corruflow.models.condensation import CoolPropFluid
    >>> state = CoolPropFluid("ethanol").at_temperature(320)
    >>> round(labuntsov(state, 3000), -2)
    2100.0
    """
    positive(reynolds=reynolds)
    warn_outside("labuntsov", "Re", reynolds, 1800, math.inf)
    warn_outside("labuntsov", "Pr", state.prandtl, 10, math.inf)
    return 0.023 * film_scale(state) * math.pow(reynolds, 0.25) * math.sqrt(state.prandtl)


def horizontal_tubes(
    state: Saturated, *, wall_subcooling: float, diameter: float, rows: int = 1
) -> float:
    """Mean h = 0.729 (B k³ (Lv + 0.68 cp ΔT)/(μl n d ΔT))^(1/4), outside n stacked tubes.

    For a laminar film in still vapour.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> round(horizontal_tubes(state, wall_subcooling=5, diameter=0.01))
    2612
    """
    positive(wall_subcooling=wall_subcooling, diameter=diameter)
    whole(rows=rows)
    released = state.latent_heat + 0.68 * state.liquid_heat_capacity * wall_subcooling
    driving = _buoyancy(state) * state.liquid_conductivity**3 * released
    holding = state.liquid_viscosity * rows * diameter * wall_subcooling
    coefficient = 0.729 * math.pow(driving / holding, 0.25)
    each_side = coefficient * wall_subcooling * rows * math.pi * diameter / (2 * released)
    if 4 * each_side / state.liquid_viscosity > FILM_REGIMES["wavy"][1]:
        warn("nusselt (tubes)", "the film on the lowest tube is turbulent")
    return coefficient


def fin_efficiency(
    coefficient: float, *, height: float, thickness: float, conductivity: float
) -> float:
    """η = tanh(m c/2)/(m c/2), m = √(2 h/(λ t)), of a fin of height c between two cooled plates.

    >>> round(fin_efficiency(3000, height=6.15e-3, thickness=0.2e-3, conductivity=150), 5)
    0.63982
    """
    positive(coefficient=coefficient, height=height, thickness=thickness, conductivity=conductivity)
    reach = math.sqrt(2 * coefficient / (conductivity * thickness)) * height / 2
    return math.tanh(reach) / reach


def _load(regime: str, reynolds: float, prandtl: float) -> float:
    """Re K/h, which is 4 K L ΔT/(μl Lv) and rises with Re."""
    if regime == "laminar":
        return math.pow(reynolds, 4 / 3) / 1.47
    if regime == "wavy":
        return 5.88 * math.pow(reynolds / 4, 1.22) - 5.2
    return 8750 + 58 * (math.pow(reynolds, 0.75) - 253) / math.sqrt(prandtl)


def _buoyancy(state: Condensate) -> float:
    return float(g) * state.liquid_density * (state.liquid_density - state.vapour_density)
