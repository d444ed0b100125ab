"""Friction, heat transfer and the mass-transfer ratio of a solved field, with their balances.

Everything comes from the fluxes through faces, which the solver conserves exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from corruflow.geometry.mesh.grid import Crossings, Grid
from corruflow.geometry.mesh.passage import Floats, Indices
from corruflow.postprocess import quantities as q
from corruflow.postprocess.details import Details
from corruflow.solver.conditions import wall_temperature
from corruflow.solver.physics import Flow, temperature
from corruflow.solver.state import State

WALL_SHEAR, WALL_SHEAR_VECTOR = "wall_shear", "wall_shear_vector"


def local_nusselt(prandtl: float) -> str:
    """The name of a map of Nu on the walls."""
    return f"Nu_Pr{prandtl:.12g}"


def flux_of(state: State) -> Floats:
    assert state.flux is not None, "only a solved state is measured"
    return state.flux


def _sliding(velocities: Floats, normals: Floats) -> Floats:
    """The part of each velocity that runs along its wall."""
    return np.asarray(velocities - normals * (velocities * normals).sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Monitor:
    """Measures a periodic flow."""

    grid: Grid
    flow: Flow
    crossings: Crossings | None

    def flow_numbers(self, state: State) -> q.Numbers:
        flux, grid = flux_of(state), self.grid
        rate = self.flow_rate(flux)
        leaving = np.bincount(grid.owner, flux, len(grid.hexes))
        leaving -= np.bincount(grid.neighbour, flux[: len(grid.neighbour)], len(grid.hexes))
        numbers = {
            q.REYNOLDS: self.flow.reynolds * rate / grid.flow_area,
            # The most that the flow rates through any two cross-sections differ.
            q.MASS_IMBALANCE: np.ptp(np.cumsum(leaving[self._downstream_order])) / rate,
            **self._friction(state, rate),
        }
        if self.flow.sideways is not None:
            numbers[q.CROSS_FLOW] = self._periodic_rate(flux, axis=1) / rate
        if self.crossings is not None:
            staying = self.crossings.staying_flow.of(flux)[self._interior].sum()
            furrow = self.crossings.furrow_flow.of(flux)[self._interior].sum()
            numbers[q.RATIO] = 1 - staying / furrow
        return {name: float(value) for name, value in numbers.items()}

    def heat_numbers(self, state: State, name: str) -> q.Numbers:
        """For walls whose temperature rises evenly along the flow, by 1 K/m (H1)."""
        grid, field, diffusivity = self.grid, state.cells[name], self.flow.diffusivity(name)
        difference = self._wall_less_bulk(state, name)
        walls, conductances, wall_values, area = self._walls
        conducted = diffusivity * conductances @ (wall_values - field[grid.owner[walls]])
        carried = self._heat_carried_off(state, name, diffusivity)
        resistance = difference * diffusivity * area / (carried * self.flow.diameter)
        return {
            q.RESISTANCE.of(name): float(resistance),
            q.HEAT_BALANCE.of(name): float(conducted / carried),
            q.LAG.of(name): float(grid.volumes @ (grid.centres[:, 0] - field) / carried),
        }

    def wall_maps(self, state: State, prandtl_numbers: Sequence[float]) -> dict[str, Floats]:
        """On each heated face: the shear as a Darcy factor, 8 τ / (ρ U²), and each local Nu."""
        grid, (walls, _, wall_values, _) = self.grid, self._walls
        normals, distances = grid.wall_offsets(walls)
        rates = _sliding(state.cells["U"][grid.owner[walls]], normals) / distances[:, None]
        viscosities = self.flow.viscosity_at(np.linalg.norm(rates, axis=1, keepdims=True))
        shear = 8 * viscosities * rates
        maps = {WALL_SHEAR: np.linalg.norm(shear, axis=1), WALL_SHEAR_VECTOR: shear}
        for prandtl in prandtl_numbers:
            if (name := temperature(prandtl)) in state.cells:
                slopes = (wall_values - state.cells[name][grid.owner[walls]]) / distances
                scale = self.flow.diameter / self._wall_less_bulk(state, name)
                maps[local_nusselt(prandtl)] = scale * slopes
        return maps

    def details(self, state: State) -> Details:
        """Profiles and maps for the report."""
        if self.crossings is None or len(self.crossings.centres) < 2:
            return {}
        flux = flux_of(state)
        ratio = 1 - self.crossings.staying_flow.of(flux) / self.crossings.furrow_flow.of(flux)
        x, y = self.crossings.centres.T
        return {"ratio_map": {"x_m": x, "y_m": y, "mass_transfer_ratio": ratio}}

    def flow_rate(self, flux: Floats) -> float:
        return self._periodic_rate(flux, axis=0)

    def _periodic_rate(self, flux: Floats, *, axis: int) -> float:
        # What leaves through a periodic patch comes back one shift away.
        shifted = [
            patch.motion.shift[axis] * flux[patch.faces].sum()
            for patch in self.grid.with_role("cyclic")[::2]
            if patch.motion is not None
        ]
        return -float(sum(shifted)) / self.grid.length

    def darcy(self, gradient: Any, rate: float) -> Any:
        # The velocity is 1 but for the grid's error, to which the gradient is nearly proportional.
        return 2 * self.flow.diameter * gradient * self.grid.flow_area / rate

    def _wall_less_bulk(self, state: State, name: str) -> float:
        weights = state.cells["U"][:, 0] * self._heated_volumes
        return float(weights @ (self.grid.centres[:, 0] - state.cells[name]) / weights.sum())

    def _friction(self, state: State, rate: float) -> q.Numbers:
        on_walls = self._force_on_walls(state) / self.grid.volumes.sum()
        return {
            q.FRICTION: self.darcy(state.gradient, rate),
            q.UNBALANCED_FRICTION: self.darcy(state.gradient - on_walls, rate),
        }

    def _force_on_walls(self, state: State) -> float:
        """Along the flow, over the density: each wall cell's pressure, and its shear."""
        cells, areas, normals, distances = self._solid_faces
        velocities = state.cells["U"][cells]
        rates = np.linalg.norm(_sliding(velocities, normals), axis=1) / distances
        shear = self.flow.viscosity_at(rates) * velocities[:, 0] / distances
        return float(areas @ (normals[:, 0] * state.cells["p"][cells] + shear))

    @cached_property
    def _solid_faces(self) -> tuple[Indices, Floats, Floats, Floats]:
        """Their cells, their areas, their normals, and their distances from the cells' centres."""
        grid, faces = self.grid, self.grid.faces_of("wall", "edge")
        return grid.owner[faces], grid.sizes(faces), *grid.wall_offsets(faces)

    @cached_property
    def _heated_volumes(self) -> Floats:
        return self.grid.volumes

    @cached_property
    def _downstream_order(self) -> Indices:
        return np.argsort(self.grid.centres[:, 0], kind="stable")

    def _heat_carried_off(self, state: State, name: str, diffusivity: float) -> float:
        return self.flow_rate(flux_of(state)) * self.grid.length

    @cached_property
    def _interior(self) -> Indices:
        """The crossings over which the mass-transfer ratio is averaged."""
        assert self.crossings is not None
        return np.arange(len(self.crossings.centres))

    @cached_property
    def _walls(self) -> tuple[Indices, Floats, Floats, float]:
        walls = self.grid.faces_of("wall")
        sizes, (_, distances) = self.grid.sizes(walls), self.grid.wall_offsets(walls)
        return walls, sizes / distances, wall_temperature(self.grid, walls), float(sizes.sum())
