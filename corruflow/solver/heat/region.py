"""The energy equation of one fluid or metal, in finite volumes with OpenFOAM's own schemes.

Its nodes are the cells, followed by the faces of the walls. A cell's row is the heat that leaves
it, and a wall face's row the heat that it gives to its cell.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Floats, Indices

Matrix = Any


@dataclass(frozen=True)
class _Faces:
    """Those between two cells, periodic ones too. Vectors are as the owner sees them."""

    numbers: Indices
    neighbours: Indices
    signs: Floats
    """By which a half-turn multiplies the neighbour's vectors."""
    areas: Floats
    from_owner: Floats
    from_neighbour: Floats

    @classmethod
    def of(cls, grid: Grid) -> "_Faces":
        cyclic, inner = grid.with_role("cyclic"), np.arange(len(grid.neighbour))
        own, other = (np.r_[inner, *(p.faces for p in cyclic[k::2])] for k in (0, 1))
        signs = [np.tile(p.motion.signs, (p.count, 1)) for p in cyclic[::2] if p.motion]
        turns = np.concatenate([np.ones((len(inner), 3)), *signs])
        neighbours = np.r_[grid.neighbour, grid.owner[other[len(inner) :]]]
        return cls(
            own,
            neighbours,
            turns,
            grid.face_areas[own],
            grid.face_centres[own] - grid.centres[grid.owner[own]],
            turns * (grid.face_centres[other] - grid.centres[neighbours]),
        )


@dataclass(frozen=True, eq=False)
class Region:
    grid: Grid
    diffusivity: float
    """The conductivity over the fluid's heat capacity per volume."""
    flux: Floats | None = None
    uneven_walls: bool = True
    """Whether the temperature varies along the walls, which slanted cells must allow for."""

    @cached_property
    def walls(self) -> Indices:
        return self.grid.faces_of("wall")

    @property
    def cells(self) -> int:
        return len(self.grid.hexes)

    @property
    def size(self) -> int:
        return self.cells + len(self.walls)

    @cached_property
    def carried(self) -> Floats:
        """Each node's velocity along x times its volume, from the fluxes."""
        faces, flux = self._faces, self._flux
        owners = self._owners.T @ (flux * faces.from_owner[:, 0])
        return np.asarray(owners - self._neighbours.T @ (flux * faces.from_neighbour[:, 0]))

    @cached_property
    def along_walls(self) -> Floats:
        """The heat that each wall face gives by a gradient of 1 K/m along x."""
        facing = self.grid.face_areas[self.walls, 0]
        return np.concatenate([np.zeros(self.cells), self.diffusivity * facing])

    @cached_property
    def compact(self) -> Matrix:
        """First order, and so a good start for multigrid."""
        flux, across = self._flux, self._owners - self._neighbours
        at_walls = self._wall_cells - self._wall_nodes
        # Less the divergence of the flux, which the flow's iterations have left.
        upwind = self._owners.T @ _rows(np.maximum(-flux, 0), across)
        upwind -= self._neighbours.T @ _rows(np.maximum(flux, 0), across)
        conduction = across.T @ _rows(self._conductances, across)
        return upwind + conduction + at_walls.T @ _rows(self._wall_conductances, at_walls)

    @cached_property
    def transport(self) -> Matrix:
        """Second order: `linearUpwind`, and conduction that is corrected for slanted faces."""
        faces, flux, weights = self._faces, self._flux, self._weights
        between = faces.from_owner - faces.from_neighbour
        slant = self._conductances[:, None] * between - self.diffusivity * faces.areas
        normals, distances = self.grid.wall_offsets(self.walls)
        sideways = self.grid.face_centres[self.walls] - self._wall_cells[:, : self.cells] @ (
            self.grid.centres
        )
        sideways = self.uneven_walls * (sideways - distances[:, None] * normals)
        matrix = self.compact
        for axis, gradient in enumerate(self._gradients):
            own = np.maximum(flux, 0) * faces.from_owner[:, axis] + weights * slant[:, axis]
            other = np.minimum(flux, 0) * faces.from_neighbour[:, axis]
            other = faces.signs[:, axis] * (other + (1 - weights) * slant[:, axis])
            through = _rows(own, self._owners) + _rows(other, self._neighbours)
            at_walls = _rows(self._wall_conductances * sideways[:, axis], self._wall_cells)
            leaving = (self._owners - self._neighbours).T @ through
            leaving += (self._wall_cells - self._wall_nodes).T @ at_walls
            matrix = matrix + leaving @ gradient
        return matrix

    @cached_property
    def decay(self) -> tuple[Matrix, Matrix]:
        """What λ and λ² add to `transport`, for the shape φ of a temperature φ exp(-λx)."""
        conducted = self.diffusivity * np.r_[self.grid.volumes, np.zeros(len(self.walls))]
        linear = 2 * _rows(conducted, self._gradients[0])
        linear -= sparse.diags_array(self.carried + self.along_walls)
        return linear, -sparse.diags_array(conducted)

    @cached_property
    def _faces(self) -> _Faces:
        return _Faces.of(self.grid)

    @cached_property
    def _flux(self) -> Floats:
        numbers = self._faces.numbers
        return np.zeros(len(numbers)) if self.flux is None else self.flux[numbers]

    @cached_property
    def _owners(self) -> Matrix:
        return picking(self.grid.owner[self._faces.numbers], self.size)

    @cached_property
    def _neighbours(self) -> Matrix:
        return picking(self._faces.neighbours, self.size)

    @cached_property
    def _wall_cells(self) -> Matrix:
        return picking(self.grid.owner[self.walls], self.size)

    @cached_property
    def _wall_nodes(self) -> Matrix:
        return picking(np.arange(self.cells, self.size), self.size)

    @cached_property
    def _weights(self) -> Floats:
        """The owner's share in a face's value."""
        faces = self._faces
        near, far = (
            abs((faces.areas * reach).sum(axis=1))
            for reach in (faces.from_owner, faces.from_neighbour)
        )
        return np.asarray(far / (near + far))

    @cached_property
    def _conductances(self) -> Floats:
        faces = self._faces
        along = (faces.areas * (faces.from_owner - faces.from_neighbour)).sum(axis=1)
        return np.asarray(self.diffusivity * (faces.areas**2).sum(axis=1) / along)

    @cached_property
    def _wall_conductances(self) -> Floats:
        distances = self.grid.wall_offsets(self.walls)[1]
        return np.asarray(self.diffusivity * self.grid.sizes(self.walls) / distances)

    @cached_property
    def _gradients(self) -> list[Matrix]:
        """Gauss's, from each face's value less its cell's: a face that passes no heat adds none."""
        faces, across = self._faces, self._neighbours - self._owners
        inverse = np.r_[1 / self.grid.volumes, np.zeros(len(self.walls))]
        gradients = []
        for axis in range(3):
            areas, of_walls = faces.areas[:, axis], self.grid.face_areas[self.walls, axis]
            sums = self._owners.T @ _rows(areas * (1 - self._weights), across)
            sums += self._neighbours.T @ _rows(areas * faces.signs[:, axis] * self._weights, across)
            sums += self._wall_cells.T @ _rows(of_walls, self._wall_nodes - self._wall_cells)
            gradients.append(_rows(inverse, sums))
        return gradients


def picking(columns: Indices, size: int) -> Matrix:
    """The matrix that takes these entries of a vector."""
    entries = np.ones(len(columns)), columns, np.arange(len(columns) + 1)
    return sparse.csr_array(entries, shape=(len(columns), size))


def _rows(factors: Floats, matrix: Matrix) -> Matrix:
    return sparse.diags_array(factors) @ matrix
