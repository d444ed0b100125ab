"""Everything that is measured on one grid of one case, whichever fields a state holds."""

from dataclasses import dataclass, field

import numpy as np

from corruflow.geometry.domains import Domain, Plate
from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Floats
from corruflow.geometry.surface import Surface
from corruflow.postprocess import quantities as q
from corruflow.postprocess.details import Details
from corruflow.postprocess.mixing import MixingMonitor, residence_times
from corruflow.postprocess.observables import Monitor
from corruflow.postprocess.through_flow import PlateMonitor, StripMonitor
from corruflow.solver.physics import TRACER, WASHOUT, Flow
from corruflow.solver.state import State


@dataclass
class History:
    """What a solve has given so far."""

    state: State
    times: list[float] = field(default_factory=list)
    samples: list[q.Numbers] = field(default_factory=list)
    mean: State | None = None
    """Of a time-resolved flow, weighted toward the end so that the start is forgotten."""
    seconds: float = 0

    def series(self, quantity: q.Quantity) -> list[float]:
        return [sample[quantity] for sample in self.samples]

    def evenly(self, quantity: q.Quantity) -> Floats:
        """The series at equal intervals. Steps shorten when the flow is fast, and would bias it."""
        times = np.linspace(self.times[0], self.times[-1], len(self.times))
        return np.interp(times, self.times, self.series(quantity))


def monitor_for(surface: Surface, domain: Domain, grid: Grid, flow: Flow) -> Monitor:
    common = grid, flow, surface.crossings(grid, domain)
    if isinstance(domain, Plate):
        return PlateMonitor(*common, surface, domain)
    return Monitor(*common) if domain.periodic else StripMonitor(*common, surface)


@dataclass(frozen=True)
class Monitors:
    monitor: Monitor

    @property
    def mean_residence_time(self) -> float:
        return float(self.monitor.grid.volumes.sum()) / self.monitor.grid.flow_area

    def measure(self, state: State, *, with_flow: bool) -> q.Numbers:
        """The numbers that are watched while the solver runs."""
        numbers = self.monitor.flow_numbers(state) if with_flow else {}
        for name in self.monitor.flow.temperatures:
            if name in state.cells:
                numbers |= self.monitor.heat_numbers(state, name)
        if TRACER in state.cells:
            numbers |= self._mixing.numbers(state)
        if WASHOUT in state.cells:
            numbers[q.WASHED_OUT] = self._mixing.monitor.port_mean(state, WASHOUT, "outlet")
        return numbers

    def describe(self, history: History, *, with_flow: bool) -> tuple[q.Numbers, Details]:
        """The numbers, profiles and maps that are taken once, at the end."""
        last, mean = history.state, history.mean or history.state
        numbers, details = {}, self.monitor.details(mean) if with_flow else Details()
        if with_flow and isinstance(self.monitor, StripMonitor):
            numbers = self.monitor.derived_numbers(mean)
        if TRACER in last.cells:  # averaging in time would look like mixing
            numbers[q.DIFFUSED_SHARE] = self._mixing.diffused_share(last)
            details |= self._mixing.details(last)
        if WASHOUT in last.cells:
            times = np.array(history.times) / self.mean_residence_time
            details["residence_time"] = residence_times(
                times, np.array(history.series(q.WASHED_OUT))
            )
        return numbers, details

    @property
    def _mixing(self) -> MixingMonitor:
        assert isinstance(self.monitor, StripMonitor), "a tracer needs an inlet"
        return MixingMonitor(self.monitor)
