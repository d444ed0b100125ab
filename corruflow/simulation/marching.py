"""March a case until its numbers are good enough, with checkpoints to go on from."""

import json
import math
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from corruflow.errors import CaseError
from corruflow.files import replacing
from corruflow.postprocess import quantities as q
from corruflow.postprocess.monitors import History
from corruflow.solver.dictionaries import Files
from corruflow.solver.foam_case import FoamCase
from corruflow.solver.state import State

CHECKPOINT_SECONDS = 30.0
"""A shorter solve starts again instead, and so gives the very same digits."""


def march_until(
    case: FoamCase,
    files: Files,
    start: State,
    *,
    measure: Callable[[State], q.Numbers],
    enough: Callable[[History], bool],
    checkpoint: Path,
    only: str | None = None,
) -> History:
    """Measure each written time until it is `enough`, going on from any checkpoint."""
    history = _load(checkpoint)
    if history is None or _shapes(history.state) != _shapes(start):
        history = History(start)
    case.meter.seconds += history.seconds
    earlier, saved = history.times[-1] if history.times else 0, time.monotonic()
    began = saved - history.seconds / case.ranks
    with closing(case.march(files, history.state, only=only)) as snapshots:
        for snapshot in snapshots:
            change = _cumulative_velocity_change(history, snapshot.state, case)
            numbers = measure(snapshot.state) | {q.VELOCITY_CHANGE: change}
            if not all(math.isfinite(value) and abs(value) < 1e30 for value in numbers.values()):
                raise CaseError("the solution diverged", case.log(files))
            if history.samples and numbers.keys() - history.samples[-1].keys():
                # Every sample must hold every number, whichever of them a checkpoint had.
                history.samples = [numbers | sample for sample in history.samples]
            history.state = snapshot.state
            history.times.append(earlier + snapshot.time)
            history.samples.append(numbers)
            if case.flow.model == "resolved":
                history.mean = _blend(history.mean, snapshot.state, 3 / (len(history.times) + 2))
            if enough(history):
                break
            if time.monotonic() - saved > CHECKPOINT_SECONDS:
                saved = time.monotonic()
                history.seconds = case.ranks * (saved - began)
                _save(history, checkpoint)
        else:
            raise CaseError("the solver ended before its answer had settled", case.log(files))
    checkpoint.unlink(missing_ok=True)
    return history


def _cumulative_velocity_change(history: History, state: State, case: FoamCase) -> float:
    squares = ((state.cells["U"] - history.state.cells["U"]) ** 2).sum(axis=1)
    so_far = history.samples[-1][q.VELOCITY_CHANGE] if history.samples else 0
    return so_far + math.sqrt(np.average(squares, weights=case.grid.volumes))


def _blend(mean: State | None, new: State, weight: float) -> State:
    if mean is None or mean.flux is None or new.flux is None:
        return new
    return State(
        {name: old + weight * (new.cells[name] - old) for name, old in mean.cells.items()},
        mean.flux + weight * (new.flux - mean.flux),
        mean.gradient + weight * (new.gradient - mean.gradient),
    )


def _save(history: History, path: Path) -> None:
    arrays: dict[str, Any] = {}
    for kind, state in (("state", history.state), ("mean", history.mean)):
        if state is not None:
            named = state.cells | {"flux": state.flux, "gradient": state.gradient}
            arrays |= {f"{kind}/{name}": np.asarray(value) for name, value in named.items()}
    samples = [*map(q.stored_numbers, history.samples)]
    record = json.dumps([history.times, samples, history.seconds])
    with replacing(path) as scratch:
        np.savez(scratch, allow_pickle=False, record=record, cached_gradient=True, **arrays)


def is_earlier_checkpoint(path: Path) -> bool:
    """Whether a release wrote it that did not yet cache the gradient of velocity in steady flow."""
    with suppress(Exception), np.load(path) as stored:
        return "cached_gradient" not in stored
    return False


def _shapes(state: State) -> dict[str, tuple[int, ...]]:
    return {name: values.shape for name, values in state.cells.items()}


def _load(path: Path) -> History | None:
    """None unless the checkpoint is whole, which the archive's own checksums show."""

    def state(kind: str) -> State:
        named = {key.partition("/")[2]: arrays[key] for key in arrays if key.startswith(kind)}
        flux, gradient = named.pop("flux"), float(named.pop("gradient"))
        return State(named, flux, gradient)

    try:
        with np.load(path) as stored:
            arrays = dict(stored)
        times, samples, seconds = json.loads(str(arrays["record"]))
        mean = state("mean") if "mean/flux" in arrays else None
        return History(state("state"), times, [*map(q.restored_numbers, samples)], mean, seconds)
    except Exception:  # numpy and zipfile have a dozen ways to refuse a damaged file
        return None
