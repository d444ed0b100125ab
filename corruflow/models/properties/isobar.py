"""A fluid's properties between two temperatures, tabulated for a solver."""

from functools import lru_cache
from typing import Any

import numpy as np

from corruflow.models.properties.fluid import KEYS, Fluid, Properties

_FAR = 3000.0


class Isobar:
    """From a stream's inlet toward a far temperature, as far as the fluid stays in its phase.

    Beyond that the properties are held, so that a solver's guess may pass where an answer may not.
    Each method takes a number or an array.
    """

    def __init__(self, fluid: Fluid, inlet: float, far: float, intervals: int = 100):
        self.fluid, self.span = fluid, fluid.span_of_phase(inlet)
        self.liquid = fluid.is_liquid(inlet)
        ends = np.clip(sorted((inlet, far)), *self.span)
        if ends[1] - ends[0] < 0.1:
            ends = np.clip(ends + np.array([-0.1, 0.1]), *self.span)
        grid = np.linspace(ends[0], ends[1], intervals + 1)
        enthalpies = fluid.enthalpy(grid)
        for _ in range(10):  # near the critical point, much of the heat lies within a kelvin
            wide = np.flatnonzero(np.diff(enthalpies) > 1.5 * np.ptp(enthalpies) / intervals)
            if wide.size:
                middles = (grid[wide] + grid[wide + 1]) / 2
                grid = np.insert(grid, wide + 1, middles)
                enthalpies = np.insert(enthalpies, wide + 1, fluid.enthalpy(middles))
        self.temperatures = grid
        self._logarithms = {key: np.log(fluid.look_up(key, grid)) for key in KEYS}
        first, last = (np.diff(enthalpies) / np.diff(grid))[[0, -1]]
        self._grid = np.r_[grid[0] - _FAR, grid, grid[-1] + _FAR]
        self._enthalpies = np.r_[
            enthalpies[0] - _FAR * first, enthalpies, enthalpies[-1] + _FAR * last
        ]

    def enthalpy(self, temperature: Any) -> Any:
        return np.interp(temperature, self._grid, self._enthalpies)

    def temperature(self, enthalpy: Any) -> Any:
        return np.interp(enthalpy, self._enthalpies, self._grid)

    def exact_temperature(self, enthalpy: float) -> float:
        """`temperature`, corrected by the fluid's own enthalpy where that is known."""
        found = float(self.temperature(enthalpy))
        if self.temperatures[0] < found < self.temperatures[-1]:
            found = float(self.temperature(2 * enthalpy - self.fluid.enthalpy(found)))
        return found

    def mean_heat_capacity(self, first: Any, second: Any) -> Any:
        middle, half = (first + second) / 2, np.maximum(abs(first - second) / 2, 1e-4)
        return (self.enthalpy(middle + half) - self.enthalpy(middle - half)) / (2 * half)

    def look_up(self, key: str, temperature: Any) -> Any:
        return np.exp(np.interp(temperature, self.temperatures, self._logarithms[key]))

    def at(self, temperature: Any) -> Properties:
        return Properties(**{key: self.look_up(key, temperature) for key in KEYS})

    def wall_factor(self, bulk: Any, wall: Any, exponent: float) -> Any:
        """(μ/μ at the wall)^exponent for a liquid, and 1 for a gas."""
        table = self.temperatures, self._logarithms["viscosity"]
        thinning = np.interp(bulk, *table) - np.interp(wall, *table)
        return np.exp(thinning * (exponent if self.liquid else 0))


isobar = lru_cache(maxsize=64)(Isobar)
