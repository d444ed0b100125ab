"""Two streams, and the most heat that the second law lets them exchange."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from corruflow.errors import InputError, under
from corruflow.models.laws.ranges import SIDE, concerning
from corruflow.models.properties import Fluid, celsius
from corruflow.models.properties.isobar import Isobar, isobar

SIDES = ("hot", "cold")
WARMING = {"hot": -1, "cold": 1}


@dataclass(frozen=True, kw_only=True)
class Stream:
    fluid: Fluid
    mass_flow: float
    inlet: float
    fouling: float = 0.0
    """In m²K/W, on the side's wetted area."""


@contextmanager
def on_side(side: str) -> Iterator[None]:
    """Say of a block's errors and range warnings which side they concern."""
    with under(side), concerning(side, SIDE):
        yield


def check_order(hot: float, cold: float) -> None:
    if hot <= cold:
        raise InputError(
            f"is {celsius(hot)}; it must be above the cold inlet, {celsius(cold)}", "hot.inlet"
        )


class Streams:
    """A hot and a cold stream, each with its properties between the two inlets."""

    def __init__(self, hot: Stream, cold: Stream, isobars: dict[str, Isobar] | None = None):
        """Many operating points may share `isobars` that span them all."""
        check_order(hot.inlet, cold.inlet)
        self.by_side = {"hot": hot, "cold": cold}
        self.isobars = dict(isobars or {})
        for side, own, other in (("hot", hot, cold), ("cold", cold, hot)):
            if side not in self.isobars:
                with on_side(side):
                    self.isobars[side] = isobar(own.fluid, own.inlet, other.inlet)
        grids = np.concatenate([table.temperatures for table in self.isobars.values()])
        self._grid = np.unique(np.clip([*grids, hot.inlet, cold.inlet], cold.inlet, hot.inlet))

    def __getitem__(self, side: str) -> Stream:
        return self.by_side[side]

    def heat(self, side: str, temperature: float | np.ndarray) -> np.ndarray:
        """What a stream has given or taken by the time it reaches a temperature."""
        stream, table = self[side], self.isobars[side]
        change = table.enthalpy(temperature) - table.enthalpy(stream.inlet)
        return np.asarray(WARMING[side] * stream.mass_flow * change)

    def outlet(self, side: str, duty: float, *, exact: bool = True) -> float:
        stream, table = self[side], self.isobars[side]
        change = WARMING[side] * duty / stream.mass_flow
        look_up = table.exact_temperature if exact else table.temperature
        found = float(look_up(float(table.enthalpy(stream.inlet)) + change))
        return min(max(found, self["cold"].inlet), self["hot"].inlet)

    def largest_duty(self, *, parallel: bool = False) -> tuple[float, float]:
        """The duty at which the streams' temperatures would meet, and the temperature there.

        In counterflow they may meet inside, where a heat capacity varies.
        """
        hot, cold = (self.heat(side, self._grid) for side in SIDES)
        if parallel:
            meeting = float(np.interp(0, cold - hot, self._grid))
            return float(self.heat("hot", meeting)), meeting
        at = np.argmin(hot + cold)
        return float(hot[at] + cold[at]), float(self._grid[at])

    def pinch(self, duty: float, *, parallel: bool = False) -> float:
        """The least difference between the streams, each mixed across its channels."""
        if parallel:
            return max(self.outlet("hot", duty) - self.outlet("cold", duty), 0.0)
        hot, cold = (self.heat(side, self._grid) for side in SIDES)
        given = np.clip(np.concatenate([hot, duty - cold]), 0, duty)
        warm = np.interp(given, hot[::-1], self._grid[::-1])
        return max(float(np.min(warm - np.interp(duty - given, cold, self._grid))), 0.0)
