"""One grid of a case: which runs give its flow and its scalars, and what each starts from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from corruflow.errors import CaseError
from corruflow.geometry.export import volume_mesh, wall_mesh
from corruflow.postprocess import quantities as q
from corruflow.simulation import averaging, steady
from corruflow.simulation.older_folders import is_usable_run
from corruflow.simulation.runner import Runner
from corruflow.simulation.runs import FLOW, RunResult
from corruflow.solver import start
from corruflow.solver.installation import find_openfoam
from corruflow.solver.own_entries import CONTROL
from corruflow.solver.physics import TRACER, WASHOUT
from corruflow.solver.state import State

if TYPE_CHECKING:
    import meshio

_SUSTAINED_UNSTEADINESS = 0.5
"""A flow whose unsteadiness is less is disturbed again on each grid."""


@dataclass(frozen=True)
class GridLevel:
    runner: Runner
    coarser: "GridLevel | None"

    @cached_property
    def flow(self) -> RunResult:
        runner, coupled = self.runner, self.runner.coupled_scalars
        if (stored := self._stored(FLOW)) and all(self._holds(stored, name) for name in coupled):
            return stored
        own = "functions" in runner.case.own_entries.get(CONTROL, {})
        if (coupled or own) and not find_openfoam().function_objects_work():
            what = f"heat transfer and mixing with model {runner.model}"
            raise CaseError(
                f"{what if coupled else 'your functions'} need OpenFOAM's function objects, which "
                "are broken in this build; use the one from openfoam.com"
            )
        solve = averaging.average_flow if runner.model == "resolved" else steady.solve_flow
        return runner.store.save(FLOW, solve(runner, self._start_of_flow()))

    def solve(self, name: str) -> tuple[str, RunResult]:
        """The run that holds the flow or a scalar, and its result.

        A steady laminar flow is solved once, and each scalar in a run of its own.
        """
        runner, flow = self.runner, self.flow
        if name == FLOW or name in runner.coupled_scalars:
            return FLOW, flow
        heating = next((h for h in runner.case.heatings if h.name == name and not h.is_plain), None)
        # Such a run has its fields only if the study that solved it kept them.
        incomplete = heating and runner.keeps_fields and not runner.store.has_fields(name)
        if (stored := self._stored(name)) and not incomplete:
            return name, stored
        if heating:
            from corruflow.simulation.heating import solve_heating  # scipy is slow to import

            return name, runner.store.save(name, solve_heating(runner, heating))
        first = self.state([])
        first.cells[name] = start.fresh_scalar(name, runner.grid)
        if name == WASHOUT:
            return name, runner.store.save(name, steady.wash_out(runner, first))
        if self.coarser and self.coarser._stored(name):
            first.cells[name] = self._mapped([name]).cells[name]
        return name, runner.store.save(name, steady.solve_scalar(runner, name, first))

    def state(self, scalars: Sequence[str]) -> State:
        """The solved flow, with those of the scalars that have been solved on this grid."""
        runner = self.runner
        coupled = [name for name in scalars if name in runner.coupled_scalars]
        state = runner.last_state(FLOW, ["U", "p", *runner.flow.turbulence(), *coupled])
        for name in scalars:
            if name not in coupled and self._stored(name):
                state.cells[name] = runner.last_state(name, ["T"]).cells["T"]
        return state

    def meshes_of_fields(self) -> tuple["meshio.Mesh", "meshio.Mesh"]:
        """The fluid and the walls with their fields. Those of a time-resolved flow are averages.

        A tracer stays as it last was, since averaging would look like mixing.
        """
        runner = self.runner
        state = self.state(list(runner.flow.scalars))
        if runner.model == "resolved":
            mean = runner.store.load_mean().cells
            state.cells |= {name: mean[name] for name in state.cells if name != TRACER}
        maps = runner.monitors.monitor.wall_maps(state, runner.case.prandtl)
        return volume_mesh(runner.grid, state.cells), wall_mesh(runner.grid, maps)

    def has_run(self, name: str) -> bool:
        """Whether the flow or a scalar is solved already."""
        if name not in self.runner.coupled_scalars:
            return self._stored(name) is not None
        stored = self._stored(FLOW)
        return stored is not None and self._holds(stored, name)

    def _holds(self, flow: RunResult, scalar: str) -> bool:
        is_heat = scalar in self.runner.flow.temperatures
        return not is_heat or q.HEAT_BALANCE.of(scalar) in flow.numbers

    def _stored(self, run: str) -> RunResult | None:
        stored = self.runner.store.load(run)
        if stored is None or is_usable_run(self.runner, run, stored):
            return stored
        self.runner.store.set_aside(run)
        return None

    def _start_of_flow(self) -> State:
        runner, coarser = self.runner, self.coarser
        grid, flow = runner.grid, runner.flow
        first = start.plug_flow(grid, flow)
        if coarser is not None:
            first = self._mapped([name for name in runner.coupled_scalars if name != WASHOUT])
        for name in runner.coupled_scalars:
            first.cells.setdefault(name, start.fresh_scalar(name, grid))
        if runner.model != "resolved":
            return first
        # The bulk of a periodic flow warms far too slowly to wait for.
        for name, prandtl in flow.temperatures.items() if runner.case.domain.periodic else ():
            first.cells[name] = (
                start.warmed(name, first, grid, coarser.flow.numbers[q.HEAT_SUPPLY.of(name)])
                if coarser
                else start.nearly_developed(grid, flow, prandtl)
            )
        if coarser is None or coarser.flow.numbers[q.UNSTEADINESS] < _SUSTAINED_UNSTEADINESS:
            return start.perturb(first, grid, flow, runner.case.surface.period)
        return first

    def _mapped(self, scalars: Sequence[str]) -> State:
        assert self.coarser is not None
        coarse, fine = self.coarser.runner.mesh, self.runner.mesh
        state = self.coarser.state(scalars)
        nearest = fine.nearest_cells(coarse)
        return start.map_fields(state, coarse.grid, fine.grid, self.runner.flow, nearest)
