"""Local condensation inside tubes and fin passages (Cremieux 2021, annex 1 and chapter 5).

Each gives h in W/(m² K) on the wetted wall. None was fitted to a cryogen, and each warns of one.
"""

import math

import ht.condensation
from scipy.constants import g

from corruflow.models.condensation.checks import check_quality, positive, warn, warn_outside
from corruflow.models.condensation.film import film_scale
from corruflow.models.condensation.flow import TwoPhaseFlow

_CRYOGENIC = 120.0


def akers(flow: TwoPhaseFlow) -> float:
    """Akers, Deans and Crosser (1959): Nu = 5.03 (Re_eq Pr)^(1/3).

    Above Re_eq 50000, Nu = 0.0265 Re_eq^0.8 Pr^(1/3).

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=20, quality=0.5, diameter=0.0044)
    >>> round(akers(flow))
    3016
    """
    _warn_cryogen("akers", flow)
    return float(
        ht.condensation.Akers_Deans_Crosser(rhog=flow.state.vapour_density, **_for_ht(flow))
    )


def cavallini_zecchin(flow: TwoPhaseFlow) -> float:
    """Cavallini and Zecchin (1974): Nu = 0.05 Re_eq^0.8 Pr^0.33.

    For large tubes, taken here as those in which surface tension is negligible: Bond above 3.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=100, quality=0.5, diameter=0.01)
    >>> round(cavallini_zecchin(flow))
    4076
    """
    _warn_cryogen("cavallini-zecchin", flow)
    warn_outside("cavallini-zecchin", "Bond", flow.bond, 3, math.inf)
    vapour = {"rhog": flow.state.vapour_density, "mug": flow.state.vapour_viscosity}
    return float(ht.condensation.Cavallini_Smith_Zecchin(**vapour, **_for_ht(flow)))


def shah_1979(flow: TwoPhaseFlow) -> float:
    """Shah (1979): Nu = 0.023 Rel^0.8 Pr^0.4 (1 + 3.8/Z^0.95), Z = (1/x - 1)^0.8 pr^0.4.

    For D 7 to 40 mm, G 10 to 210 and a reduced pressure pr of 0.002 to 0.44.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=100, quality=0.5, diameter=0.01)
    >>> round(shah_1979(flow))
    3608
    """
    _warn_channel("shah-1979", flow, (7, 40), (10, 210))
    warn_outside("shah-1979", "reduced pressure", flow.state.reduced_pressure, 0.002, 0.44)
    return _shah(flow)


def shah_2016(flow: TwoPhaseFlow) -> float:
    """Shah (2016), downflow: a shear term, Nusselt's film, or their sum, by the regime.

    hI = h1979 (μl/(14 μv))^(0.0058 + 0.557 pr) where We > 100 and J > 1/(2.4 Z + 0.73);
    hN = 1.32 K Rel^(-1/3) where We > 20 and J ≤ 0.89 - 0.93 exp(-0.087 Z^-1.17); else hI + hN.
    J = x G/√(g D ρv (ρl - ρv)) and We = G² D/(ρv σ). The whole perimeter is taken as cooled.
    For D 0.1 to 49 mm, G 20 to 1400, pr 0.0055 to 0.942 and x 0.02 to 0.99.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=100, quality=0.5, diameter=0.01)
    >>> round(shah_2016(flow))
    3663
    """
    shear, gravity, velocity, weber, z = shah_2016_terms(flow)
    _warn_channel("shah-2016", flow, (0.1, 49), (20, 1400))
    warn_outside("shah-2016", "reduced pressure", flow.state.reduced_pressure, 0.0055, 0.942)
    warn_outside("shah-2016", "quality", flow.quality, 0.02, 0.99)
    if weber > 100 and velocity > 1 / (2.4 * z + 0.73):
        return shear
    if weber > 20 and velocity <= 0.89 - 0.93 * math.exp(-0.087 * z**-1.17):
        return gravity
    return shear + gravity


def shah_2016_terms(flow: TwoPhaseFlow) -> tuple[float, float, float, float, float]:
    """hI, hN, J, We and Z."""
    check_quality(flow.quality, ends=False)
    state, x, reduced = flow.state, flow.quality, flow.state.reduced_pressure
    viscosities = state.liquid_viscosity / (14 * state.vapour_viscosity)
    buoyancy = g * state.vapour_density * (state.liquid_density - state.vapour_density)
    return (
        _shah(flow) * math.pow(viscosities, 0.0058 + 0.557 * reduced),
        1.32 * film_scale(state) / math.cbrt(flow.liquid_reynolds),
        x * flow.mass_flux / math.sqrt(buoyancy * flow.diameter),
        flow.weber * flow.density / state.vapour_density,
        (1 / x - 1) ** 0.8 * reduced**0.4,
    )


def dobson_chato(flow: TwoPhaseFlow) -> float:
    """Dobson and Chato (1998): Nu = 0.023 Rel^0.8 Pr^0.4 (1 + 2.22/Xtt^0.89).

    For annular flow in horizontal tubes, D 3.14 to 7.04 mm and G 25 to 800.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=100, quality=0.5, diameter=0.005)
    >>> round(dobson_chato(flow))
    5021
    """
    _warn_channel("dobson-chato", flow, (3.14, 7.04), (25, 800))
    liquid = 0.023 * flow.liquid_reynolds**0.8 * flow.state.prandtl**0.4
    nusselt = liquid * (1 + 2.22 / flow.martinelli**0.89)
    return float(nusselt * flow.state.liquid_conductivity / flow.diameter)


def wang_rose(flow: TwoPhaseFlow, *, wall_subcooling: float, height: float, gap: float) -> float:
    """Wang and Rose (2011): Nu = 1.41 (ρl Lv σ y/(k μl ΔT))^(1/4), with y = (2 height + gap)/3.

    For rectangular passages, D 0.5 to 2 mm, G 100 to 1300 and ΔT 2 to 10 K.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=200, quality=0.5, diameter=0.001)
    >>> round(wang_rose(flow, wall_subcooling=5, height=0.001, gap=0.001))
    11116
    """
    positive(height=height, gap=gap)
    _warn_channel("wang-rose", flow, (0.5, 2), (100, 1300))
    warn_outside("wang-rose", "wall subcooling", wall_subcooling, 2, 10)
    return 1.41 * _drained_by_tension(flow, (2 * height + gap) / 3, wall_subcooling)


def jige_surface_tension(flow: TwoPhaseFlow, *, wall_subcooling: float) -> float:
    """Jige et al. (2016), less their shear term: Nu = 0.51 (ρl Lv σ D/(k μl ΔT))^(1/4).

    For rectangular passages, D 0.85 to 1.1 mm and G 100 to 500.

    >>> from corruflow.models.condensation import SarrafPentane
    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=200, quality=0.5, diameter=0.001)
    >>> round(jige_surface_tension(flow, wall_subcooling=5))
    4021
    """
    _warn_channel("jige-surface-tension", flow, (0.85, 1.1), (100, 500))
    return 0.51 * _drained_by_tension(flow, flow.diameter, wall_subcooling)


def _drained_by_tension(flow: TwoPhaseFlow, side: float, wall_subcooling: float) -> float:
    positive(wall_subcooling=wall_subcooling)
    state = flow.state
    drawing = state.liquid_density * state.latent_heat * state.surface_tension * side
    holding = state.liquid_conductivity * state.liquid_viscosity * wall_subcooling
    return math.pow(drawing / holding, 0.25) * state.liquid_conductivity / flow.diameter


def _shah(flow: TwoPhaseFlow) -> float:
    pressures = {"P": flow.state.pressure, "Pc": flow.state.critical_pressure}
    return float(ht.condensation.Shah(**pressures, **_for_ht(flow)))


def _for_ht(flow: TwoPhaseFlow) -> dict[str, float]:
    return {
        "m": flow.tube_flow,
        "x": flow.quality,
        "D": flow.diameter,
        "rhol": flow.state.liquid_density,
        "mul": flow.state.liquid_viscosity,
        "kl": flow.state.liquid_conductivity,
        "Cpl": flow.state.liquid_heat_capacity,
    }


def _warn_channel(
    law: str, flow: TwoPhaseFlow, millimetres: tuple[float, float], mass_flux: tuple[float, float]
) -> None:
    _warn_cryogen(law, flow)
    warn_outside(law, "diameter (mm)", 1000 * flow.diameter, *millimetres)
    warn_outside(law, "mass flux", flow.mass_flux, *mass_flux)


def _warn_cryogen(law: str, flow: TwoPhaseFlow) -> None:
    if flow.state.temperature < _CRYOGENIC:
        warn(law, f"it was not fitted to a cryogen such as {flow.state.fluid}")
