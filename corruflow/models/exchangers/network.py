"""An exchanger cut into cells, and the energy balances that join them.

A link is one piece of wall between a hot and a cold cell, and is a small exchanger of its own. A
cell's flow is shared among its links and mixed again at its outlet. Each outlet temperature is
then a weighted mean of inlet temperatures, so none overshoots, however long the cells are.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgbsv
from scipy.special import exprel

from corruflow.models.exchangers.streams import SIDES
from corruflow.models.properties.substances import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Network:
    """The nodes are the cells' outlets, followed by the headers before and after each pass."""

    cells: dict[str, Indices]
    """Each side's cells by pass, channel and step, with passes and steps in the flow's order."""
    links: dict[str, Indices]
    """Each link's cell on either side. All links have the same area."""
    parallel: NDArray[np.bool_]
    """The links along which the streams run the same way."""

    @cached_property
    def size(self) -> int:
        return sum(cells.size for cells in self.cells.values())

    @cached_property
    def headers(self) -> dict[str, Indices]:
        hot, cold = (len(self.cells[side]) + 1 for side in SIDES)
        return {"hot": self.size + np.arange(hot), "cold": self.size + hot + np.arange(cold)}

    @cached_property
    def nodes(self) -> dict[str, Indices]:
        return {side: np.append(self.cells[side], self.headers[side]) for side in SIDES}

    @cached_property
    def upstream(self) -> Indices:
        """The node at each cell's inlet."""
        found = np.empty(self.size, np.intp)
        for side, cells in self.cells.items():
            found[cells[..., 1:]] = cells[..., :-1]
            found[cells[..., 0]] = self.headers[side][:-1, None]
        return found

    @cached_property
    def walls(self) -> Indices:
        """How many links each cell has. An end channel's have one."""
        return np.bincount(np.concatenate(list(self.links.values())))

    def transfer(self, conductances: Floats, capacities: Floats) -> Floats:
        """Each link's heat per kelvin between its inlets: effectiveness times least capacity."""
        hot, cold = (conductances * (self.walls / capacities)[self.links[side]] for side in SIDES)
        counter = 1 / (1 / exprel(hot - cold) + hot)
        return np.asarray(conductances * np.where(self.parallel, exprel(-hot - cold), counter))

    @cached_property
    def _pattern(self) -> tuple[Any, ...]:
        """What `corrections` needs that depends only on the network."""
        size, hot, cold = self.size, self.links["hot"], self.links["cold"]
        own, other = np.concatenate([hot, cold]), np.concatenate([cold, hot])
        rows = np.concatenate([np.arange(size), own])
        columns = np.concatenate([self.upstream, self.upstream[other]])
        inner, outer = np.flatnonzero(columns < size), np.flatnonzero(columns >= size)
        band = int(abs(rows - columns)[inner].max())
        places = (columns * 3 * band + 2 * band + rows)[inner]  # as LAPACK stores a band
        fed = ((columns - size) * size + rows)[outer]
        turns = np.concatenate([headers[1:-1] for headers in self.headers.values()]) - size
        return own, other, band, inner, places, outer, fed, turns

    def corrections(
        self, residuals: Floats, transfer: Floats, flows: Floats, heat_capacities: Floats
    ) -> Floats:
        """The change of specific enthalpy at every node that closes its energy balance.

        It is Newton's step with the links' `transfer` held, so it is exact for constant properties.
        """
        size, count = self.size, len(residuals) - self.size
        own, other, band, inner, places, outer, fed, turns = self._pattern
        per_flow = np.concatenate([transfer, transfer]) / flows[own]
        kept = 1 - np.bincount(own, per_flow) / heat_capacities
        weights = np.concatenate([kept, per_flow / heat_capacities[other]])
        # The cells alone make a banded matrix. Solve for their response to each header that lies
        # between two passes; the inlets do not change.
        matrix = np.bincount(places, -weights[inner], (3 * band + 1) * size).reshape(size, -1).T
        matrix[2 * band] += 1
        feeds = np.bincount(fed, weights[outer], count * size).reshape(count, size)
        sources = np.vstack([feeds[turns], residuals[:size]]).T
        response = dgbsv(band, band, matrix, sources, overwrite_ab=True, overwrite_b=True)[2]
        mixed, coupling = np.zeros((count, len(turns) + 1)), np.eye(count)
        for side, cells in self.cells.items():
            last = cells[..., -1]
            shares = flows[last] / flows[last[0]].sum()
            mixed[self.headers[side][1:] - size] = (shares[..., None] * response[last]).sum(axis=1)
        coupling[:, turns] -= mixed[:, :-1]
        headers = np.linalg.solve(coupling, mixed[:, -1] + residuals[size:])
        return np.concatenate([response[:, :-1] @ headers[turns] + response[:, -1], headers])


@lru_cache(maxsize=128)
def stack(
    counts: tuple[int, int], passes: tuple[int, int], counterflow: bool, steps: int
) -> Network:
    """Hot and cold channels in turn. In counterflow the cold stream enters at the far end."""
    total, first_hot = sum(counts), int(counts[0] <= counts[1])
    numbers = np.arange(total * steps)  # along the shorter way, which keeps the band narrow
    grid = numbers.reshape(total, steps) if steps <= total else numbers.reshape(steps, total).T
    cells, forward = {}, np.empty(total, bool)
    for side, first, count in zip(SIDES, (first_hot, 1 - first_hot), passes, strict=True):
        opposed = side == "cold" and counterflow
        channels = np.arange(first, total, 2).reshape(count, -1)
        forward[channels] = (np.arange(count) % 2 == opposed)[:, None]
        ordered = np.where(forward[channels, None], grid[channels], grid[channels, ::-1])
        cells[side] = ordered[::-1] if opposed else ordered
    hot_first = (np.arange(total - 1) % 2 == first_hot)[:, None]
    links = {
        "hot": np.where(hot_first, grid[:-1], grid[1:]).ravel(),
        "cold": np.where(hot_first, grid[1:], grid[:-1]).ravel(),
    }
    return Network(cells, links, np.repeat(forward[:-1] == forward[1:], steps))


def crossflow(steps: int) -> Network:
    """Both streams unmixed. In a small enough cell, the flows' directions do not matter."""
    hot = 2 * np.arange(steps**2).reshape(steps, steps)
    cells = {"hot": hot[None], "cold": hot.T[None] + 1}
    return Network(cells, {"hot": hot.ravel(), "cold": hot.ravel() + 1}, np.zeros(hot.size, bool))
