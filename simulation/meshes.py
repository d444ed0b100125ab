"""The grids of one geometry: each is built once, checked, and shared by all of its cases."""

import hashlib
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from corruflow.errors import CaseError
from corruflow.files import locked, read_json, replacing, write_json
from corruflow.geometry.checks import checked_grid
from corruflow.geometry.domains import Domain
from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Indices
from corruflow.simulation.case import Case
from corruflow.simulation.cost import is_symmetric
from corruflow.solver import process
from corruflow.solver.dictionaries import mesh_only
from corruflow.solver.foam_files import write_dictionary
from corruflow.solver.polymesh import write_polymesh

_TOLERATED = {
    # checkMesh objects above 4, which the rim of a braze spot reaches on any grid where the walls
    # are steeper than 58 degrees. OpenFOAM's own mesher allows 20 on such boundary faces.
    r"Max skewness = ([\d.]+),": 20,
    # It objects above 1000, which the cells along a trapezoid's corners pass as they are refined.
    r"High aspect ratio cells found, Max aspect ratio: ([\d.]+),": 1e5,
}


@dataclass(frozen=True)
class Mesh:
    level: int
    folder: Path
    grid: Grid
    sha256: str

    @property
    def polymesh(self) -> Path:
        return self.folder / "constant" / "polyMesh"

    def nearest_cells(self, coarse: "Mesh") -> Indices:
        """For each cell, the nearest one of a coarser grid. Stored, as scipy is slow to import."""
        path = self.folder / f"nearest-{coarse.folder.name}.npy"
        if not path.exists():
            from scipy.spatial import KDTree

            with replacing(path) as scratch:
                np.save(scratch, KDTree(coarse.grid.centres).query(self.grid.centres)[1])
        return np.asarray(np.load(path))


def get_mesh(case: Case, out: Path, level: int, model: str, domain: Domain | None = None) -> Mesh:
    """Raises CaseError if the mesh fails a check, so that no solver ever sees it.

    The mesh of another `domain` than the case's own is kept beside those of its own.
    """
    domain = domain or case.domain
    options = {"symmetric": is_symmetric(case, model), "resolved": model == "resolved"}
    words = [f"level{level}", *(name for name, chosen in options.items() if chosen)]
    if options["resolved"] and (version := case.surface.resolved_version(domain)):
        words.append(f"version{version}")
    folder = case.mesh_folder(out) / "-".join(words + [domain.kind] * (domain != case.domain))
    folder.parent.mkdir(parents=True, exist_ok=True)
    with locked(folder.parent / f".{folder.name}.lock"):
        record = read_json(folder / "mesh.json")
        if record is None or not (folder / "grid.npz").exists():
            record = _build(checked_grid(case.surface, domain, level, **options), folder)
    return Mesh(level, folder, Grid.load(folder / "grid.npz"), record["sha256"])


def write_mesh_case(grid: Grid, folder: Path) -> None:
    """The grid as an OpenFOAM case, with just the files that its mesh tools ask for."""
    write_polymesh(grid, folder / "constant" / "polyMesh")
    for name, entries in mesh_only().items():
        write_dictionary(folder / name, entries)


def _build(grid: Grid, folder: Path) -> dict[str, object]:
    shutil.rmtree(folder, ignore_errors=True)
    write_mesh_case(grid, folder)
    _run_check_mesh(folder)
    grid.save(folder / "grid.npz")
    digest = hashlib.sha256()
    for name in ("points", "faces", "owner", "neighbour", "boundary"):
        digest.update((folder / "constant" / "polyMesh" / name).read_bytes())
    record: dict[str, object] = {"cells": len(grid.hexes), "sha256": digest.hexdigest()}
    write_json(folder / "mesh.json", record)
    return record


def _run_check_mesh(folder: Path) -> None:
    said = process.run("checkMesh", folder, process.Meter())
    faults = re.findall(r"\*\*\*\s*(.+)", said)  # its exit status is 0 either way
    if "Mesh OK" not in said and not (faults and all(map(_is_tolerated, faults))):
        raise CaseError(f"the mesh fails checkMesh: {'; '.join(faults)}", folder / "log.checkMesh")


def _is_tolerated(fault: str) -> bool:
    found = ((re.match(pattern, fault), most) for pattern, most in _TOLERATED.items())
    return any(match and float(match[1]) <= most for match, most in found)
