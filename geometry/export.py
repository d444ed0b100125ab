"""Meshes and fields in the formats that other programs read."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from corruflow.files import replacing
from corruflow.geometry.checks import checked_grid
from corruflow.geometry.domains import Domain
from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Floats, Indices, Motion, moved, welded, with_images
from corruflow.geometry.surface import Surface

if TYPE_CHECKING:
    import meshio

TEMPERATURE = "temperature_difference"


def export_mesh(surface: Surface, domain: Domain, level: int, folder: Path, **options: Any) -> Grid:
    """Write mesh.msh (with named patches), mesh.vtu and walls.stl, in metres.

    The options are those of `checked_grid`.
    """
    import meshio

    grid = checked_grid(surface, domain, level, **options)
    folder.mkdir(parents=True, exist_ok=True)
    groups = [("fluid", 3, "hexahedron", grid.hexes)]
    groups += [(patch.name, 2, "quad", grid.faces[patch.faces]) for patch in grid.patches]
    tags = [np.full(len(cells), tag) for tag, (*_, cells) in enumerate(groups, 1)]
    named = meshio.Mesh(
        grid.points,
        [(shape, cells) for _, _, shape, cells in groups],
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data={name: np.array([tag, dim]) for tag, (name, dim, *_) in enumerate(groups, 1)},
    )
    meshio.write(folder / "mesh.msh", named, "gmsh22", binary=False)  # what gmshToFoam reads
    write_vtu(volume_mesh(grid, {}), folder / "mesh.vtu")
    triangles = grid.faces[grid.faces_of("wall", "edge")][:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    walls = meshio.Mesh(grid.points, [("triangle", triangles)])
    meshio.write(folder / "walls.stl", walls, binary=True)
    return grid


def volume_mesh(grid: Grid, fields: Mapping[str, Floats]) -> "meshio.Mesh":
    """The cells with their values, and with a symmetric part unfolded into the whole cell."""
    return _mesh("hexahedron", *_unfolded(grid, grid.hexes, fields))


def wall_mesh(grid: Grid, fields: Mapping[str, Floats]) -> "meshio.Mesh":
    """The same for values on the faces of the heated walls."""
    return _mesh("quad", *_unfolded(grid, grid.faces[grid.faces_of("wall")], fields))


def write_vtu(mesh: "meshio.Mesh", path: Path) -> None:
    import meshio

    single = {name: [each[0].astype(np.float32)] for name, each in mesh.cell_data.items()}
    with replacing(path) as scratch:
        meshio.Mesh(mesh.points, mesh.cells, cell_data=single).write(
            scratch, "vtu", compression=None
        )


def export_regions(
    grids: Sequence[Grid], values: Sequence[Floats], image: Motion | None, path: Path
) -> None:
    """One field in a fluid and its metal. An `image` adds all but the last again, negated."""
    parts = [
        _unfolded(grid, grid.hexes, {TEMPERATURE: own, "metal": np.full(len(own), number > 0)})
        for number, (grid, own) in enumerate(zip(grids, values, strict=True))
    ]
    if image:
        parts += [
            (*moved(points, cells, image), own | {TEMPERATURE: -own[TEMPERATURE]})
            for points, cells, own in parts[:-1]
        ]
    starts = np.cumsum([0] + [len(points) for points, _, _ in parts])
    points = np.concatenate([part[0] for part in parts])
    cells = np.concatenate([part[1] + start for part, start in zip(parts, starts, strict=False)])
    fields = {name: np.concatenate([part[2][name] for part in parts]) for name in parts[0][2]}
    path.parent.mkdir(parents=True, exist_ok=True)
    write_vtu(_mesh("hexahedron", points, cells, fields), path)


def _unfolded(
    grid: Grid, cells: Indices, fields: Mapping[str, Floats]
) -> tuple[Floats, Indices, dict[str, Floats]]:
    used, renumbered = np.unique(cells, return_inverse=True)
    points, cells = grid.points[used], renumbered.reshape(cells.shape)
    for motion in grid.unfolding:
        points, cells = welded([(points, cells), moved(points, cells, motion)])
        fields = with_images(fields, motion)
    return points, cells, dict(fields)


def _mesh(
    shape: str, points: Floats, cells: Indices, fields: Mapping[str, Floats]
) -> "meshio.Mesh":
    import meshio

    values = {name: [np.asarray(value, float)] for name, value in fields.items()}
    return meshio.Mesh(points, [(shape, cells.astype(np.int32))], cell_data=values)
