"""Regions that are joined at their walls, and their developed temperatures.

Temperatures are counted from that of the plates.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pyamg
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.spatial import Delaunay, KDTree

from corruflow.geometry.mesh.passage import Floats, Indices, Mask, Motion
from corruflow.solver.heat.modes import slowest_mode
from corruflow.solver.heat.region import Matrix, Region, picking

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Temperatures:
    values: Floats
    """At the nodes of each region in turn."""
    supplied: Floats
    """The heat that each node gives to its region: none at a cell, once it is solved."""
    needed: float
    """The heat that the fluid carries off."""
    settled: bool


@dataclass(frozen=True)
class System:
    """The first region is the fluid. Wall faces that coincide are one node.

    Of the others, the fluid's lie on the plates, and so do a metal's at z = 0. The rest pass no
    heat, unless there is an `image`: the motion that lays this channel on the one beyond the last
    region, which is then a sheet. That channel's temperatures are this one's, negated.
    """

    regions: list[Region]
    image: Motion | None = None

    def rising(self) -> Temperatures:
        """The departure from a temperature that rises by 1 K/m along the flow."""
        # Along a fin that rise conducts no heat, as in a rating: short strips would else level it.
        source = np.concatenate(
            [
                region.carried
                + (region.along_walls if self.image or region.flux is not None else 0)
                for region in self.regions
            ]
        )
        # The heat through a good conductor is a small difference of its temperatures.
        fluid, sheet = self.regions[0], self.regions[-1]
        contrast = max(sheet.diffusivity / fluid.diffusivity / 100, 1) if self.image else 1
        right = self._preconditioned(-source)
        operator = LinearOperator(
            (len(right),) * 2, lambda x: self._preconditioned(self._transport @ (self._spread @ x))
        )
        tolerance = max(_TOLERANCE / contrast, 1e-12)
        step, failed = gmres(operator, right, rtol=tolerance, restart=60, maxiter=10)
        values = self._spread @ step
        needed = float(fluid.carried.sum())
        return Temperatures(values, self._transport @ values + source, needed, not failed)

    def decaying(self) -> Temperatures:
        """The shape φ of the temperature φ exp(-λx) that decays most slowly."""
        decays = zip(*(region.decay for region in self.regions), strict=True)
        terms, fluid = [self._transport, *map(_joined, decays)], self.regions[0]
        start = self._preconditioned(-np.concatenate([each.carried for each in self.regions]))
        rate, shape, settled = slowest_mode(
            lambda x: [self._preconditioned(term @ (self._spread @ x)) for term in terms],
            start,
            _TOLERANCE,
        )
        values = self._spread @ shape
        values *= -np.sign(fluid.carried @ values[: fluid.size])
        decay = rate * (terms[1] @ values + rate * (terms[2] @ values))
        # Every other mode changes its sign.
        inside, volumes = values[: fluid.cells], fluid.grid.volumes
        settled &= bool(volumes @ np.maximum(inside, 0) < 1e-3 * volumes @ abs(inside))
        supplied = self._transport @ values + decay
        return Temperatures(values, supplied, float(decay[: fluid.size].sum()), settled)

    @cached_property
    def wall_nodes(self) -> list[Indices]:
        starts = np.cumsum([0, *(region.size for region in self.regions)])
        return [
            np.arange(start + region.cells, start + region.size)
            for start, region in zip(starts, self.regions, strict=False)
        ]

    @cached_property
    def touching(self) -> Mask:
        """Of all nodes, the wall faces that lie on another region's."""
        return np.asarray(np.bincount(self._same)[self._same] > 1)

    @cached_property
    def far_side(self) -> Indices:
        """The sheet's faces that the next channel wets."""
        nodes = self.wall_nodes[-1] if self.image else np.empty(0, np.int64)
        return nodes[~self.touching[nodes]]

    @cached_property
    def _places(self) -> Floats:
        grids = [(region.grid, region.walls) for region in self.regions]
        return np.concatenate([np.r_[g.centres, g.face_centres[walls]] for g, walls in grids])

    @cached_property
    def _near(self) -> float:
        return 1e-7 * float(np.ptp(self._places, axis=0).max())

    @cached_property
    def _same(self) -> Indices:
        """For each node, the first that lies at its place."""
        walls, same = np.concatenate(self.wall_nodes), np.arange(len(self._places))
        pairs = walls[KDTree(self._places[walls]).query_pairs(self._near, output_type="ndarray")]
        same[pairs[:, 1]] = pairs[:, 0]
        return same

    @cached_property
    def _spread(self) -> Matrix:
        """From the unknowns to all nodes."""
        count = len(self._same)
        unknown = self._same == np.arange(count)
        unknown[self.far_side] = False
        for number, nodes in enumerate(() if self.image else self.wall_nodes):
            rooted = abs(self._places[nodes, 2]) < self._near
            unknown[nodes[~self.touching[nodes] & (rooted | (number == 0))]] = False
        nodes = picking(self._same, count)
        if self.image:
            nodes = nodes - picking(self.far_side, count).T @ self._imaged(self.image) @ nodes
        return sparse.csr_array(nodes[:, unknown])

    def _imaged(self, image: Motion) -> Matrix:
        """Interpolates the sheet's near side at the images of its far side's faces."""
        near = np.setdiff1d(self.wall_nodes[-1], self.far_side)
        periods = [p.motion.shift[:2] for p in self.regions[-1].grid.patches[:4:2] if p.motion]
        shifts = np.array([*product((-1, 0, 1), repeat=2)]) @ periods
        mesh = Delaunay((self._places[near, :2] + shifts[:, None]).reshape(-1, 2))
        at = image(self._places[self.far_side])[:, :2]
        triangles = mesh.find_simplex(at)
        affine = mesh.transform[triangles]
        shares = np.einsum("nij,nj->ni", affine[:, :2], at - affine[:, 2])
        weights = np.column_stack([shares, 1 - shares.sum(axis=1)]).ravel()
        entries = np.arange(len(at)).repeat(3), near[mesh.simplices[triangles].ravel() % len(near)]
        return sparse.csr_array((weights, entries), shape=(len(at), len(self._same)))

    @cached_property
    def _transport(self) -> Matrix:
        return _joined([region.transport for region in self.regions])

    @cached_property
    def _multigrid(self) -> Any:
        compact = _joined([region.compact for region in self.regions])
        matrix = sparse.csr_matrix(self._spread.T @ compact @ self._spread)
        matrix.indices, matrix.indptr = (
            a.astype(np.int32) for a in (matrix.indices, matrix.indptr)
        )
        # A second pass keeps the coarse cells connected, where conductivities differ widely.
        coarsening = "RS", {"second_pass": True}
        return pyamg.ruge_stuben_solver(matrix, CF=coarsening, max_coarse=300).aspreconditioner()

    def _preconditioned(self, residuals: Floats) -> Floats:
        """As temperatures, so that the metal's rows weigh no more than the fluid's."""
        return np.asarray(self._multigrid @ (self._spread.T @ residuals))


def _joined(blocks: Any) -> Matrix:
    return sparse.block_diag(blocks, format="csr")
