"""Two-phase friction and void fraction (Sarraf 2014, annex C).

The friction models of `fluids` carry a smooth pipe's factor, 40 to 110 times too small for a
plate. These take the channel's own single-phase law.
"""

import math
from collections.abc import Callable
from functools import partial

from fluids import two_phase_voidage

from corruflow.models.condensation.checks import check_choice
from corruflow.models.condensation.flow import TwoPhaseFlow

Friction = Callable[[float], float]
"""The Darcy factor of one phase, from its Reynolds number."""

VOID_MODELS = ("homogeneous", "zivi", "rouhani")


def friction_gradient(flow: TwoPhaseFlow, friction: Friction, *, model: str = "mcadams") -> float:
    """The loss of pressure to friction, in Pa/m. All models meet the one-phase law at x = 0, 1.

    On the EXEL7 plate the homogeneous models mcadams, dukler and equivalent-reynolds matched the
    measurements; cicchitti was 15 % high, lockhart-martinelli within 15 %, the others over 20 %
    high. equivalent-reynolds alone keeps the liquid's viscosity up to x = 1.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=20, quality=0.5, diameter=0.0044)
    >>> round(friction_gradient(flow, lambda reynolds: 10.524 * reynolds**-0.13), -1)
    25940.0
    """
    check_choice(model, FRICTION_MODELS, "two_phase_friction")
    if flow.quality in (0, 1) and model != "equivalent-reynolds":
        return _all_vapour(flow, friction) if flow.quality else _all_liquid(flow, friction)
    return FRICTION_MODELS[model](flow, friction)


def void_fraction(flow: TwoPhaseFlow, *, model: str = "zivi") -> float:
    """The vapour's share of the section: homogeneous, Zivi (1964), Rouhani and Axelsson (1970).

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=20, quality=0.5, diameter=0.0044)
    >>> round(void_fraction(flow), 4)
    0.9721
    """
    check_choice(model, VOID_MODELS, "void_fraction")
    if flow.quality in (0, 1):
        return float(flow.quality)
    state = flow.state
    mixture = (flow.quality, state.liquid_density, state.vapour_density)
    if model == "rouhani":
        tube = (state.surface_tension, flow.tube_flow, flow.diameter)
        return float(two_phase_voidage.Rouhani_2(*mixture, *tube))
    law = two_phase_voidage.Zivi if model == "zivi" else two_phase_voidage.homogeneous
    return float(law(*mixture))


def momentum_flux(flow: TwoPhaseFlow, void: float) -> float:
    """G² (x²/(α ρv) + (1 - x)²/((1 - α) ρl)), in Pa. Condensation gives it back as pressure."""
    state, quality = flow.state, flow.quality
    vapour = quality**2 / (void * state.vapour_density) if void > 0 else 0
    liquid = (1 - quality) ** 2 / ((1 - void) * state.liquid_density) if void < 1 else 0
    return flow.mass_flux**2 * (vapour + liquid)


def one_phase_gradient(
    friction: Friction, mass_flux: float, diameter: float, density: float, viscosity: float
) -> float:
    """f G²/(2 ρ D), in Pa/m."""
    return friction(mass_flux * diameter / viscosity) * mass_flux**2 / (2 * density * diameter)


def _all_liquid(flow: TwoPhaseFlow, friction: Friction) -> float:
    liquid = flow.state.liquid_density, flow.state.liquid_viscosity
    return one_phase_gradient(friction, flow.mass_flux, flow.diameter, *liquid)


def _all_vapour(flow: TwoPhaseFlow, friction: Friction, share: float = 1) -> float:
    vapour = flow.state.vapour_density, flow.state.vapour_viscosity
    return one_phase_gradient(friction, share * flow.mass_flux, flow.diameter, *vapour)


def _homogeneous(rule: str, flow: TwoPhaseFlow, friction: Friction) -> float:
    """f(G D/μ) G²/(2 ρh D), with the mixture's viscosity by one of four rules."""
    state = flow.state
    mixture = (flow.quality, state.liquid_viscosity, state.vapour_viscosity)
    if rule == "mcadams":
        viscosity = two_phase_voidage.McAdams(*mixture)
    elif rule == "dukler":
        viscosity = two_phase_voidage.Duckler(*mixture, state.liquid_density, state.vapour_density)
    elif rule == "cicchitti":
        viscosity = two_phase_voidage.Cicchitti(*mixture)
    else:
        viscosity = flow.mass_flux * flow.diameter / flow.equivalent_reynolds
    return one_phase_gradient(friction, flow.mass_flux, flow.diameter, flow.density, viscosity)


def _lockhart_martinelli(flow: TwoPhaseFlow, friction: Friction) -> float:
    """(1 + 12 X + X²) times the gradient of the vapour alone."""
    ratio = flow.martinelli
    return (1 + 12 * ratio + ratio**2) * _all_vapour(flow, friction, flow.quality)


def _muller_steinhagen(flow: TwoPhaseFlow, friction: Friction) -> float:
    """(A + 2 (B - A) x)(1 - x)^(1/3) + B x³, from the all-liquid A and all-vapour B."""
    liquid, vapour, x = _all_liquid(flow, friction), _all_vapour(flow, friction), flow.quality
    return (liquid + 2 * (vapour - liquid) * x) * math.cbrt(1 - x) + vapour * x**3


def _friedel(flow: TwoPhaseFlow, friction: Friction) -> float:
    """A (1 - x)² + B x² + 3.24 A F H/(Fr^0.045 We^0.035)."""
    liquid, vapour, x = _all_liquid(flow, friction), _all_vapour(flow, friction), flow.quality
    densities = flow.state.liquid_density / flow.state.vapour_density
    viscosities = flow.state.vapour_viscosity / flow.state.liquid_viscosity
    shares = x**0.78 * (1 - x) ** 0.224
    phases = densities**0.91 * viscosities**0.19 * (1 - viscosities) ** 0.7
    interface = 3.24 * shares * phases / (flow.froude**0.045 * flow.weber**0.035)
    return float(liquid * ((1 - x) ** 2 + interface) + vapour * x**2)


FRICTION_MODELS: dict[str, Callable[[TwoPhaseFlow, Friction], float]] = {
    **{
        rule: partial(_homogeneous, rule)
        for rule in ("mcadams", "dukler", "cicchitti", "equivalent-reynolds")
    },
    "lockhart-martinelli": _lockhart_martinelli,
    "muller-steinhagen": _muller_steinhagen,
    "friedel": _friedel,
}
