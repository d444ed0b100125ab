"""A two-phase flow at one place in a channel, and its dimensionless groups."""

import math
from dataclasses import dataclass

import fluids.core
import fluids.two_phase_voidage
from scipy.constants import g

from corruflow.models.condensation.checks import check_quality, positive
from corruflow.models.condensation.saturation import Saturated


@dataclass(frozen=True, kw_only=True)
class TwoPhaseFlow:
    """The mass flux G is of both phases together; the quality x is the vapour's share of it."""

    state: Saturated
    mass_flux: float
    quality: float
    diameter: float

    def __post_init__(self) -> None:
        positive(mass_flux=self.mass_flux, diameter=self.diameter)
        check_quality(self.quality)

    @property
    def reynolds(self) -> float:
        """G D/μl, as if all were liquid."""
        return self.mass_flux * self.diameter / self.state.liquid_viscosity

    @property
    def liquid_reynolds(self) -> float:
        """G (1 - x) D/μl, of the liquid alone."""
        return self.reynolds * (1 - self.quality)

    @property
    def equivalent_reynolds(self) -> float:
        """Re (1 - x + x √(ρl/ρv))."""
        ratio = self.state.liquid_density / self.state.vapour_density
        return self.reynolds * (1 - self.quality + self.quality * math.sqrt(ratio))

    @property
    def density(self) -> float:
        """Of the homogeneous mixture."""
        state, quality = self.state, self.quality
        return 1 / (quality / state.vapour_density + (1 - quality) / state.liquid_density)

    @property
    def weber(self) -> float:
        """G² D/(ρh σ)."""
        return self.mass_flux**2 * self.diameter / (self.density * self.state.surface_tension)

    @property
    def froude(self) -> float:
        """G²/(ρh² g D)."""
        return (self.mass_flux / self.density) ** 2 / (float(g) * self.diameter)

    @property
    def bond(self) -> float:
        """g D² (ρl - ρv)/σ. Surface tension is taken to be negligible above 3."""
        return float(fluids.core.Bond(*self._buoyancy, self.diameter))

    @property
    def confinement(self) -> float:
        """1/√Bond. A channel is taken to be confined above 0.5."""
        return float(fluids.core.Confinement(self.diameter, *self._buoyancy))

    @property
    def martinelli(self) -> float:
        """Lockhart and Martinelli's Xtt."""
        check_quality(self.quality, ends=False)
        return float(
            fluids.two_phase_voidage.Lockhart_Martinelli_Xtt(
                self.quality,
                self.state.liquid_density,
                self.state.vapour_density,
                self.state.liquid_viscosity,
                self.state.vapour_viscosity,
            )
        )

    @property
    def tube_flow(self) -> float:
        """The flow in a round tube of this diameter, which `ht` and `fluids` take."""
        return self.mass_flux * math.pi * self.diameter**2 / 4

    @property
    def _buoyancy(self) -> tuple[float, float, float]:
        return self.state.liquid_density, self.state.vapour_density, self.state.surface_tension
