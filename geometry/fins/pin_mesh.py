"""The planform of a pin array: rays from each pin to the border of the ground nearest to it."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from corruflow.geometry.fins.meshing import CellRun, from_wall
from corruflow.geometry.fins.pin_section import Outline
from corruflow.geometry.mesh.blocks import Block, Edge, Edges, Point, mesh_blocks
from corruflow.geometry.mesh.passage import Floats, Planform, welded

_REAR, _FRONT = 0, 1
_STEP = math.radians(20)
"""About the angle between rays at level 1, where nothing asks for less."""
_CORNER_GROWTH = 6
_LONGEST_BORDER = 1.6
"""Over its width. Rays would graze a longer one, so a plain block takes the rest."""


@dataclass(frozen=True, kw_only=True)
class PinArray:
    outline: Outline
    along: float
    across: float
    staggered: bool
    density: int
    """Multiplies the level: a 2-D mesh can afford more."""

    def half(self, level: int) -> Planform:
        """The cell from y = 0 to half the transverse pitch."""
        pin = self._half_pin(level * self.density)
        centre = (self.along / (1 if self.staggered else 2), self.across / 2)
        pieces = [(pin.points * (1, -1) + centre, pin.quads[:, ::-1])]
        if self.staggered:
            pieces += [
                (pin.points, pin.quads[pin.tags == _REAR]),
                (pin.points + np.array([2 * self.along, 0]), pin.quads[pin.tags == _FRONT]),
            ]
        points, quads = welded(pieces)
        return Planform(points, quads, np.zeros(len(quads), np.int64))

    def half_count(self, level: int) -> int:
        quarter = (len(self._border) - 1) * self._ray.cells
        if (margin := self._margin) is not None:
            quarter += margin.cells * (len(self._margin_side) - 1)
        return quarter * (4 if self.staggered else 2) * (level * self.density) ** 2

    @property
    def finest(self) -> float:
        """No more than the smallest spacing times the level."""
        clearance = self._nearest_border - self.outline.envelope / 2
        outward = self._outward(clearance).finest
        return min(outward / 2, self.outline.radius / len(self._border) / 4)

    @property
    def _ground(self) -> Point | None:
        """The rectangle that a quarter pin has to itself, unless its ground is a hexagon."""
        length, width = self.along, self.across / 2
        if not self.staggered or length >= 2 * width:
            return length / 2, width
        return (length, width / 2) if width >= 2 * length else None

    @cached_property
    def _corners(self) -> list[Point]:
        """Of the rear quarter's border, from the x axis to the y axis."""
        if self._ground:
            longest = _LONGEST_BORDER * min(self._ground)
            x, y = (side if side <= longest else min(self._ground) for side in self._ground)
            return [(x, 0.0), (x, y), (0.0, y)]
        length, width = self.along, self.across / 2
        long, short = max(length, width), min(length, width)
        side = (long**2 - short**2) / (2 * long)
        if side < 0.12 * short:  # too short a side for a cell of its own
            return [(length, 0.0), (0.0, width)]
        if length > width:
            return [(length - side, 0.0), (side, width), (0.0, width)]
        return [(length, 0.0), (length, side), (0.0, width - side)]

    @cached_property
    def _border(self) -> list[Point]:
        """Where the rays of level 1 end: evenly along each side, as the next pin has them."""
        nearest = self._nearest_border
        # The drag of close pins arises in their gaps, over the root of gap times radius.
        throat = math.sqrt(2 * (1 - self.outline.envelope / (2 * nearest)))
        step = min(_STEP, 0.6 * throat, self.outline.widest_step * self.density)
        ends = [self._corners[0]]
        for start, end in pairwise(self._corners):
            count = math.ceil(math.dist(start, end) / (step * nearest) - 0.3)
            least = 2 if len(self._corners) == 2 else 1
            ends += [(x, y) for x, y in np.linspace(start, end, max(count, least) + 1)[1:].tolist()]
        return ends

    @property
    def _nearest_border(self) -> float:
        if not self.staggered:
            return min(self.along, self.across) / 2
        return min(2 * self.along, self.across, math.hypot(self.along, self.across / 2)) / 2

    @property
    def _margin(self) -> CellRun | None:
        """What is left of a long rectangle beyond the border."""
        if self._ground is None or self._ground == self._corners[1]:
            return None
        short = min(self._ground)
        return from_wall(max(self._ground) - short, short, 2.5)

    @property
    def _margin_axis(self) -> int:
        return int(self._ground is not None and self._ground[1] > self._ground[0])

    @property
    def _margin_side(self) -> list[Point]:
        corner = self._border.index(self._corners[1])
        return self._border[corner:] if self._margin_axis else self._border[: corner + 1]

    @property
    def _near(self) -> float:
        return self.outline.radius / (20 if self.outline.corners else 3)

    @property
    def _ray(self) -> CellRun:
        longest = max(math.hypot(*corner) for corner in self._corners)
        run = from_wall(longest - self.outline.radius, self._near, 1.6)
        return CellRun(run.length, max(run.cells, 3), run.growth)

    def _roots(self, ends: list[Point]) -> Floats:
        """The angles at which the rays leave the pin. One leaves from each of its corners."""
        angles = np.array([math.atan2(y, x) for x, y in ends])
        if not self.outline.corners:
            return angles
        abeam = len(ends) // 2
        fixed = {0: 0.0, abeam: math.pi / 2, 2 * abeam: math.pi}
        for corner in self.outline.corners:
            if corner < math.pi:
                fixed[1 + int(abs(angles[1:abeam] - corner).argmin())] = corner
        rays = sorted(fixed)
        # Spread evenly along the flat sides, rays meet them more squarely than spokes would.
        anchors = self.outline.points(np.array([fixed[ray] for ray in rays]))
        x, y = (np.interp(angles, angles[rays], column) for column in anchors.T)
        return np.asarray(np.arctan2(y, x))

    def _half_pin(self, level: int) -> Planform:
        """About the origin, on the side of positive y."""
        ends = self._border + [(-x, y) for x, y in self._border[-2::-1]]
        angles = self._roots(ends)
        roots: list[Point] = [(x, y) for x, y in self.outline.points(angles).tolist()]
        # One cell along the wall cannot be graded, so at a corner it needs a thick cell outward.
        grading = 0.5 if level == 1 and self.outline.corners else 1
        edges: Edges = {
            (root, end): Edge(growth=self._outward(math.dist(root, end)).growth ** grading)
            for root, end in zip(roots, ends, strict=True)
        }
        blocks = []
        for k in range(len(ends) - 1):
            pair = slice(k, k + 2)
            edges[roots[k], roots[k + 1]] = self._wall(angles[pair], roots[pair], ends[pair])
            corners = roots[k], ends[k], ends[k + 1], roots[k + 1]
            tag = _REAR if k < len(ends) // 2 else _FRONT
            blocks.append(Block(corners, (self._ray.cells * level, level), tag))
        if (margin := self._margin) is not None:
            dx, dy = (0, margin.length) if self._margin_axis else (margin.length, 0)
            for tag, sign in ((_REAR, 1), (_FRONT, -1)):
                sides = [((sign * x, y), (sign * (x + dx), y + dy)) for x, y in self._margin_side]
                edges |= dict.fromkeys(sides, Edge(growth=margin.growth))
                blocks += [
                    Block((a, b, c, d), (margin.cells * level, level), tag)
                    for (a, b), (d, c) in pairwise(sides)
                ]
        return mesh_blocks(blocks, edges)

    def _wall(self, angles: Floats, roots: list[Point], ends: list[Point]) -> Edge:
        """The outline between two rays."""
        if not self.outline.corners:
            inner = self.outline.points(np.linspace(angles[0], angles[1], 13)[1:-1])
            return Edge(through=[(x, y) for x, y in inner.tolist()])
        for k in (0, 1):
            if np.isclose(angles[k], self.outline.corners).any():
                # The cell at a corner is a flat rhomboid, and too skew unless its sides are alike.
                outward = self._outward(math.dist(roots[k], ends[k])).finest
                wall = CellRun(math.dist(*roots), 1, _CORNER_GROWTH)
                while wall.finest > 2 * outward:
                    wall = CellRun(wall.length, 1, 1.5 * wall.growth)
                return Edge(growth=(wall.reversed if k else wall).growth)
        return Edge()

    def _outward(self, length: float) -> CellRun:
        return CellRun(length, self._ray.cells, 1 + length / self._near)
