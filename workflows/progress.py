"""What a run will cost, and how far it has got."""

import math
import re
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from corruflow.console import counted, forgiving
from corruflow.simulation.case import Case
from corruflow.simulation.cost import least_uncertainty, levels
from corruflow.simulation.results import has_failed
from corruflow.simulation.solve import rows_of
from corruflow.solver.physics import RANS_MODELS
from corruflow.workflows import slurm
from corruflow.workflows.session import Session
from corruflow.workflows.states import duration, progress_of

_PLAIN_LINE_SECONDS = 30
_TRUSTED_SECONDS = 10
"""After this long, the pace so far counts for as much as the estimate."""
_KEPT_SHARE = {"all": 1, "fields": 0.3, "results": 0}
_LEAST_MEGABYTES = 0.01


def cost_statement(session: Session) -> str:
    plan, total = session.plan, len(session.study.cases)
    head = counted(total, "case")
    if not plan.tasks:
        return f"{head}, with none left to solve."
    models = Counter(case.flow_model for case in session.pending)
    kinds = ", ".join(f"{number:,} {model}" for model, number in models.items())
    costs, cores = plan.costs.values(), session.site.cores
    work = sum(task.seconds * task.ranks for tasks in plan.bundles.values() for task in tasks)
    jobs = [*plan.schedule.mesh.values(), *plan.schedule.solve.values()]
    longest = max(job.seconds for job in jobs)
    if session.site.cluster:
        where = f"in {counted(len(jobs), 'job')} of up to {duration(longest)}"
    else:
        cores = cores or 1
        where = f"so {duration(max(work / cores, longest))} on {counted(cores, 'core')}"
    share = _KEPT_SHARE[session.study.keep]
    disk = sum(_LEAST_MEGABYTES + share * cost.disk_mb for cost in costs)
    return (
        f"{head}, {len(plan.tasks):,} to solve ({kinds}).\n"
        f"Estimated cost: {duration(work)} of core time, {where}; {_size(disk)} of disk.\n"
        f"Largest case: {max(cost.cells for cost in costs):,} cells, "
        f"{_size(max(cost.memory_mb for cost in costs))} of memory."
        + "".join(f"\n{line}" for line in _cautions(session.pending))
    )


def _cautions(cases: Sequence[Case]) -> Iterator[str]:
    """What the chosen models and the finest grids allowed cannot give, and the remedy."""
    if averaged := sum(case.flow_model in RANS_MODELS for case in cases):
        yield (
            f"In {counted(averaged, 'case')} a RANS model is chosen. It is often no quicker than "
            "resolving the flow, can take ten times this estimate, and can be 50 % out: prefer "
            "'model: auto'."
        )
    best = {
        case: least_uncertainty(case, levels(case)[-1])
        for case in cases
        if case.flow_model == "resolved"
    }
    remedy = "raise mesh.max_cells, or choose a narrower domain"
    if missed := [
        error
        for case, error in best.items()
        if not case.resolution and case.tolerance_of("resolved") < error < math.inf
    ]:
        low, high = (f"{100 * error:.0f}" for error in (min(missed), max(missed)))
        yield (
            f"In {counted(len(missed), 'time-resolved case')} the tolerance is out "
            f"of reach: f can be known to {low if low == high else f'{low} to {high}'} % at best. "
            f"Each stops at its best value; to do better, {remedy}."
        )
    if blind := sum(error == math.inf for error in best.values()):
        yield (
            f"In {counted(blind, 'time-resolved case')} the grids are too coarse for the "
            f"Reynolds number to give an error bar: {remedy} or a finer mesh.resolution."
        )


def _size(megabytes: float) -> str:
    return f"{max(megabytes, 1):.0f} MB" if megabytes < 1000 else f"{megabytes / 1000:,.1f} GB"


class Tally:
    """Counts a run's finished cases from their folders, wherever their jobs are."""

    def __init__(self, session: Session):
        self._out, self._started = session.out, time.monotonic()
        self._open = dict(session.plan.tasks)
        self._work = sum(task.seconds * task.ranks for task in self._open.values())
        self._cores = session.site.cores or len(session.plan.schedule.solve) or 1
        self._on_slurm = session.site.slurm is not None
        self.total, self.failed = len(self._open), 0
        self.waiting = ""
        """What the jobs wait for in Slurm's queue, while no time left can be known."""

    def look(self) -> tuple[int, str]:
        """The number of cases done, and a text with the failures and the time left."""
        left = longest = 0.0
        for name, task in list(self._open.items()):
            case, share = task.cases[0], 1.0
            if case.folder(self._out).exists():
                if rows := rows_of(case, self._out):
                    self.failed += has_failed(rows)
                    del self._open[name]
                    continue
                share -= progress_of(case, self._out).get("fraction", 0)
            left += share * task.seconds * task.ranks
            longest = max(longest, share * task.seconds)
        elapsed, done = time.monotonic() - self._started, self._work - left
        pace = (elapsed + _TRUSTED_SECONDS) / (done + _TRUSTED_SECONDS * self._cores)
        self.waiting = slurm.queue_note(self._out) if self._on_slurm and self._open else ""
        words = self.waiting or f"about {duration(max(left * pace, longest))} left"
        words = words if self._open else "writing the report"
        if self.failed:
            words = f"{self.failed} failed, {words}"
        return self.total - len(self._open), words


@contextmanager
def showing(session: Session) -> Iterator[Callable[[], None]]:
    """Yield a function that brings the display up to date: a bar, or lines in a batch log."""
    tally, screen = Tally(session), forgiving(sys.stderr)
    if not tally.total:
        yield lambda: None
    elif screen.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import BarColumn, Progress

        columns = (BarColumn(), "{task.completed:,.0f}/{task.total:,} cases,", "{task.description}")
        with Progress(*columns, console=Console(file=screen), auto_refresh=False) as bar:
            task = bar.add_task("starting", total=tally.total)

            def redraw() -> None:
                done, words = tally.look()
                bar.update(task, completed=done, description=escape(words), refresh=True)

            yield redraw
    else:
        last_done, last_time = -1, -float("inf")
        said: set[str] = set()

        def print_line() -> None:
            nonlocal last_done, last_time
            done, words = tally.look()
            due = done == tally.total or time.monotonic() - last_time > _PLAIN_LINE_SECONDS
            # Each new kind of wait is told at once, but not each change in the number of jobs.
            kind = re.sub(r"[\d,]+( jobs?)?", "", tally.waiting)
            if (due and done != last_done) or (kind not in said and done < tally.total):
                said.add(kind)
                print(f"{done:,}/{tally.total:,} cases, {words}", file=screen)
                last_done, last_time = done, time.monotonic()

        yield print_line
