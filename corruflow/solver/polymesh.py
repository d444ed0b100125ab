"""A grid as OpenFOAM's polyMesh folder."""

from pathlib import Path
from typing import Any

import numpy as np

from corruflow.geometry.mesh.grid import Grid, Patch
from corruflow.solver.foam_files import binary_list, header, render

_TYPES = {"edge": "wall", "symmetry": "symmetryPlane", "inlet": "patch", "outlet": "patch"}
FILES = ("points", "faces", "owner", "neighbour", "boundary")


def write_polymesh(grid: Grid, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    offsets = 4 * np.arange(len(grid.faces) + 1)
    patches = render({patch.name: _patch_entries(patch) for patch in grid.patches})
    files = {
        "points": ("vectorField", binary_list(grid.points)),
        "faces": ("faceCompactList", binary_list(offsets) + binary_list(grid.faces.ravel())),
        "owner": ("labelList", binary_list(grid.owner)),
        "neighbour": ("labelList", binary_list(grid.neighbour)),
        "boundary": ("polyBoundaryMesh", b"\n%d\n(\n%b)\n" % (len(grid.patches), patches)),
    }
    for name, (kind, content) in files.items():
        (folder / name).write_bytes(header(kind, name) + content)


def patch_type(patch: Patch) -> str:
    return _TYPES.get(patch.role, patch.role)


def _patch_entries(patch: Patch) -> dict[str, Any]:
    entries = {"type": patch_type(patch), "nFaces": patch.count, "startFace": patch.start}
    if patch.motion is None:
        return entries
    entries["neighbourPatch"] = patch.partner
    if min(patch.motion.signs) > 0:
        return entries | {"transform": "translational", "separationVector": patch.motion.shift}
    centre = (0, patch.motion.shift[1] / 2, patch.motion.shift[2] / 2)
    return entries | {
        "transform": "rotational",
        "rotationAxis": (1, 0, 0),
        "rotationCentre": centre,
    }
