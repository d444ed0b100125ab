"""Runs in steady flow: the flow itself, a scalar in it, and its residence times."""

from corruflow.errors import CaseError
from corruflow.postprocess.monitors import History
from corruflow.postprocess.settling import recent_range, time_average
from corruflow.simulation.cost import expected_iterations
from corruflow.simulation.runner import Runner
from corruflow.simulation.runs import FLOW, RunResult
from corruflow.simulation.stopping import SteadyRule
from corruflow.solver import dictionaries
from corruflow.solver.own_entries import EntryRejected
from corruflow.solver.physics import TRACER, WASHOUT
from corruflow.solver.process import Meter
from corruflow.solver.state import State


def solve_flow(runner: Runner, first: State) -> RunResult:
    attempts = [
        dictionaries.steady_flow(
            runner.grid, runner.flow, relaxation, runner.coupled_scalars, _interval(runner)
        )
        for relaxation in dictionaries.RELAXATIONS
    ]
    return _iterate(runner, FLOW, attempts, first)


def solve_scalar(runner: Runner, name: str, first: State) -> RunResult:
    diffusivity = runner.flow.diffusivity(name)
    attempts = [
        dictionaries.scalar_transport(name, diffusivity, _interval(runner), relaxation=relaxation)
        for relaxation in dictionaries.SCALAR_RELAXATIONS[name == TRACER]
    ]
    return _iterate(runner, name, attempts, first)


def wash_out(runner: Runner, first: State) -> RunResult:
    """The residence-time distribution: new fluid displaces the old for four mean times."""
    mean, meter = runner.monitors.mean_residence_time, Meter()
    diffusivity = runner.flow.diffusivity(TRACER)
    files = dictionaries.scalar_transport(WASHOUT, diffusivity, 2, step=mean / 50)
    history = runner.march(WASHOUT, files, first, lambda past: past.times[-1] > 3.99 * mean, meter)
    _, details = runner.monitors.describe(history, with_flow=False)
    return RunResult({}, {}, True, meter.seconds, details)


def _iterate(
    runner: Runner, run: str, attempts: list[dictionaries.Files], first: State
) -> RunResult:
    """Iterate until the numbers stand still, with safer settings each time that they do not."""
    meter, rule = Meter(), SteadyRule(runner.case)

    def enough(history: History) -> bool:
        share = history.times[-1] / expected_iterations(runner.case, runner.model)
        step = f"{run}, iteration {history.times[-1]:.0f}"
        runner.report(step, min(share, 0.9) if run == FLOW else 0.9)
        return rule.enough(history)

    last: History | CaseError
    for number in runner.store.attempts_left(run, len(attempts)):
        try:
            last = runner.march(run, attempts[number], first, enough, meter, number)
        except EntryRejected:
            raise
        except CaseError as error:
            last = error
            continue
        if rule.converged(last):
            break
    if isinstance(last, CaseError):
        cause = f"the solver failed or diverged with each of {len(attempts)} settings"
        raise CaseError(f"{cause} ({run}, grid level {runner.mesh.level}): {last.cause}", last.log)
    noise = {name: recent_range(last.series(name)) for name in last.samples[-1]}
    numbers, converged = last.samples[-1], rule.converged(last)
    if not converged:
        numbers = {name: time_average(last.series(name)).mean for name in numbers}
    derived, details = runner.monitors.describe(last, with_flow=run == FLOW)
    return RunResult(numbers | derived, noise, converged, meter.seconds, details)


def _interval(runner: Runner) -> int:
    """Iterations between samples: large domains change slowly, and are slow to write."""
    return 5 if runner.case.domain.periodic and runner.model == "laminar" else 10
