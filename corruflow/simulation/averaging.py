"""Runs in time-resolved flow, averaged in time."""

from collections.abc import Callable

import numpy as np

from corruflow.errors import CaseError
from corruflow.postprocess import quantities as q
from corruflow.postprocess.monitors import History
from corruflow.postprocess.settling import time_average
from corruflow.simulation import cost
from corruflow.simulation.runner import Runner
from corruflow.simulation.runs import FLOW, RunResult
from corruflow.simulation.stopping import AveragingRule, check_stable, unsteadiness
from corruflow.solver import dictionaries
from corruflow.solver.own_entries import EntryRejected
from corruflow.solver.process import Meter
from corruflow.solver.state import State

_BIAS_OF_WARMING = 0.15
"""Times the share of the heat that is still being stored. H1 and isothermal Nu differ so much."""


def average_flow(runner: Runner, first: State) -> RunResult:
    """Follow the flow in time until its mean friction is known as well as the grid allows."""
    case, level, meter = runner.case, runner.mesh.level, Meter()
    rule, expected = AveragingRule(case, level), cost.expected_passes(case, level)

    def enough(history: History) -> bool:
        passes = history.times[-1] / case.flow_through_time
        share = passes / max(expected, 1.2 * passes)
        runner.report(f"flow, pass {passes:.0f} of about {passes / share:.0f}", share)
        return rule.enough(history)

    history, attempt = follow_in_time(runner, FLOW, first, enough, meter)
    assert history.mean is not None
    runner.store.save_mean(history.mean)
    averages = {each: time_average(history.evenly(each)) for each in history.samples[-1]}
    numbers = {each: average.mean for each, average in averages.items()}
    noise = {each: average.error for each, average in averages.items()}
    for name in runner.flow.temperatures:
        heat, its_noise = _heat(history, name)
        numbers, noise = numbers | heat, noise | its_noise
    derived, details = runner.monitors.describe(history, with_flow=True)
    derived[q.UNSTEADINESS] = unsteadiness(history, case.flow_through_time)
    derived[q.BLOW_UPS] = attempt
    passes = np.array(history.times) / case.flow_through_time
    details["history"] = {"passes": passes, "friction_darcy": history.series(q.FRICTION)}
    return RunResult(numbers | derived, noise, rule.converged(history), meter.seconds, details)


def follow_in_time(
    runner: Runner, run: str, first: State, enough: Callable[[History], bool], meter: Meter
) -> tuple[History, int]:
    """March a time-resolved flow, with safer settings after each blow-up. Those are counted."""
    grid = runner.grid
    step, interval = float(np.cbrt(grid.volumes.min())) / 20, 4 * runner.mesh.level
    # Whether a disturbance dies away is a fine matter, which keeps the short steps.
    makes_eddies = runner.case.surface.makes_eddies and run == FLOW
    if makes_eddies:
        interval = 3 * runner.mesh.level

    def checked(history: History) -> bool:
        check_stable(history)
        return enough(history)

    attempts = 3 if makes_eddies else 2
    for attempt in runner.store.attempts_left(run, attempts):
        files = dictionaries.resolved_flow(
            grid,
            runner.flow,
            runner.coupled_scalars,
            step,
            interval,
            safe=attempt == attempts - 1,
            sharp_edges=runner.case.surface.sharp_edges,
            makes_eddies=makes_eddies,
            damped=attempt > 0,
        )
        try:
            return runner.march(run, files, first, checked, meter, attempt), attempt
        except EntryRejected:
            raise
        except CaseError as error:
            cause = error.cause
    raise CaseError(cause, runner.foam_case(run, meter).log(files))


def _heat(history: History, name: str) -> tuple[q.Numbers, q.Numbers]:
    """Nu from the heat conducted through the walls, and a balance that counts the heat stored.

    The heat carried off matches the walls' only once the bulk has warmed, which takes far longer
    than the thermal layers need to settle.
    """
    conducted, lag = history.evenly(q.HEAT_BALANCE.of(name)), history.evenly(q.LAG.of(name))
    nusselt = time_average(conducted / history.evenly(q.RESISTANCE.of(name)))
    start, times = len(conducted) // 3, np.linspace(history.times[0], history.times[-1], len(lag))
    duration = times[-1] - times[start] or 1
    supplied = time_average(conducted)
    warming = (lag[start] - lag[-1]) / duration
    error = np.hypot(nusselt.error, _BIAS_OF_WARMING * warming * nusselt.mean)
    numbers = {
        q.RESISTANCE.of(name): 1 / nusselt.mean,
        q.HEAT_BALANCE.of(name): supplied.mean - warming,
        q.HEAT_SUPPLY.of(name): float(conducted[-len(conducted) // 6 :].mean()),
    }
    noise = {q.RESISTANCE.of(name): error / nusselt.mean**2, q.HEAT_BALANCE.of(name): 0.0}
    return numbers, noise
