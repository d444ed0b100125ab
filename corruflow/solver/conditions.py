"""The field files of a case: start values and boundary conditions."""

from pathlib import Path
from typing import Any

import numpy as np

from corruflow.geometry.mesh.grid import Grid, Patch
from corruflow.geometry.mesh.passage import Floats, Indices
from corruflow.solver.foam_files import write_dictionary
from corruflow.solver.physics import TRACER, TURBULENCE_DIMENSIONS, WASHOUT, Flow
from corruflow.solver.polymesh import patch_type
from corruflow.solver.state import FORCE, State

Condition = dict[str, Any]
_FREE = {"type": "zeroGradient"}
_DIMENSIONS = {"U": "[0 1 -1 0 0 0 0]", "p": "[0 2 -2 0 0 0 0]"} | TURBULENCE_DIMENSIONS
_TURBULENT_WALLS: dict[str, Condition] = {
    "k": {"type": "kLowReWallFunction"},
    "omega": {"type": "omegaWallFunction"},
    "epsilon": {"type": "epsilonWallFunction", "lowReCorrection": True},
    "nut": {"type": "nutLowReWallFunction"},
}


def write_state(
    folder: Path, grid: Grid, flow: Flow, state: State, files: dict[str, str] | None = None
) -> None:
    """Write the start time. `files` gives a field another name on disk."""
    start = folder / "0"
    for name, values in state.cells.items():
        entries = {
            "dimensions": _DIMENSIONS.get(name, "[0 0 0 0 0 0 0]"),
            "internalField": values,
            "boundaryField": {
                p.name: _condition(name, p, grid, flow, values) for p in grid.patches
            },
        }
        kind = "volVectorField" if values.ndim == 2 else "volScalarField"
        write_dictionary(start / (files or {}).get(name, name), entries, kind)
    if state.flux is not None:
        patches = {
            patch.name: {"type": "empty", "value": np.empty(0)}
            if patch.role == "empty"
            else {"type": _constraint(patch) or "calculated", "value": state.flux[patch.faces]}
            for patch in grid.patches
        }
        inner = state.flux[: len(grid.neighbour)]
        entries = {
            "dimensions": "[0 3 -1 0 0 0 0]",
            "oriented": "oriented",  # or decomposePar would not turn it over with a face
            "internalField": inner,
            "boundaryField": patches,
        }
        write_dictionary(start / "phi", entries, "surfaceScalarField")
    if state.gradient:
        write_dictionary(start / "uniform" / f"{FORCE}Properties", {"gradient": state.gradient})


def wall_temperature(grid: Grid, faces: Indices | slice) -> Floats:
    """Walls are at T = x: the H1 condition, and that of a balanced counterflow exchanger.

    The x is that of the point facing the cell's centre: OpenFOAM takes the difference between
    the two for the normal gradient, and corrects for no sideways offset.
    """
    normals, distances = grid.wall_offsets(faces)
    return np.asarray(grid.centres[grid.owner[faces], 0] + distances * normals[:, 0])


def inlet_values(name: str, grid: Grid, flow: Flow) -> Floats:
    """A scalar on the inlet's faces."""
    faces = grid.faces_of("inlet")
    if name != TRACER:
        return np.full(len(faces), 1.0 if name == WASHOUT else grid.face_centres[faces, 0].mean())
    if flow.tracer == "upper-lower":
        across = grid.points[grid.faces[faces], 2]
        middle = (grid.points[:, 2].min() + grid.points[:, 2].max()) / 2
    else:
        across = grid.points[grid.faces[faces], 1]
        middle = (across.min() + across.max()) / 2
    across.sort(axis=1)
    low, high = across[:, :2].mean(axis=1), across[:, 2:].mean(axis=1)

    def beyond(cut: float) -> Floats:
        return np.asarray(np.clip((high - cut) / np.maximum(high - low, 1e-30), 0, 1))

    if flow.tracer_share is None:
        return beyond(middle)
    (inlet,) = grid.with_role("inlet")
    flows = np.linalg.norm(_inlet_velocity(grid, inlet), axis=1) * grid.sizes(faces)
    below, above = low.min(), high.max()
    for _ in range(50):  # by bisection, since scipy is slow to import
        cut = (below + above) / 2
        too_much = flows @ beyond(cut) > flow.tracer_share * flows.sum()
        below, above = (cut, above) if too_much else (below, cut)
    return beyond(cut)


def _inlet_velocity(grid: Grid, patch: Patch) -> Floats:
    """Even across the gap and in proportion to it, so that none is forced through a contact."""
    normals, _ = grid.wall_offsets(patch.faces)
    sizes, speed = grid.sizes(patch.faces), np.ones(patch.count)
    if np.allclose(normals[:, 0], -1):
        sideways = grid.points[grid.faces[patch.faces], 1]
        _, column = np.unique(sideways.min(axis=1), return_inverse=True)
        speed = np.bincount(column, sizes / np.ptp(sideways, axis=1))[column].astype(float)
    return np.asarray(-normals * (speed * grid.flow_area / (speed @ sizes))[:, None])


def _constraint(patch: Patch) -> str | None:
    return patch_type(patch) if patch.role in ("cyclic", "symmetry", "empty") else None


def _fixed(value: Any) -> Condition:
    return {"type": "fixedValue", "value": value}


def _condition(name: str, patch: Patch, grid: Grid, flow: Flow, values: Floats) -> Condition:
    beside = values[grid.owner[patch.faces]]
    if name in flow.temperatures and patch.motion is not None and patch.motion.shift[0]:
        # The first patch of a pair holds the jump: what its partner's cells are above its own.
        jump = f"uniform {patch.motion.shift[0]!r}"
        return {"type": "fixedJump", "patchType": "cyclic", "jump": jump, "value": beside}
    if constraint := _constraint(patch):
        return {"type": constraint}
    if name == "U":
        if patch.role == "outlet":
            return {"type": "inletOutlet", "inletValue": "uniform (0 0 0)", "value": beside}
        return _fixed(_inlet_velocity(grid, patch)) if patch.role == "inlet" else {"type": "noSlip"}
    if name == "p":
        return _fixed("uniform 0") if patch.role == "outlet" else _FREE
    if patch.role == "outlet":
        return _FREE
    if name in _TURBULENT_WALLS:
        if patch.role == "inlet":
            return _fixed(f"uniform {flow.turbulence()[name]!r}")
        return _TURBULENT_WALLS[name] | {"value": beside}
    if patch.role == "inlet":
        return _fixed(inlet_values(name, grid, flow))
    heated = name in flow.temperatures and patch.role == "wall"
    return _fixed(wall_temperature(grid, patch.faces)) if heated else _FREE
