"""Tiny cases with known answers, solved through the dictionaries that real cases use.

The square duct's answers are exact. The wavy duct adds inertia, pressure and slanted cells, and
has no exact answers: its known ones are those on which two independent builds agree, Debian's v1912
and conda-forge's v2412. They must be taken again when the dictionaries change.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from corruflow.errors import CaseError
from corruflow.geometry.mesh.faces import build_grid
from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import (
    Floats,
    Indices,
    Motion,
    Passage,
    Planform,
    clustered,
    extrude,
    plane,
)
from corruflow.postprocess import quantities as q
from corruflow.postprocess.observables import Monitor
from corruflow.postprocess.settling import recent_range
from corruflow.solver import dictionaries, start
from corruflow.solver.foam_case import FoamCase
from corruflow.solver.physics import Flow, temperature
from corruflow.solver.process import Meter
from corruflow.solver.state import State

STEADY, HEAT = "steady flow", "steady heat transfer"
RESOLVED, RESOLVED_HEAT = "time-resolved flow", "time-resolved heat transfer"
TWO_RANKS, UNCACHED = "two ranks", "steady flow of earlier releases"
"""The trials, besides one for each RANS model, which has the model's name."""

_SQUARE_F, _SQUARE_NU = "f Re of a square duct", "Nu of a square duct"
_WAVY_F, _WAVY_NU = "f of a wavy duct", "Nu of a wavy duct"
_EDDY_VISCOSITY, _CROSS_FLOW = "eddy viscosity in a wavy duct", "cross-flow in a wavy duct"
_EXACT_F, _EXACT_NU = 56.908, 3.608
"""Of a square duct: Darcy's f times Re, and Nu with H1 walls (Shah and London, 1978)."""
_STEADY_WAVY_F = 1.5896
Figures = dict[str, float]
"""A trial's numbers, by what they are in words."""
KNOWN: dict[str, Figures] = {
    STEADY: {_SQUARE_F: _EXACT_F, _WAVY_F: _STEADY_WAVY_F},
    HEAT: {_SQUARE_NU: _EXACT_NU, _WAVY_NU: 3.6435},
    RESOLVED: {
        _SQUARE_F: _EXACT_F,
        _WAVY_F: 0.08850,
        _EDDY_VISCOSITY: 2.3177,
        _CROSS_FLOW: 0.23849,
    },
    # v2412 solves the temperature once more at the start, which adds 0.2 %.
    RESOLVED_HEAT: {_SQUARE_NU: _EXACT_NU, _WAVY_NU: 5.14},
    "k-omega-sst": {_WAVY_F: 0.04331, _EDDY_VISCOSITY: 6.427},
    "realizable-k-epsilon": {_WAVY_F: 0.05794, _EDDY_VISCOSITY: 14.52},
    TWO_RANKS: {_WAVY_F: _STEADY_WAVY_F},
    UNCACHED: {_SQUARE_F: _EXACT_F},
}

_STEADY_REYNOLDS, _TURBULENT_REYNOLDS, _PRANDTL = 40, 4000, 2
_INTERVAL, _MOST_ITERATIONS, _SETTLED = 10, 500, 2e-4
_STEPS, _STEP = 20, 0.01
_QUICK_PRANDTL = 0.01
"""At which the square duct warms through within those steps."""
_T, _QUICK_T = temperature(_PRANDTL), temperature(_QUICK_PRANDTL)
_PERIOD = (Motion((1, 0, 0)),)


@dataclass(frozen=True)
class _Duct:
    """A periodic duct whose hydraulic diameter is taken as 1 m, with a flow in it."""

    grid: Grid
    reynolds: float = _STEADY_REYNOLDS
    model: str = "laminar"

    @cached_property
    def flow(self) -> Flow:
        temperatures = {_T: _PRANDTL, _QUICK_T: _QUICK_PRANDTL}
        return Flow(reynolds=self.reynolds, diameter=1, model=self.model, temperatures=temperatures)

    @cached_property
    def monitor(self) -> Monitor:
        return Monitor(self.grid, self.flow, None)

    def friction(self, state: State) -> float:
        return self.monitor.flow_numbers(state)[q.FRICTION]

    def nusselt(self, state: State, name: str = _T) -> float:
        return 1 / self.monitor.heat_numbers(state, name)[q.RESISTANCE.of(name)]

    def mean(self, values: Floats) -> float:
        return float(np.average(values, weights=self.grid.volumes))

    def steady_files(self) -> dictionaries.Files:
        relaxation = dictionaries.RELAXATIONS[0]
        return dictionaries.steady_flow(self.grid, self.flow, relaxation, {}, _INTERVAL)


@dataclass(frozen=True)
class Trials:
    """Runs the trials in a scratch folder. Each gives the numbers that `KNOWN` lists for it."""

    folder: Path
    meter: Meter

    def run(self, name: str) -> Figures:
        trials: dict[str, Callable[[], Figures]] = {
            STEADY: self._steady,
            HEAT: self._heat,
            RESOLVED: self._resolved,
            RESOLVED_HEAT: self._resolved_heat,
            TWO_RANKS: self._two_ranks,
            UNCACHED: self._uncached,
        }
        return trials[name]() if name in trials else self._rans(name)

    def _steady(self) -> Figures:
        return {
            _SQUARE_F: self._square.friction(self._square_flow) * _STEADY_REYNOLDS,
            _WAVY_F: self._wavy.friction(self._wavy_flow),
        }

    def _heat(self) -> Figures:
        def nusselt(duct: _Duct, flow: State) -> float:
            first = State(flow.cells | {_T: start.fresh_scalar(_T, duct.grid)}, flow.flux)
            files = dictionaries.scalar_transport(_T, duct.flow.diffusivity(_T), _INTERVAL)
            return duct.nusselt(self._settle(duct, files, first, duct.nusselt, only=_T))

        return {
            _SQUARE_NU: nusselt(self._square, self._square_flow),
            _WAVY_NU: nusselt(self._wavy, self._wavy_flow),
        }

    def _resolved(self) -> Figures:
        # The few steps at a high Re hardly feel the viscosity; a laminar duct does at once.
        laminar = _Duct(self._square.grid, model="resolved")
        duct, state = self._turbulent_steps({})
        return {
            _SQUARE_F: laminar.friction(self._steps(laminar, self._square_flow, {}))
            * _STEADY_REYNOLDS,
            _WAVY_F: duct.friction(state),
            _EDDY_VISCOSITY: duct.mean(state.cells["nut"]) / duct.flow.viscosity,
            _CROSS_FLOW: duct.mean((state.cells["U"][:, 1:] ** 2).sum(axis=1)) ** 0.5,
        }

    def _resolved_heat(self) -> Figures:
        laminar, flow = _Duct(self._square.grid, model="resolved"), self._square_flow
        cells = flow.cells | {_QUICK_T: start.fresh_scalar(_QUICK_T, laminar.grid)}
        warmed = self._steps(laminar, replace(flow, cells=cells), {_QUICK_T: _QUICK_PRANDTL})
        duct, state = self._turbulent_steps({_T: _PRANDTL})
        # As in a real case, this Nu is from the heat conducted through the walls.
        conducted = duct.monitor.heat_numbers(state, _T)[q.HEAT_BALANCE.of(_T)]
        return {
            _SQUARE_NU: laminar.nusselt(warmed, _QUICK_T),
            _WAVY_NU: conducted * duct.nusselt(state),
        }

    def _rans(self, model: str) -> Figures:
        duct = _Duct(self._wavy.grid, _TURBULENT_REYNOLDS, model)
        files = duct.steady_files()
        # It would take long to settle. Solved closely, its first iterations are the same anywhere.
        for solver in files["system/fvSolution"]["solvers"].values():
            solver["relTol"] = 1e-4
        state = self._first_written(duct, files, self._from_wavy_flow(duct))
        return {
            _WAVY_F: duct.friction(state),
            _EDDY_VISCOSITY: duct.mean(state.cells["nut"]) / duct.flow.viscosity,
        }

    def _two_ranks(self) -> Figures:
        duct, first = self._wavy, State(self._wavy_flow.cells)
        state = self._settle(duct, duct.steady_files(), first, duct.friction, ranks=2)
        return {_WAVY_F: duct.friction(state)}

    def _uncached(self) -> Figures:
        files = self._square.steady_files()
        del files["system/fvSolution"]["cache"]
        return {_SQUARE_F: self._square.friction(self._settle_square(files)) * _STEADY_REYNOLDS}

    @cached_property
    def _square(self) -> _Duct:
        """A quarter of it, between two planes of symmetry."""
        across = clustered(48, 0.5)[:25]
        points, hexes = _box(np.linspace(0, 1, 3), across, across)
        middles = plane("symmetry", 1, 0.5), plane("symmetry", 2, 0.5)
        passage = Passage(points=points, hexes=hexes, periods=_PERIOD, boundaries=middles)
        return _Duct(build_grid(passage, period=1, flow_area=0.25))

    @cached_property
    def _wavy(self) -> _Duct:
        points, hexes = _box(np.linspace(0, 1, 11), clustered(8, 1), clustered(8, 1))
        x, y, z = points.T
        wave = 0.08 * (np.sin(2 * np.pi * x + 2 * y) * (1 - z) + np.sin(2 * np.pi * x - 2 * y) * z)
        passage = Passage(points=np.column_stack([x, y, z + wave]), hexes=hexes, periods=_PERIOD)
        return _Duct(build_grid(passage, period=1, flow_area=1))

    @cached_property
    def _square_flow(self) -> State:
        return self._settle_square(self._square.steady_files())

    @cached_property
    def _wavy_flow(self) -> State:
        duct = self._wavy
        first = start.plug_flow(duct.grid, duct.flow)
        return self._settle(duct, duct.steady_files(), first, duct.friction)

    def _settle_square(self, files: dictionaries.Files) -> State:
        """It starts from the exact profile, since a plug would take hundreds of iterations."""
        duct, odd = self._square, np.arange(1, 60, 2)
        y, z = (np.sin(np.pi * np.outer(duct.grid.centres[:, k], odd)) / odd for k in (1, 2))
        speed = np.einsum("im,in,mn->i", y, z, 1 / np.add.outer(odd**2, odd**2))
        first = start.plug_flow(duct.grid, duct.flow)
        first.cells["U"][:, 0] = speed / duct.mean(speed)
        return self._settle(duct, files, first, duct.friction)

    def _from_wavy_flow(self, duct: _Duct) -> State:
        return State(start.plug_flow(duct.grid, duct.flow).cells | self._wavy_flow.cells)

    def _settle(
        self,
        duct: _Duct,
        files: dictionaries.Files,
        first: State,
        watched: Callable[[State], float],
        *,
        only: str | None = None,
        ranks: int = 1,
    ) -> State:
        case, series = self._case(duct, ranks), []
        with closing(case.march(files, first, only=only)) as snapshots:
            for snapshot in snapshots:
                series.append(watched(snapshot.state))
                settled = recent_range(series) < _SETTLED * abs(series[-1])
                if settled or snapshot.time >= _MOST_ITERATIONS:
                    return snapshot.state
        raise CaseError("the solver ended before its answer had settled", case.log(files))

    def _turbulent_steps(self, scalars: dict[str, float]) -> tuple[_Duct, State]:
        """Too few steps for chaos to part two builds, from a start that is the same on all."""
        duct = _Duct(self._wavy.grid, _TURBULENT_REYNOLDS, "resolved")
        cells = self._from_wavy_flow(duct).cells
        cells |= dict.fromkeys(scalars, duct.grid.centres[:, 0] - cells["U"][:, 0])
        first = start.perturb(State(cells), duct.grid, duct.flow, period=1)
        return duct, self._steps(duct, first, scalars)

    def _steps(self, duct: _Duct, first: State, scalars: dict[str, float]) -> State:
        files = dictionaries.resolved_flow(
            duct.grid, duct.flow, scalars, _STEP, _STEPS, safe=False, sharp_edges=False
        )
        # Releases differ in how they lengthen a step, and all must end at the same time.
        files["system/controlDict"]["adjustTimeStep"] = False
        return self._first_written(duct, files, first)

    def _first_written(self, duct: _Duct, files: dictionaries.Files, first: State) -> State:
        case = self._case(duct, 1)
        with closing(case.march(files, first)) as snapshots:
            for snapshot in snapshots:
                return snapshot.state
        raise CaseError("the solver ended before it had written a step", case.log(files))

    def _case(self, duct: _Duct, ranks: int) -> FoamCase:
        folder = self.folder / "trial"
        return FoamCase(
            folder=folder, grid=duct.grid, flow=duct.flow, meter=self.meter, ranks=ranks
        )


def _box(x: Floats, y: Floats, z: Floats) -> tuple[Floats, Indices]:
    """Made without gmsh, so that no answer depends on its version."""
    points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    first = np.arange(len(points)).reshape(len(x), len(y))[:-1, :-1].reshape(-1, 1)
    quads = first + np.array([0, len(y), len(y) + 1, 1])
    return extrude(Planform(points, quads, np.zeros(len(quads), np.int64)), z)
