"""Start fields: plug flow, a coarser grid's solution, and a disturbance to trip unsteady flow."""

import numpy as np

from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Floats, Indices, with_images
from corruflow.solver.physics import TRACER, WASHOUT, Flow
from corruflow.solver.state import State


def plug_flow(grid: Grid, flow: Flow) -> State:
    count = len(grid.hexes)
    cells = {"U": np.tile([1.0, 0, 0], (count, 1)), "p": np.zeros(count)}
    return State(cells | {name: np.full(count, value) for name, value in flow.turbulence().items()})


def fresh_scalar(name: str, grid: Grid) -> Floats:
    if name in (TRACER, WASHOUT):
        return np.full(len(grid.hexes), 0.5 if name == TRACER else 0.0)
    return grid.centres[:, 0].copy()  # at the walls' temperature


def warmed(name: str, state: State, grid: Grid, supply: float) -> Floats:
    """A temperature whose lag behind the walls is scaled, so that they supply what is carried off.

    `supply` is the heat through the walls now, over the heat carried off.
    """
    return np.asarray(grid.centres[:, 0] - (grid.centres[:, 0] - state.cells[name]) / supply)


def nearly_developed(grid: Grid, flow: Flow, prandtl: float) -> Floats:
    """A periodic temperature at roughly its final lag behind the walls, by a crude guess of Nu."""
    nusselt = 4 + 0.1 * flow.reynolds**0.7 * prandtl**0.35
    per_wall = grid.flow_area * grid.length / grid.sizes(grid.faces_of("wall")).sum()
    return np.asarray(grid.centres[:, 0] - flow.reynolds * prandtl * per_wall / nusselt)


def unfold_fields(state: State, part: Grid, whole: Grid) -> State:
    """The flow in a symmetric part of a cell, on a grid of the whole cell."""
    from scipy.spatial import KDTree

    centres, cells = part.centres, state.cells
    for motion in part.unfolding:
        centres, cells = np.concatenate([centres, motion(centres)]), with_images(cells, motion)
    nearest = KDTree(centres).query(whole.centres)[1]
    return State({name: values[nearest] for name, values in cells.items()}, None, state.gradient)


def map_fields(state: State, coarse: Grid, fine: Grid, flow: Flow, nearest: Indices) -> State:
    """Each fine cell takes the values of its nearest coarse cell."""
    cells = {name: values[nearest] for name, values in state.cells.items()}
    for name in cells.keys() & flow.temperatures.keys():
        # It is the difference from the walls that varies little.
        cells[name] += fine.centres[:, 0] - coarse.centres[nearest, 0]
    return State(cells, None, state.gradient)


def perturb(state: State, grid: Grid, flow: Flow, period: float) -> State:
    """Add seeded waves of 30 % of the local speed, which share none of the surface's symmetries."""
    velocity, random = state.cells["U"], np.random.RandomState(0)  # its stream is frozen for good
    waves = np.zeros_like(velocity)
    for _ in range(12):
        numbers = 2 * np.pi * random.uniform(-1.5, 1.5, 3) / flow.diameter
        numbers[0] = 2 * np.pi * random.randint(0, 3) / period
        amplitude = np.cross(numbers / np.linalg.norm(numbers), random.normal(size=3))
        waves += np.outer(np.sin(grid.centres @ numbers + random.uniform(0, 2 * np.pi)), amplitude)
    if grid.with_role("empty"):
        waves[:, 2] = 0
    waves *= (
        0.3 * np.linalg.norm(velocity, axis=1, keepdims=True) / np.sqrt((waves**2).sum(1).mean())
    )
    return State(state.cells | {"U": velocity + waves}, None, state.gradient)
