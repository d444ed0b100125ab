"""The fields of a case at one time, read whole whether or not the case is decomposed."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Floats, Indices
from corruflow.solver.foam_files import read_field, read_labels

FORCE = "drive"
"""The name of the momentum source that holds a periodic flow at its rate."""
_TIME = re.compile(r"\d+(\.\d+)?(e[+-]\d+)?")


@dataclass
class State:
    """Velocities are in units of the reference velocity, and pressures are over density."""

    cells: dict[str, Floats] = field(default_factory=dict)
    flux: Floats | None = None
    gradient: float = 0
    """The mean pressure gradient that drives a periodic flow."""


@dataclass(frozen=True)
class _Part:
    folder: Path
    cells: Indices
    faces: Indices
    """One above each face's number in the whole grid, and negative where it is turned over."""
    patches: dict[str, int]


@dataclass
class StateReader:
    folder: Path
    grid: Grid
    ranks: int = 1

    @property
    def folders(self) -> list[Path]:
        return rank_folders(self.folder, self.ranks)

    def times(self) -> list[str]:
        return times_in(self.folders[0])

    def read(self, time: str, names: list[str], *, with_flux: bool = True) -> State:
        state = State()
        for name in names:
            values = np.concatenate(
                [read_field(part.folder / time / name, len(part.cells)) for part in self._parts]
            )
            state.cells[name] = np.empty_like(values)
            state.cells[name][np.concatenate([part.cells for part in self._parts])] = values
        if with_flux:
            state.flux = np.zeros(len(self.grid.faces))
            for part in self._parts:
                inner = len(part.faces) - sum(part.patches.values())
                values = read_field(part.folder / time / "phi", inner, part.patches)
                state.flux[abs(part.faces) - 1] = values * np.sign(part.faces)
        driving = self._parts[0].folder / time / "uniform" / f"{FORCE}Properties"
        if driving.exists():
            state.gradient = float(re.findall(rb"gradient\s+(\S+);", driving.read_bytes())[0])
        return state

    @cached_property
    def _parts(self) -> list[_Part]:
        if self.ranks > 1:
            return [_processor_part(folder) for folder in self.folders]
        cells, faces = np.arange(len(self.grid.hexes)), np.arange(len(self.grid.faces)) + 1
        patches = {patch.name: patch.count for patch in self.grid.patches}
        return [_Part(self.folder, cells, faces, patches)]


def rank_folders(case: Path, ranks: int) -> list[Path]:
    return [case / f"processor{rank}" for rank in range(ranks)] if ranks > 1 else [case]


def times_in(folder: Path) -> list[str]:
    return sorted((path.name for path in folder.iterdir() if _TIME.fullmatch(path.name)), key=float)


def last_written(case: Path) -> tuple[int, str]:
    """The number of ranks of a case, and its last time."""
    ranks = max(len(list(case.glob("processor*"))), 1)
    return ranks, times_in(rank_folders(case, ranks)[0])[-1]


def files_of_time(case: Path, ranks: int, time: str) -> list[Path]:
    """Every file that `StateReader` may read for this time."""
    patterns = [f"{time}/*", f"{time}/uniform/{FORCE}Properties"]
    if ranks > 1:
        patterns += ["constant/polyMesh/boundary", "constant/polyMesh/*ProcAddressing"]
    folders = rank_folders(case, ranks)
    found = (path for folder in folders for pattern in patterns for path in folder.glob(pattern))
    return sorted(path for path in found if path.is_file())


def _processor_part(folder: Path) -> _Part:
    mesh = folder / "constant" / "polyMesh"
    listed = (mesh / "boundary").read_text(errors="replace").partition("}")[2]
    sizes = re.findall(r"(\w+)\s*\{[^}]*?nFaces\s+(\d+);", listed)
    return _Part(
        folder,
        read_labels(mesh / "cellProcAddressing"),
        read_labels(mesh / "faceProcAddressing"),
        {name: int(size) for name, size in sizes},
    )
