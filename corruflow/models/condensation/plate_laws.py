"""Condensation in other chevron plates, as Sarraf (2014, chapter 5) quotes it.

Each gives h in W/(m² K). None matched his local measurements with pentane.
"""

import math

from scipy.constants import g

from corruflow.geometry.chevron import Chevron
from corruflow.models.condensation.checks import (
    check_quality,
    positive,
    warn_other_fluid,
    warn_outside,
)
from corruflow.models.condensation.flow import TwoPhaseFlow

HAN_ANGLES = (45, 70)


def yan(flow: TwoPhaseFlow) -> float:
    """Yan et al. (1999): Nu = 4.118 Re_eq^0.4 Pr^(1/3); 15 %.

    For R134a, G 60 to 120 and Re_eq 2900 to 16000.

    >>> from corruflow.models.condensation import CoolPropFluid
    >>> state = CoolPropFluid("R134a").at_temperature(303)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=80, quality=0.5, diameter=0.0044)
    >>> round(yan(flow), -2)
    3700.0
    """
    warn_other_fluid("yan", flow.state.fluid, "R134a")
    warn_outside("yan", "mass flux", flow.mass_flux, 60, 120)
    warn_outside("yan", "Re_eq", flow.equivalent_reynolds, 2900, 16000)
    return _coefficient(flow, 4.118 * math.pow(flow.equivalent_reynolds, 0.4))


def han(flow: TwoPhaseFlow, surface: Chevron) -> float:
    """Han et al. (2003): Nu = 11.22 r^-2.83 β^-4.5 Re_eq^(0.35 r^0.23 β^1.48) Pr^(1/3); 20 %.

    r is the pitch over the flow's diameter, which Han takes as 2b over the enlargement, and β is
    in radians. For R410A, 45 to 70° and Re_eq 300 to 4000.

    >>> from corruflow.models.condensation import CoolPropFluid
    >>> state = CoolPropFluid("R410A").at_temperature(303)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=25, quality=0.5, diameter=0.0035)
    >>> round(han(flow, Chevron(angle=55, depth=0.0022, pitch=0.006)), -2)
    1600.0
    """
    warn_other_fluid("han", flow.state.fluid, "R410A")
    warn_outside("han", "angle", surface.mean_angle, *HAN_ANGLES)
    warn_outside("han", "Re_eq", flow.equivalent_reynolds, 300, 4000)
    ratio, angle = surface.pitch / flow.diameter, math.radians(surface.mean_angle)
    exponent = 0.35 * ratio**0.23 * angle**1.48
    factor = 11.22 * ratio**-2.83 * angle**-4.5
    return _coefficient(flow, factor * math.pow(flow.equivalent_reynolds, exponent))


def kuo(flow: TwoPhaseFlow, *, heat_flux: float, viscosity_ratio: float = 1.0) -> float:
    """Kuo et al. (2005): h = hl (0.25 Co^-0.45 Frl^0.25 + 75 Bo^0.75); 16 %.

    hl D/k = 0.2092 Re^0.78 Pr^(1/3) (μl/μwall)^0.14, Co = (ρv/ρl)((1 - x)/x)^0.8,
    Frl = G²/(ρl² g D) and Bo = q/(G Lv). For R410A and G 50 to 150.

    >>> from corruflow.models.condensation import CoolPropFluid
    >>> state = CoolPropFluid("R410A").at_temperature(303)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=80, quality=0.5, diameter=0.0044)
    >>> round(kuo(flow, heat_flux=15e3), -2)
    2700.0
    """
    check_quality(flow.quality, ends=False)
    positive(viscosity_ratio=viscosity_ratio)
    state, x = flow.state, flow.quality
    convection = state.vapour_density / state.liquid_density * ((1 - x) / x) ** 0.8
    froude = (flow.mass_flux / state.liquid_density) ** 2 / (g * flow.diameter)
    gain = 0.25 * convection**-0.45 * froude**0.25 + 75 * _kuo_boiling(flow, heat_flux) ** 0.75
    return _coefficient(flow, 0.2092 * flow.reynolds**0.78 * viscosity_ratio**0.14 * gain)


def kuo_friction(flow: TwoPhaseFlow, *, heat_flux: float) -> float:
    """Kuo et al. (2005): two-phase Darcy f = 86000 Re_eq^-1.14 Bo^-0.085; 23 %. Range as `kuo`.

    >>> from corruflow.models.condensation import CoolPropFluid
    >>> state = CoolPropFluid("R410A").at_temperature(303)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=80, quality=0.5, diameter=0.0044)
    >>> round(kuo_friction(flow, heat_flux=15e3))
    6
    """
    return float(86000 * flow.equivalent_reynolds**-1.14 * _kuo_boiling(flow, heat_flux) ** -0.085)


def thonon(flow: TwoPhaseFlow, *, liquid_coefficient: float) -> float:
    """Thonon and Bontemps (2002): h = 1564 hl Re_eq^-0.76, from the plate's all-liquid hl.

    A mean over full condensation, so for x = 0.5 only; hydrocarbons, G 2 to 19.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=15, quality=0.5, diameter=0.0044)
    >>> round(thonon(flow, liquid_coefficient=1000))
    4035
    """
    positive(liquid_coefficient=liquid_coefficient)
    warn_other_fluid("thonon", flow.state.fluid, "n-Pentane", "n-Butane", "n-Propane")
    warn_outside("thonon", "mass flux", flow.mass_flux, 2, 19)
    warn_outside("thonon", "quality", flow.quality, 0.5, 0.5)
    return 1564 * liquid_coefficient * math.pow(flow.equivalent_reynolds, -0.76)


def _kuo_boiling(flow: TwoPhaseFlow, heat_flux: float) -> float:
    positive(heat_flux=heat_flux)
    warn_other_fluid("kuo", flow.state.fluid, "R410A")
    warn_outside("kuo", "mass flux", flow.mass_flux, 50, 150)
    return heat_flux / (flow.mass_flux * flow.state.latent_heat)


def _coefficient(flow: TwoPhaseFlow, nusselt_over_cbrt_prandtl: float) -> float:
    nusselt = nusselt_over_cbrt_prandtl * math.cbrt(flow.state.prandtl)
    return nusselt * flow.state.liquid_conductivity / flow.diameter
