"""How a pattern resists a flow of any speed and direction.

The pressure falls along x by r(u) u_x and along y by r'(u) u_y. Each resistance is that of a flow
along its own axis, at a speed to which the other component adds: sqrt(u_x² + a u_y²) for x.
In creeping flow the resistances are constant, and the law is exact.

Against cells of 25° to 45°, with the flow turned in steps of 15°, its mean error in f between the
axes is 1 % at Re 5, 8 % at Re 100 and 17 % at Re 1000. At Re 1000 it has only 0.6 of the friction
of a flow that is 15° steeper than the furrows of a 30° plate.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from corruflow.geometry.chevron import Chevron
from corruflow.geometry.mesh.passage import Floats
from corruflow.geometry.surface import Surface
from corruflow.models.atlas import atlas_law
from corruflow.models.laws import Point, SurfaceLaw
from corruflow.models.laws.ranges import trial

TURNED_CELLS = (1.46, 5.74, 0.89)
"""a at 45°, and its powers of cot β below and above: see studies/spreading/turned_cells.py."""
_DARCY, _RATIO = "friction_darcy", "mass_transfer_ratio"
_TURNING = (0.1, 0.9)
_LOG_REYNOLDS = np.linspace(math.log(1e-2), math.log(1e7), 145)
_SLOWEST = 1e-6
"""Over the mean speed. It keeps logarithms finite where the fluid stands."""


class Zone(NamedTuple):
    """A pattern, and the law of its Darcy f along the plate."""

    surface: Surface
    friction: Callable[[Point], Any]

    @property
    def is_known_across(self) -> bool:
        """Whether the atlas gives its resistance to a flow across the plate."""
        return isinstance(self.surface, Chevron)


def field_of(law: SurfaceLaw, surface: Surface) -> Zone:
    return Zone(surface, _darcy_of(law))


@cache
def _darcy_of(law: SurfaceLaw) -> Callable[[Point], Any]:
    return partial(lambda law, point: law.predict(_DARCY, *point), law)


@dataclass(frozen=True)
class Resistance:
    """Of one zone at one flow. Speeds are over that of an even flow."""

    log_speeds: Floats
    """Evenly spaced."""
    log_resistances: Floats
    """Along and across the plate, at those speeds."""
    cross_weights: tuple[float, float] = (1, 1)

    @property
    def along(self) -> float:
        """The fall of pressure in an even flow along the plate."""
        return math.exp(np.interp(0, self.log_speeds, self.log_resistances[0]))

    @property
    def anisotropy(self) -> float:
        """That of the same flow across the plate, over it."""
        return math.exp(np.interp(0, self.log_speeds, self.log_resistances[1])) / self.along

    def scaled(self, factor: float) -> "Resistance":
        return replace(self, log_resistances=self.log_resistances + math.log(factor))

    def __call__(self, velocity: Floats) -> tuple[Floats, Floats]:
        """The fall of pressure (2, n) at n velocities, and its derivatives (2, 2, n) by them."""
        weights, crossing = np.array(self.cross_weights)[:, None], velocity[::-1]
        squares = velocity**2 + weights * crossing**2 + _SLOWEST**2
        count, step = len(self.log_speeds), self.log_speeds[1] - self.log_speeds[0]
        place = (np.log(squares) / 2 - self.log_speeds[0]) / step
        below = np.clip(place, 0, count - 2).astype(np.intp)
        at = below + np.array([[0], [count]])
        lower = self.log_resistances.take(at)
        rise = self.log_resistances.take(at + 1) - lower
        resistances = np.exp(lower + (place - below) * rise)
        falls = resistances * velocity
        growth = falls * rise / (step * squares)
        own, other = resistances + growth * velocity, growth * weights * crossing
        return falls, np.array([[own[0], other[0]], [other[1], own[1]]])


def resistance_of(zone: Zone, reynolds: float, width: float | None) -> Resistance:
    """In units of Darcy f, so that an even flow along the plate meets the f of the zone's law.

    Few laws know a flow across the furrows, or one much slower or faster than their own. So a
    chevron takes only its level from its law, and the rest from the atlas.
    """
    surface, log_speeds = zone.surface, _LOG_REYNOLDS - math.log(reynolds)
    with trial():
        near = Point(surface, reynolds * np.exp([-0.25, 0, 0.25]), None, width)
        slower, level, faster = np.log(zone.friction(near))
    if not isinstance(surface, Chevron):
        slope = np.clip(1 + 2 * (faster - slower), 0, 1)
        return Resistance(log_speeds, np.tile(level + slope * log_speeds, (2, 1)))
    curves = _atlas_curves(surface, width)
    shift = level - np.interp(0, log_speeds, curves[0])
    return Resistance(log_speeds, curves + shift, cross_weights(surface.mean_angle))


def mixing_reach(surface: Surface, reynolds: float) -> float:
    """The coefficient of sideways dispersion, over the speed, in m.

    In each half period the fluid moves a span to one side. It turns to the other by the chance of
    the mass-transfer ratio, or by an even chance where that is not known.
    """
    turning = 0.5
    if isinstance(surface, Chevron):
        law, within = atlas_law(_RATIO), np.exp(_LOG_REYNOLDS[_solved()][[0, -1]])
        sines = replace(_equal(surface, surface.mean_angle), profile="sine", flat_fraction=None)
        with trial():
            turning = law.predict(_RATIO, sines, np.clip(reynolds, *within), None, None)
    turning = float(np.clip(turning, *_TURNING))
    return surface.span**2 / surface.period * (1 - turning) / turning


def cross_weights(angle: float, constants: Sequence[float] = TURNED_CELLS) -> tuple[float, float]:
    """The a of each axis. Across its axis, a plate is one of 90° less its angle."""
    weight, soft, hard = constants
    cotangent = 1 / math.tan(math.radians(angle))
    along, across = (weight * t ** (soft if t > 1 else hard) for t in (cotangent, 1 / cotangent))
    return along, across


@lru_cache(maxsize=256)
def _atlas_curves(plate: Chevron, width: float | None) -> Floats:
    """The logarithm of f Re along and across. Only the first feels the side walls and the apex.

    Beyond the atlas's range of Re each goes straight on.
    """
    law, curves = atlas_law(_DARCY), []
    for angle, between in ((plate.mean_angle, width), (90 - plate.mean_angle, None)):
        turned, known = _equal(plate, angle), _LOG_REYNOLDS[_solved()]
        with trial():
            values = np.log(law.predict(_DARCY, turned, np.exp(known), None, between)) + known
        values = np.maximum.accumulate(values)
        slope = min((values[-1] - values[-2]) / (known[-1] - known[-2]), 1)
        beyond = slope * np.maximum(_LOG_REYNOLDS - known[-1], 0)
        curves.append(np.interp(_LOG_REYNOLDS, known, values) + beyond)
    return np.array(curves)


def _equal(plate: Chevron, angle: float) -> Chevron:
    """Two plates of this angle, with a profile that the atlas knows."""
    profile = plate.profile if isinstance(plate.profile, str) else "sine"
    return replace(plate, angle=angle, second_angle=None, profile=profile)


@cache
def _solved() -> slice:
    """The places in the table that the atlas covers."""
    ends = atlas_law(_DARCY).reynolds_range(_DARCY, Chevron(angle=45, depth=0.002, pitch=0.006))
    assert ends is not None
    return slice(*np.searchsorted(_LOG_REYNOLDS, np.log(ends)))
