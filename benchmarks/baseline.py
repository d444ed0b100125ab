"""The same OpenFOAM with tutorial settings, against which our speed is measured."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corruflow.geometry.checks import checked_grid
from corruflow.postprocess.monitors import monitor_for
from corruflow.postprocess.quantities import FRICTION
from corruflow.postprocess.settling import recent_range
from corruflow.simulation.marching import march_until
from corruflow.simulation.solve import rows_of, solve_case
from corruflow.solver import dictionaries
from corruflow.solver.foam_case import FoamCase
from corruflow.solver.physics import Flow
from corruflow.solver.process import Meter
from corruflow.solver.state import State

TUTORIAL = dictionaries.Relaxation(velocity=0.7, pressure=0.3, consistent=False)


class Run(NamedTuple):
    friction: np.ndarray
    """After every five iterations."""
    seconds: float
    cells: int


def solved(case, out):
    if rows_of(case, out) is None:
        solve_case(case, out, keep="results")
    return rows_of(case, out)[0]


def limit_of(case, out):
    return solved(replace(case, resolution="fine"), out)["friction_darcy"]


def baseline(case, out):
    """SIMPLE from rest, on the coarsest whole cell that is within 1 % of the limit."""
    limit, level, quick = limit_of(case, out), 2, dictionaries.RELAXATIONS[0]
    while abs(_single_grid(case, level, quick, out).friction[-1] / limit - 1) > 0.01:
        level += 1
    return _single_grid(case, level, TUTORIAL, out)


def _single_grid(case, level, relaxation, out):
    grid, meter = checked_grid(case.surface, case.domain, level), Meter()
    flow = Flow(reynolds=case.reynolds, diameter=case.surface.reference_diameter, model="laminar")
    files = dictionaries.steady_flow(grid, flow, relaxation, {}, 5)
    files["system/fvSolution"]["solvers"]["p"]["smoother"] = "GaussSeidel"
    count = len(grid.hexes)
    history = march_until(
        FoamCase(folder=out / "baseline", grid=grid, flow=flow, meter=meter),
        files,
        State({"U": np.zeros((count, 3)), "p": np.zeros(count)}),
        measure=monitor_for(case.surface, case.domain, grid, flow).flow_numbers,
        enough=lambda past: recent_range(past.series(FRICTION)) < 2e-4 * past.samples[-1][FRICTION],
        checkpoint=out / "baseline.npz",
    )
    return Run(np.array(history.series(FRICTION)), meter.seconds, count)
