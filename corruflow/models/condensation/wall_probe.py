"""A film's coefficient from probes in its wall, or from its liquid (Cremieux 2021, chapter 3)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from corruflow.errors import InputError
from corruflow.models.condensation.checks import (
    check_choice,
    check_colder,
    not_negative,
    positive,
)
from corruflow.models.condensation.saturation import Condensate
from corruflow.models.condensation.wall import OneDimensional


@dataclass(frozen=True, kw_only=True)
class ProbeReduction(OneDimensional):
    """Uncertainties are absolute, at the confidence of those that were given."""

    heat_flux: float
    heat_flux_uncertainty: float
    wall_temperature: float
    wall_temperature_uncertainty: float
    coefficient: float
    coefficient_uncertainty: float


def reduce_wall_probe(
    *,
    conductivity: float,
    spacing: float,
    depth: float,
    probe_difference: float,
    probe_temperature: float,
    saturation_temperature: float,
    uncertainty: Mapping[str, float | Sequence[float]] | None = None,
) -> ProbeReduction:
    """q = λ ΔTm/e1, Twall = Tm + e2 q/λ and h = q/(Tsat - Twall), by one-dimensional conduction.

    The probes are `spacing` apart, and the nearer one, at `depth`, reads `probe_temperature`.
    `uncertainty` maps these arguments' names to a value or to several terms, all independent. The
    readings that enter both q and Twall are counted once; an entry `wall_temperature` states that
    uncertainty instead, as independent of q.

    >>> found = reduce_wall_probe(conductivity=150, spacing=0.05, depth=0.002, probe_difference=1.5,
    ...     probe_temperature=75.3, saturation_temperature=77.355)
    >>> round(found.heat_flux), round(found.coefficient, 1)
    (4500, 2255.6)
    """
    positive(conductivity=conductivity, spacing=spacing, probe_difference=probe_difference)
    positive(probe_temperature=probe_temperature, saturation_temperature=saturation_temperature)
    not_negative(depth=depth)
    gradient = probe_difference / spacing
    flux, wall = conductivity * gradient, probe_temperature + depth * gradient
    check_colder(wall, saturation_temperature, "wall_temperature")
    subcooling = saturation_temperature - wall
    slopes = {  # of the flux, of the wall's temperature and of saturation
        "conductivity": (gradient, 0, 0),
        "spacing": (-flux / spacing, -depth * gradient / spacing, 0),
        "depth": (0, gradient, 0),
        "probe_difference": (flux / probe_difference, depth / spacing, 0),
        "probe_temperature": (0, 1, 0),
        "saturation_temperature": (0, 0, 1),
        "wall_temperature": (0, 1, 0),
    }
    given = dict(uncertainty or {})
    of_flux, of_wall, of_coefficient = [], [], []
    for name, terms in given.items():
        check_choice(name, slopes, "uncertainty")
        terms = terms if isinstance(terms, Sequence) else [terms]
        for term in terms:
            not_negative(**{f"uncertainty.{name}": term})
        by_flux, by_wall, by_saturation = (math.hypot(*terms) * slope for slope in slopes[name])
        if "wall_temperature" in given and name != "wall_temperature":
            by_wall = 0
        of_flux.append(by_flux)
        of_wall.append(by_wall)
        of_coefficient.append(
            (by_flux + flux * (by_wall - by_saturation) / subcooling) / subcooling
        )
    return ProbeReduction(
        heat_flux=flux,
        heat_flux_uncertainty=math.hypot(*of_flux),
        wall_temperature=wall,
        wall_temperature_uncertainty=math.hypot(*of_wall),
        coefficient=flux / subcooling,
        coefficient_uncertainty=math.hypot(*of_coefficient),
    )


def coefficient_from_condensate(
    state: Condensate, *, collected: float, area: float, wall_subcooling: float, feed: float = 0.0
) -> float:
    """h = (m - m0) Lv/(A ΔT) from the liquid's flows in kg/s, without its sensible heat (4.12)."""
    positive(collected=collected, area=area, wall_subcooling=wall_subcooling)
    not_negative(feed=feed)
    if collected <= feed:
        raise InputError(f"is {collected:g} kg/s; it must exceed the feed, {feed:g}", "collected")
    return (collected - feed) * state.latent_heat / (area * wall_subcooling)
