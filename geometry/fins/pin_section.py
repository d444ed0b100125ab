"""The outlines of pins, about the origin, with the flow along x."""

import math
from dataclasses import dataclass

import numpy as np

from corruflow.geometry.mesh.passage import Floats


@dataclass(frozen=True)
class Outline:
    """A round outline. Every section is its own mirror image in the x axis."""

    radius: float

    def reach(self, angles: Floats) -> Floats:
        """The distance from the axis to the outline, at angles measured from downstream."""
        return np.full_like(angles, self.radius)

    def points(self, angles: Floats) -> Floats:
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        return np.asarray(self.reach(angles)[:, None] * directions)

    @property
    def envelope(self) -> float:
        """The diameter of the circle that encloses the pin."""
        return 2 * self.radius

    @property
    def closest_pitch(self) -> float:
        """The smallest distance between two pins' centres that leaves room for a sound mesh."""
        return self.envelope * (1.15 if self.corners else 1.05)

    @property
    def area(self) -> float:
        return math.pi * self.radius**2

    @property
    def perimeter(self) -> float:
        return 2 * math.pi * self.radius

    @property
    def corners(self) -> tuple[float, ...]:
        """The angles of sharp edges, from 0 to π."""
        return ()

    @property
    def widest_step(self) -> float:
        """The largest angle of a cell that still follows the outline, on the coarsest grid."""
        return math.pi / 4

    def gap(self, x: float, y: float) -> float:
        """The shortest distance to the same pin at (x, y)."""
        return math.hypot(x, y) - self.envelope


@dataclass(frozen=True)
class _Shaped(Outline):
    def gap(self, x: float, y: float) -> float:
        centre, spread = np.full(2, math.atan2(y, x)), math.pi / 2
        centre[1] += math.pi
        for count in (91, 41, 41, 41):  # each pass closes in on the last one's nearest pair
            angles = centre[:, None] + np.linspace(-spread, spread, count)
            between = self.points(angles[0])[:, None] - self.points(angles[1]) - (x, y)
            distances = np.hypot(between[..., 0], between[..., 1])
            centre = angles[(0, 1), divmod(int(distances.argmin()), count)]
            spread *= 8 / count
        return float(distances.min())


@dataclass(frozen=True)
class Triangle(_Shaped):
    """Equilateral and pointing upstream; the radius reaches its corners."""

    def reach(self, angles: Floats) -> Floats:
        from_normal = (angles + math.pi / 3) % (2 * math.pi / 3) - math.pi / 3
        return np.asarray(self.radius / 2 / np.cos(from_normal))

    @property
    def area(self) -> float:
        return self.perimeter * self.radius / 4

    @property
    def perimeter(self) -> float:
        return 3 * math.sqrt(3) * self.radius

    @property
    def corners(self) -> tuple[float, ...]:
        return math.pi / 3, math.pi


@dataclass(frozen=True)
class Fluted(_Shaped):
    """A cosine about the mean radius, with a crest upstream."""

    flutes: int
    amplitude: float

    def reach(self, angles: Floats) -> Floats:
        waves = np.cos(self.flutes * (angles - math.pi))
        return np.asarray(self.radius * (1 + self.amplitude * waves))

    @property
    def envelope(self) -> float:
        return 2 * self.radius * (1 + self.amplitude)

    @property
    def area(self) -> float:
        return math.pi * self.radius**2 * (1 + self.amplitude**2 / 2)

    @property
    def perimeter(self) -> float:
        """
        >>> round(Fluted(1, flutes=6, amplitude=0.2).perimeter, 4)
        8.1571
        """
        phase = np.linspace(0, 2 * np.pi, 64, endpoint=False)
        rates = 1 + self.amplitude * np.cos(phase), self.amplitude * self.flutes * np.sin(phase)
        return 2 * math.pi * self.radius * float(np.hypot(*rates).mean())

    @property
    def widest_step(self) -> float:
        return math.pi / (2 * self.flutes)
