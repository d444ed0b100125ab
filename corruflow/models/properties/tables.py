"""Properties that a user states against temperature."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corruflow.errors import InputError
from corruflow.models.properties.substances import Floats

_THINNEST_OIL = 2e-3
"""In Pa s. Below about 2 cSt, Walther's form does not hold."""


@dataclass(frozen=True)
class Tabulated:
    """Values at two or more rising temperatures, continued beyond them along the end segments."""

    temperatures: tuple[float, ...]
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.values) < 2:
            raise InputError("needs two temperatures or more; or give one value, with none")
        if not all(0 < value < math.inf for value in self.values):
            raise InputError("has a value that is not finite and above 0")
        if min(np.diff(self.temperatures)) < 0.01:
            raise InputError("gives one temperature twice; keep one")

    def linear(self, temperatures: Floats) -> Floats:
        found = _extended(temperatures, np.array(self.temperatures), np.array(self.values))
        return np.asarray(np.clip(found, min(self.values) / 2, 2 * max(self.values)))

    def viscosity(self, temperatures: Floats) -> Floats:
        """Straight on the chart of ASTM D341 for an oil; else a power of the temperature.

        >>> oil = Tabulated((313.15, 373.15), (0.046, 0.0068))
        >>> round(float(oil.viscosity(np.array(333.15))), 4)
        0.0206
        """
        x, known, values = np.log(temperatures), np.log(self.temperatures), np.array(self.values)
        if values.min() < _THINNEST_OIL:
            return np.asarray(np.exp(np.clip(_extended(x, known, np.log(values)), -20, 20)))
        walther = _extended(x, known, np.log(np.log(1000 * values + 0.7)))
        return np.asarray((np.exp(np.exp(np.minimum(walther, 3))) - 0.7) / 1000)

    def integral(self, temperatures: Floats) -> Floats:
        """Of the linear values over temperature, from an arbitrary start."""
        return np.asarray(np.interp(temperatures, *self._integrated))

    @cached_property
    def _integrated(self) -> tuple[Floats, Floats]:
        grid = np.arange(0, 3000, 0.1)
        return grid, np.cumsum(0.1 * self.linear(grid - 0.05))


@dataclass(frozen=True)
class Kinematic:
    """A viscosity in m²/s."""

    value: float | Tabulated


def _extended(x: Floats, known: Floats, values: Floats) -> Floats:
    at = np.clip(np.searchsorted(known, x) - 1, 0, len(known) - 2)
    return np.asarray(values[at] + (x - known[at]) * (np.diff(values) / np.diff(known))[at])
