"""Sarraf's (2014) fits for pentane condensing at 36.5 °C in the EXEL7 plate.

Their constants carry SI units and hold with `SarrafPentane`'s properties. Coefficients are in
W/(m² K), on the projected area and the saturation temperature. Each fit warns of another fluid,
plate or range.
"""

import math

from corruflow.models.condensation.checks import (
    not_negative,
    positive,
    warn,
    warn_other_fluid,
    warn_outside,
)
from corruflow.models.condensation.flow import TwoPhaseFlow
from corruflow.models.condensation.plate import EXEL7, CondenserPlate
from corruflow.models.condensation.saturation import Saturated
from corruflow.models.condensation.tabulated_fluids import PENTANE, SarrafPentane


def sarraf_local(flow: TwoPhaseFlow, plate: CondenserPlate, *, wall_subcooling: float) -> float:
    """h = 69.63 (Re_eq/ΔT)^0.7 Pr^(1/3), with ΔT from saturation to the wall (7.29; ±12 %).

    For G 15 to 30, Re_eq 480 to 9300, Pr 4.2 to 4.6 and ΔT 2.7 to 14.2 K.

    >>> state = SarrafPentane().at_temperature(309.15)
    >>> flow = TwoPhaseFlow(state=state, mass_flux=20, quality=0.5, diameter=EXEL7.diameter)
    >>> round(sarraf_local(flow, EXEL7, wall_subcooling=5))
    10942
    """
    law = "sarraf"
    positive(wall_subcooling=wall_subcooling)
    _warn_other_rig(law, flow.state, plate)
    warn_outside(law, "mass flux", flow.mass_flux, 15, 30)
    warn_outside(law, "Re_eq", flow.equivalent_reynolds, 480, 9300)
    warn_outside(law, "wall subcooling", wall_subcooling, 2.7, 14.2)
    group = math.pow(flow.equivalent_reynolds / wall_subcooling, 0.7)
    return 69.63 * group * math.cbrt(flow.state.prandtl)


def sarraf_mean(state: Saturated, plate: CondenserPlate, *, mass_flux: float) -> float:
    """h = 34.037 (k/D) G^-0.872 Re^0.7 Pr^0.33 (7.21; 6 %). For G 9 to 30, 3 to 5 K of superheat.

    >>> round(sarraf_mean(SarrafPentane().at_temperature(309.15), EXEL7, mass_flux=20))
    7057
    """
    _warn_other_test("sarraf-mean", state, plate, mass_flux)
    reynolds = mass_flux * plate.diameter / state.liquid_viscosity
    nusselt = 34.037 * mass_flux**-0.872 * reynolds**0.7 * state.prandtl**0.33
    return float(nusselt * state.liquid_conductivity / plate.diameter)


def sarraf_superheated(
    state: Saturated, plate: CondenserPlate, *, mass_flux: float, superheat: float
) -> float:
    """Mean h = 8930 G^-0.1 + ((81122 G^-2.74)³ + 50³)^(1/3) ΔT (8.2; 8 %).

    For G 9 to 30 and 5 to 25 K of superheat ΔT at the inlet.

    >>> state = SarrafPentane().at_temperature(309.15)
    >>> round(sarraf_superheated(state, EXEL7, mass_flux=20, superheat=15), 1)
    7389.3
    """
    not_negative(superheat=superheat)
    _warn_other_test("sarraf-superheated", state, plate, mass_flux)
    warn_outside("sarraf-superheated", "superheat", superheat, 5, 25)
    gain = math.cbrt((81122 * mass_flux**-2.74) ** 3 + 50**3)
    return float(8930 * mass_flux**-0.1 + gain * superheat)


def sarraf_pressure_drop(
    state: Saturated,
    plate: CondenserPlate,
    *,
    mass_flux: float,
    condensing_length: float | None = None,
) -> float:
    """The whole pressure drop of the condensing zone, in Pa.

    Without a length, 88.81 G^1.47 over the tested 0.36 m (7.19; 7 %), for G 9 to 30. With one,
    0.15 to 0.40 m, (f/ρ) L G²/(2 D) with f/ρ = 2.09 G^-0.52 (7.18; 4 %), for G 8 to 30; the source
    prints 0.00209, which gives kPa.

    >>> round(sarraf_pressure_drop(SarrafPentane().at_temperature(309.15), EXEL7, mass_flux=20), 1)
    7260.7
    """
    law = "sarraf (pressure drop)"
    positive(condensing_length=condensing_length)
    _warn_other_test(law, state, plate, mass_flux, lowest=9 if condensing_length is None else 8)
    if condensing_length is None:
        return 88.81 * math.pow(mass_flux, 1.47)
    warn_outside(law, "condensing length", condensing_length, 0.15, 0.4)
    return 2.09 * math.pow(mass_flux, 2 - 0.52) * condensing_length / (2 * plate.diameter)


def exel7_water(reynolds: float, prandtl: float) -> float:
    """The water's h = 57.21 Re^0.7 Pr^0.33, with which the fits were reduced (7.17).

    For Re 120 to 1325 and Pr 4.5 to 5.8.

    >>> round(exel7_water(1000, 5))
    12250
    """
    positive(reynolds=reynolds, prandtl=prandtl)
    warn_outside("exel7 (water)", "Re", reynolds, 120, 1325)
    warn_outside("exel7 (water)", "Pr", prandtl, 4.5, 5.8)
    return 57.21 * math.pow(reynolds, 0.7) * math.pow(prandtl, 0.33)


def _warn_other_test(
    law: str, state: Saturated, plate: CondenserPlate, mass_flux: float, lowest: float = 9
) -> None:
    positive(mass_flux=mass_flux)
    _warn_other_rig(law, state, plate)
    warn_outside(law, "mass flux", mass_flux, lowest, 30)
    warn_outside(law, "saturation temperature (K)", state.temperature, 308.65, 310.65)


def _warn_other_rig(law: str, state: Saturated, plate: CondenserPlate) -> None:
    warn_other_fluid(law, state.fluid, PENTANE)
    if state.fluid == SarrafPentane.name:
        warn_outside(law, "liquid Pr", state.prandtl, 4.2, 4.6)
    if not all(
        math.isclose(ours, tested, rel_tol=0.02)
        for ours, tested in zip(_dimensions(plate), _dimensions(EXEL7), strict=True)
    ):
        warn(
            law,
            "it was fitted to the EXEL7 plate (55°, 2.2 mm deep, 6 mm pitch, 476 by 114.6 mm), "
            "not to this one",
        )
    if plate.plates != EXEL7.plates:
        warn(law, "it was fitted to one channel cooled on one side, not to a pack")


def _dimensions(plate: CondenserPlate) -> tuple[float, ...]:
    surface = plate.surface
    return surface.mean_angle, surface.depth, surface.pitch, plate.length, plate.width
