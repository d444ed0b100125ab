"""Graded runs of cells, and whole cells made from their mirror-symmetric pieces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, product

import numpy as np

from corruflow.geometry.mesh.blocks import Block, Edge, Edges, mesh_blocks
from corruflow.geometry.mesh.passage import (
    Boundary,
    Floats,
    Indices,
    Motion,
    Passage,
    Planform,
    moved,
    plane,
    welded,
)

_SLENDEREST = 900
"""A cell's longest side over its shortest. checkMesh allows 1000."""


@dataclass(frozen=True)
class CellRun:
    """A length in `cells` cells, whose spacing grows `growth` times from start to end."""

    length: float
    cells: int
    growth: float = 1

    @property
    def reversed(self) -> "CellRun":
        return CellRun(self.length, self.cells, 1 / self.growth)

    @property
    def finest(self) -> float:
        """The smallest spacing times the level, as the level grows."""
        growth = max(self.growth, 1 / self.growth)
        return self.length / self.cells * (math.log(growth) / (growth - 1) if growth > 1 else 1)

    def beside(self, finest: float) -> "CellRun":
        """This run, with more cells if any would be too slender next to the spacing `finest`."""
        widest = self.finest * max(self.growth, 1 / self.growth)
        needed = math.ceil(self.cells * widest / (_SLENDEREST * finest))
        return CellRun(self.length, max(self.cells, needed), self.growth)


def from_wall(length: float, near: float, density: float) -> CellRun:
    """A run whose spacing is about (`near` + distance from the start) / `density`.

    >>> from_wall(3, near=1, density=3)
    CellRun(length=3, cells=4, growth=4.0)
    """
    growth = 1 + length / near
    return CellRun(length, max(1, round(density * math.log(growth))), growth)


def cells_in(runs: Sequence[CellRun]) -> int:
    return sum(run.cells for run in runs)


def layers(runs: Sequence[CellRun], level: int) -> Floats:
    """The positions, from 0, that bound the cells of consecutive runs."""
    spacings = []
    for run in runs:
        sizes = run.growth ** np.linspace(0, 1, run.cells * level, endpoint=False)
        spacings.append(run.length * sizes / sizes.sum())
    return np.concatenate([[0], *spacings]).cumsum()


def lattice(columns: Sequence[CellRun], rows: Sequence[CellRun], level: int) -> Planform:
    """Mesh a rectangle from the origin. A block's tag is its column + its row * len(columns)."""
    xs, ys = ([0.0, *accumulate(run.length for run in runs)] for runs in (columns, rows))
    blocks: list[Block] = []
    edges: Edges = {}
    for (j, row), (i, column) in product(enumerate(rows), enumerate(columns)):
        a, b, c, d = (xs[i], ys[j]), (xs[i + 1], ys[j]), (xs[i + 1], ys[j + 1]), (xs[i], ys[j + 1])
        blocks.append(Block((a, b, c, d), (column.cells * level, row.cells * level), len(blocks)))
        edges[a, b] = edges[d, c] = Edge(growth=column.growth)
        edges[a, d] = edges[b, c] = Edge(growth=row.growth)
    return mesh_blocks(blocks, edges)


def mirror(axis: int, position: float) -> Motion:
    x, y, z = np.eye(3)[axis].tolist()
    return Motion(
        (2 * position * x, 2 * position * y, 2 * position * z), (1 - 2 * x, 1 - 2 * y, 1 - 2 * z)
    )


def doubled(piece: tuple[Floats, Indices], motion: Motion) -> tuple[Floats, Indices]:
    return welded([piece, moved(*piece, motion)])


def mirrored_cell(
    piece: tuple[Floats, Indices],
    *,
    period: float,
    span: float | None,
    mirrors: dict[int, float],
    symmetric: bool,
    boundaries: tuple[Boundary, ...] = (),
) -> Passage:
    """The piece between planes of symmetry, or the whole cell that its images make.

    `mirrors` has each plane's position by its axis. A span of None means closed sides.
    """
    periods = (Motion((period, 0, 0)),)
    unfolding = tuple(mirror(*where) for where in mirrors.items())
    if symmetric:
        planes = [*mirrors.items(), *([(1, 0.0)] if span else [])]
        return Passage(
            points=piece[0],
            hexes=piece[1],
            across=0.5 ** len(mirrors),
            periods=periods,
            boundaries=(*(plane("symmetry", *where) for where in planes), *boundaries),
            unfolding=unfolding,
        )
    for motion in unfolding:
        piece = doubled(piece, motion)
    sideways = (Motion((0, span, 0)),) if span else ()
    return Passage(
        points=piece[0], hexes=piece[1], periods=periods + sideways, boundaries=boundaries
    )
