"""A perforated fin's passage: the fin's side is the planform, and layers cross the gap."""

import math
from dataclasses import dataclass

import numpy as np

from corruflow.geometry.fins.meshing import CellRun, doubled, from_wall, layers, mirror
from corruflow.geometry.mesh.blocks import Block, Edge, Edges, mesh_blocks
from corruflow.geometry.mesh.passage import (
    Floats,
    Indices,
    Motion,
    Planform,
    extrude,
    moved,
    welded,
)

_HOLE = 1
_CELLS_PER_EIGHTH = 2
_INSIDE_GROWTH = 3
_CORE = 0.5
"""The side of the square block in a quarter hole, in radii."""


@dataclass(frozen=True, kw_only=True)
class HoleColumn:
    """One period of a fin, made of tiles that each have a quarter hole in a corner."""

    radius: float
    rows: int
    period: float
    gap: float
    height: float
    thickness: float

    def quarter(self, level: int, *, metal: bool = False) -> tuple[Floats, Indices]:
        """From mid-fin to mid-gap, and from the floor to mid-height."""
        tiles = {low: self._tile(low, level, metal) for low in {True, self.rows == 1}}
        spacing = self.height / self.rows
        pieces = []
        for half_row in range(self.rows):
            centre = (self.period / 2, 0, (half_row // 2 + 0.5) * spacing)
            place = Motion(centre, (1, 1, 1 if half_row % 2 else -1))
            pieces.append(moved(*tiles[half_row == 0], place))
        return doubled(welded(pieces), mirror(0, self.period / 2))

    def quarter_count(self, level: int) -> int:
        side, along = _CELLS_PER_EIGHTH, self._along.cells
        in_fin, in_gap = (run.cells for run in self._across)
        hole = (side**2 + 2 * side) * (in_fin + in_gap)
        upward = self._upward(True).cells + (self.rows - 1) * self._upward(False).cells
        metal = self.rows * side * (2 * self._ring.cells + along) + upward * (side + along)
        return 2 * (self.rows * hole + metal * in_gap) * level**3

    @property
    def _frame(self) -> float:
        """Half the side of the square about the hole, in which cells follow the rim."""
        room = min(self.period, self.height / self.rows) / 2 - self.radius
        return self.radius + min(0.6 * room, self.radius)

    @property
    def _ring(self) -> CellRun:
        return from_wall(self._frame - self.radius, self.radius / 6, 1)

    @property
    def _along(self) -> CellRun:
        return from_wall(self.period / 2 - self._frame, self._frame / 2, 1).beside(self._finest)

    def _upward(self, on_floor: bool) -> CellRun:
        if on_floor:
            return self._from_floor.reversed.beside(self._finest)
        return from_wall(self._from_floor.length, self._frame / 2, 1).beside(self._finest)

    @property
    def _from_floor(self) -> CellRun:
        length = self.height / self.rows / 2 - self._frame
        return from_wall(length, min(self.gap, self.height) / 6, 1.5)

    @property
    def _finest(self) -> float:
        return min(run.finest for run in (self._ring, self._from_floor, *self._across))

    @property
    def _across(self) -> tuple[CellRun, CellRun]:
        """Graded toward the fin's face, where the rim's stresses are singular."""
        near = min(self.radius / 3, self.gap / 8)
        in_fin, in_gap = from_wall(self.thickness / 2, near, 1), from_wall(self.gap / 2, near, 2)
        finest = min(self._ring.finest, self._from_floor.finest)
        return in_fin.reversed.beside(finest), in_gap.beside(finest)

    def _tile(self, on_floor: bool, level: int, metal: bool) -> tuple[Floats, Indices]:
        planform = self._planform(self._upward(on_floor), level)
        across = layers(self._across, level)
        fluid = (planform.tags == _HOLE)[:, None] | (across[1:] + across[:-1] > self.thickness)
        points, hexes = extrude(planform, across, fluid != metal)
        # Swapping two axes turns the hexahedra inside out, and the roll turns them back.
        return points[:, [0, 2, 1]], np.roll(hexes, 4, axis=1)

    def _planform(self, upward: CellRun, level: int) -> Planform:
        origin, side = (0.0, 0.0), _CELLS_PER_EIGHTH * level
        core, rim, frame = (
            [(reach, 0.0), (diagonal * reach, diagonal * reach), (0.0, reach)]
            for reach, diagonal in (
                (_CORE * self.radius, 0.9),
                (self.radius, math.sqrt(0.5)),
                (self._frame, 1.0),
            )
        )
        blocks = [Block((origin, core[0], core[1], core[2]), (side, side), _HOLE)]
        edges: Edges = {}
        for k in range(3):
            edges[rim[k], core[k]] = Edge(growth=_INSIDE_GROWTH)
            edges[rim[k], frame[k]] = Edge(growth=self._ring.growth)
        for k in range(2):
            edges[rim[k], rim[k + 1]] = Edge(centre=origin)
            blocks += [
                Block((core[k], rim[k], rim[k + 1], core[k + 1]), (level, side), _HOLE),
                Block(
                    (rim[k], frame[k], frame[k + 1], rim[k + 1]), (self._ring.cells * level, side)
                ),
            ]
        xs = (0.0, self._frame, self.period / 2)
        ys = (0.0, self._frame, self.height / self.rows / 2)
        for k in range(3):
            edges[(xs[1], ys[k]), (xs[2], ys[k])] = Edge(growth=self._along.growth)
            edges[(xs[k], ys[1]), (xs[k], ys[2])] = Edge(growth=upward.growth)
        for i, j in ((1, 0), (0, 1), (1, 1)):
            corners = (xs[i], ys[j]), (xs[i + 1], ys[j]), (xs[i + 1], ys[j + 1]), (xs[i], ys[j + 1])
            counts = self._along.cells * level if i else side, upward.cells * level if j else side
            blocks.append(Block(corners, counts))
        return mesh_blocks(blocks, edges)
