"""How fast a tracer that enters over a part of the inlet mixes, and how long the fluid stays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corruflow.geometry.mesh.passage import Floats
from corruflow.postprocess import quantities as q
from corruflow.postprocess.details import Details
from corruflow.postprocess.observables import flux_of
from corruflow.postprocess.through_flow import StripMonitor
from corruflow.solver.conditions import inlet_values
from corruflow.solver.physics import TRACER
from corruflow.solver.state import State

MIXED = 0.95
MOST_NUMERICAL_SHARE = 0.5
"""Where the grid does more of the mixing than this, the index is not ok."""
_UNMEASURABLE = 1e-3
"""Below this share of the inlet's unevenness, what is left is the solver's own error."""


@dataclass(frozen=True)
class MixingMonitor:
    """The mixing index is 1 - s / s0, where s is the tracer's flow-weighted standard deviation."""

    monitor: StripMonitor

    def numbers(self, state: State) -> q.Numbers:
        grid, tracer, flux = self.monitor.grid, state.cells[TRACER], flux_of(state)
        inlet = grid.faces_of("inlet")
        entering, rate = inlet_values(TRACER, grid, self.monitor.flow), self.monitor.flow_rate(flux)
        diffusivity = self.monitor.flow.diffusivity(TRACER)
        conductances = diffusivity * grid.sizes(inlet) / grid.wall_offsets(inlet)[1]
        diffusing = conductances * (entering - tracer[grid.owner[inlet]])
        brought = diffusing.sum() - flux[inlet] @ entering
        distance, unmixed = self._unmixed(state)
        return {
            q.MIXING_INDEX: float(1 - unmixed[-1]),
            q.MIXING_RATE: float(-np.log(1 - MIXED) / _mixing_length(distance, unmixed)),
            q.TRACER_BALANCE: float(
                rate * self.monitor.port_mean(state, TRACER, "outlet") / brought
            ),
            q.TRACER_SHARE: float(-flux[inlet] @ entering / rate),
            q.TRACER_OVERSHOOT: float(max(tracer.max() - 1, -tracer.min(), 0)),
        }

    def diffused_share(self, state: State) -> float:
        """The share of the lost variance that real diffusion explains; the scheme did the rest."""
        grid, tracer = self.monitor.grid, state.cells[TRACER]
        inner, inlet = slice(len(grid.neighbour)), grid.faces_of("inlet")
        own, other = grid.owner[inner], grid.neighbour
        spacing = np.linalg.norm(grid.centres[own] - grid.centres[other], axis=1)
        squares = (grid.sizes(inner) / spacing) @ (tracer[own] - tracer[other]) ** 2
        diffused = 2 * squares * self.monitor.flow.viscosity / self.monitor.flow.scalars[TRACER]
        entering = -flux_of(state)[inlet].sum() * self._spread(state, "inlet") ** 2
        lost = entering * (1 - self._unmixed(state)[1][-1] ** 2)
        return float(min(diffused / lost, 1)) if lost > 0 else 1.0

    def details(self, state: State) -> Details:
        distance, unmixed = self._unmixed(state)
        return {"mixing": {"distance_m": distance, "mixing_index": 1 - unmixed}}

    def _unmixed(self, state: State) -> tuple[Floats, Floats]:
        sections, flux = self.monitor.sections, flux_of(state)
        on_faces = sections.on_faces(state.cells[TRACER])
        departure = on_faces - sections.mean(on_faces, flux)[sections.cuts.sums]
        inside = np.sqrt(sections.mean(departure**2, flux))
        spread = np.array([self._spread(state, "inlet"), *inside, self._spread(state, "outlet")])
        distance = np.array([0, *(sections.x - self.monitor.inlet_x), self.monitor.flow_length])
        return distance, spread / spread[0]

    def _spread(self, state: State, role: Any) -> float:
        grid = self.monitor.grid
        faces = grid.faces_of(role)
        weights = abs(flux_of(state)[faces]) / abs(flux_of(state)[faces]).sum()
        if role == "inlet":  # two pure streams, even where one face holds some of both
            share = weights @ inlet_values(TRACER, grid, self.monitor.flow)
            return float(np.sqrt(share * (1 - share)))
        values = state.cells[TRACER][grid.owner[faces]]
        return float(np.sqrt(weights @ (values - weights @ values) ** 2))


def _mixing_length(distance: Floats, unmixed: Floats) -> float:
    """Where the index reaches MIXED. Beyond the outlet, the second half's decay is carried on."""
    decay, target = -np.log(np.maximum(unmixed, _UNMEASURABLE)), -np.log(1 - MIXED)
    if (reached := np.flatnonzero(decay >= target)).size:
        around = slice(reached[0] - 1, reached[0] + 1)
        return float(np.interp(target, decay[around], distance[around]))
    half = len(distance) // 2
    slope = max((decay[-1] - decay[half]) / (distance[-1] - distance[half]), 1e-9 / distance[-1])
    return float(distance[-1] + (target - decay[-1]) / slope)


def residence_times(times: Floats, washed_out: Floats) -> dict[str, Any]:
    """From the share of new fluid at the outlet; times are in mean residence times, V / Q."""
    times, share = np.append(0, times), np.maximum.accumulate(np.append(0, washed_out.clip(0, 1)))
    return {"time_over_mean": times, "cumulative": share, "density": np.gradient(share, times)}
