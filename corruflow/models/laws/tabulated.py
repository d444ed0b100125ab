"""A law on a fixed lattice of Re and Pr, for a solver that asks for many points."""

import math
from collections.abc import Callable
from functools import lru_cache
from operator import lt
from typing import Any

import numpy as np

from corruflow.geometry.surface import Surface
from corruflow.models.laws import Point
from corruflow.models.laws.ranges import trial

_PER_DECADE = (60.0, 8.0)
"""The points of Re and of Pr between which a solver interpolates a law."""
_SPARE = np.array([4, 0])


def tabulated(law: Callable[[Point], Any], point: Point) -> Any:
    """A law's values at many points, interpolated in logarithms. It gives no warning.

    This is quick, and it turns a law's jump at transition into a ramp on which a solver settles.
    """
    return _lattice(law, point.surface, point.width)(point.reynolds, point.prandtl)


class _Lattice:
    """A law's logarithm at fixed points of Re and Pr, over the span that has been asked for."""

    def __init__(self, law: Callable[[Point], Any], surface: Surface, width: float | None):
        self._law, self._surface, self._width = law, surface, width
        self._table = np.full(2, math.inf), np.full(2, -math.inf), np.empty((0, 0))
        """Its first and last places, and its values. Threads share it, so it is replaced whole."""

    def __call__(self, reynolds: Any, prandtl: Any) -> Any:
        x = np.log10(reynolds) * _PER_DECADE[0]
        y = np.zeros(1) if prandtl is None else np.log10(prandtl) * _PER_DECADE[1]
        row, column = np.floor(x), np.floor(y)
        lowest, highest = (row.min(), column.min()), (row.max() + 1, column.max() + 1)
        first, last, values = self._table
        if any(map(lt, lowest, first)) or any(map(lt, last, highest)):
            first, last = np.minimum(lowest - _SPARE, first), np.maximum(highest + _SPARE, last)
            axes = (
                10 ** (np.arange(a, b + 1) / n)
                for a, b, n in zip(first, last, _PER_DECADE, strict=True)
            )
            re, pr = np.meshgrid(*axes, indexing="ij")
            point = Point(self._surface, re, None if prandtl is None else pr, self._width)
            with trial():
                values = np.log(self._law(point))
            self._table = first, last, values
        stride = values.shape[1]
        corner = ((row - first[0]) * stride + (column - first[1])).astype(np.intp)

        def along_reynolds(at: Any) -> Any:
            below = values.take(at)
            return below + (x - row) * (values.take(at + stride) - below)

        found = along_reynolds(corner)
        if prandtl is not None:
            found += (y - column) * (along_reynolds(corner + 1) - found)
        return np.exp(found)


_lattice = lru_cache(maxsize=256)(_Lattice)
