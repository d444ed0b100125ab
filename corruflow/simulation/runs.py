"""What a solver run gave, and where it is kept so that no finished run is done again."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from corruflow.files import replacing
from corruflow.geometry.mesh.grid import Grid
from corruflow.postprocess import quantities as q
from corruflow.postprocess.details import Details
from corruflow.simulation import records
from corruflow.simulation.case import EDDIES_VERSION, LEAST_PECLET, RESOLVED_VERSION, Case, Heating
from corruflow.solver.state import State, StateReader, files_of_time, last_written

FLOW, DISTURBED = "flow", "disturbed"
"""The runs that solve the flow. Any other run is named after its scalar."""
FIELDS = "fields.vtu"
_RECORD, _MEAN = "solved.json", "mean.npz"


@dataclass(frozen=True)
class RunResult:
    numbers: q.Numbers
    noise: q.Numbers
    """Each number's error from iteration, or from averaging in time."""
    settled: bool
    seconds: float
    details: Details = field(default_factory=Details)
    has_checksums: bool = True
    """False for a run of an earlier release, whose fields may have been changed unseen."""


@dataclass(frozen=True)
class RunStore:
    """The runs of one model on one grid, in their case's folder."""

    case: Case
    out: Path
    model: str
    level: int

    def folder(self, run: str) -> Path:
        # A case that began steady has no version of the time-resolved numerics in its own name.
        version = str(RESOLVED_VERSION) if self.model == "resolved" else ""
        if version and self.case.surface.makes_eddies and run != DISTURBED:
            version += f".{EDDIES_VERSION}"
        name = f"{self.model}{version}-level{self.level}-{run}"
        # A temperature of the same name may have been stored at its own Prandtl number.
        suffix = f"-Pe{LEAST_PECLET}" if run in self._raised else ""
        return self.case.folder(self.out) / f"{name}{suffix}"

    @cached_property
    def _raised(self) -> set[str]:
        """The temperatures that are solved at a higher Prandtl number than their own."""
        heatings = [*self.case.heatings, *map(Heating, self.case.prandtl)]
        return {each.name for each in heatings if self.case.solved_prandtl(each) > each.prandtl}

    def checkpoint(self, run: str, attempt: int) -> Path:
        return self.folder(f"{run}{attempt}.checkpoint.npz")

    def attempts_left(self, run: str, count: int) -> range:
        """A checkpoint of a later attempt shows that the earlier ones have already failed."""
        begun = [attempt for attempt in range(count) if self.checkpoint(run, attempt).exists()]
        return range(max(begun, default=0), count)

    def load(self, run: str) -> RunResult | None:
        """A finished run, or None. One that someone has changed is set aside."""
        folder, record = self.folder(run), self._record(run)
        if record is not None and not records.changed_files(folder, record.get("files", {})):
            with suppress(KeyError):
                return RunResult(
                    q.restored_numbers(record["numbers"]),
                    q.restored_numbers(record["noise"]),
                    record["settled"],
                    record["seconds"],
                    record["details"],
                    has_checksums=records.CHECKSUM in record,
                )
        if (folder / _RECORD).exists():
            self.set_aside(run)
        return None

    def has_fields(self, run: str) -> bool:
        """Whether a run that was solved without OpenFOAM has left its file for ParaView."""
        return (self.folder(run) / FIELDS).exists()

    def set_aside(self, run: str) -> None:
        records.set_aside(self.folder(run))

    def save(self, run: str, result: RunResult) -> RunResult:
        """Record the run with the files that it has left. Returns it as `load` will give it."""
        folder, result = self.folder(run), replace(result, details=_plain(result.details))
        record: dict[str, Any] = {
            "numbers": q.stored_numbers(result.numbers),
            "noise": q.stored_numbers(result.noise),
            "seconds": result.seconds,
            "details": result.details,
            "settled": result.settled,
        }
        files = [path for name in (_MEAN, FIELDS) if (path := folder / name).exists()]
        if (folder / "system").exists():
            record["ranks"], record["time"] = ranks, time = last_written(folder)
            files += files_of_time(folder, ranks, time)
        record["files"] = records.digests(folder, files)
        records.write_record(folder / _RECORD, record, self._owner(run))
        return result

    def state(self, run: str, grid: Grid, names: list[str]) -> State:
        """The fields with which a finished run ended, whatever has been added to its folder."""
        folder, record = self.folder(run), self._record(run) or {}
        known = "time" in record
        ranks, time = (record["ranks"], record["time"]) if known else last_written(folder)
        return StateReader(folder, grid, ranks).read(time, names)

    def _record(self, run: str) -> dict[str, Any] | None:
        return records.read_record(self.folder(run) / _RECORD, self._owner(run))

    def _owner(self, run: str) -> str:
        return f"{self.case.name}/{self.folder(run).name}"

    def save_mean(self, mean: State) -> None:
        """Keep the time-mean fields of the flow, which OpenFOAM's own files do not hold."""
        with replacing(self.folder(FLOW) / _MEAN) as scratch:
            np.savez(scratch, allow_pickle=False, **mean.cells)

    def load_mean(self) -> State:
        with np.load(self.folder(FLOW) / _MEAN) as stored:
            return State(dict(stored))


def _plain(value: Any) -> Any:
    """Arrays as lists of six digits."""
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    return np.vectorize(lambda number: float(f"{number:.6g}"))(value).tolist()
