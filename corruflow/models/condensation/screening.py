"""Which fluid can stand in for another on a test rig (Sarraf 2014, tables 6.1 and 6.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from corruflow.models.condensation.checks import positive
from corruflow.models.condensation.flow import TwoPhaseFlow
from corruflow.models.condensation.saturation import Saturated
from corruflow.models.condensation.wall import OneDimensional

_PROPERTIES = (
    "liquid_conductivity",
    "liquid_heat_capacity",
    "liquid_viscosity",
    "surface_tension",
    "latent_heat",
)
GROUPS = ("equivalent_reynolds", "weber", "bond", "froude")


@dataclass(frozen=True, kw_only=True)
class Similarity(OneDimensional):
    """One fluid against the reference. The source gives no threshold for a pass."""

    flow: TwoPhaseFlow
    deviations: dict[str, float]
    """Of five properties and four groups, relative to the reference's: 0.1 is 10 % above."""

    @property
    def ruling_force(self) -> str:
        return "inertia" if self.flow.weber > self.flow.bond else "gravity"


def screen_fluids(
    reference: Saturated,
    candidates: Sequence[Saturated],
    *,
    heat_flux: float,
    length: float,
    depth: float,
    quality: float = 0.5,
) -> list[Similarity]:
    """The reference, then each candidate, in one channel at one heat flux: G = q L/(b Lv)."""
    positive(heat_flux=heat_flux, length=length, depth=depth)
    flows = [
        TwoPhaseFlow(
            state=state,
            mass_flux=heat_flux * length / (depth * state.latent_heat),
            quality=quality,
            diameter=2 * depth,
        )
        for state in (reference, *candidates)
    ]
    wanted = _compared(flows[0])
    return [
        Similarity(
            flow=flow,
            deviations={name: value / wanted[name] - 1 for name, value in _compared(flow).items()},
        )
        for flow in flows
    ]


def _compared(flow: TwoPhaseFlow) -> dict[str, float]:
    properties = {name: getattr(flow.state, name) for name in _PROPERTIES}
    return properties | {name: getattr(flow, name) for name in GROUPS}
