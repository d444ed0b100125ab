"""One ordinary OpenFOAM case folder: write it, march it, and leave it tidy."""

import errno
import re
import shutil
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Indices
from corruflow.solver import process
from corruflow.solver.conditions import write_state
from corruflow.solver.dictionaries import Files
from corruflow.solver.failures import blame_the_machine, check_disk
from corruflow.solver.foam_files import binary_list, header, write_dictionary
from corruflow.solver.installation import find_openfoam, place_library
from corruflow.solver.physics import Flow
from corruflow.solver.polymesh import write_polymesh
from corruflow.solver.state import State, StateReader

_STEP = re.compile(r"\bTime = ([\d.e+-]+)\s")
_MOST_STEPS_UNWRITTEN = 2000
"""Far more than lie between two writes, even where a shared disk is slow to show them."""


@dataclass(frozen=True)
class Snapshot:
    time: float
    state: State


@dataclass(frozen=True, kw_only=True)
class FoamCase:
    folder: Path
    grid: Grid
    flow: Flow
    meter: process.Meter
    ranks: int = 1
    report_silence: Callable[[float], None] = lambda seconds: None
    """Is told many times a second for how long the solver has not finished a step."""

    def march(
        self, files: Files, start: State, *, only: str | None = None
    ) -> Generator[Snapshot, None, None]:
        """Solve from `start`, and yield each time that is written. Closing stops the solver.

        The folder is left at the last time yielded, however far the solver had run ahead, so the
        outcome depends on no timing. With `only`, that scalar is solved, as T, in a frozen flow.
        """
        self._write(files, start, {only: "T"} if only else {})
        reader = StateReader(self.folder, self.grid, self.ranks)
        program = files["system/controlDict"]["application"]
        silence = process.Silence(len(self.grid.hexes), self.report_silence)
        lines = process.follow(
            program,
            self.folder,
            self.meter,
            silence,
            ranks=self.ranks,
            libraries=self._libraries(files),
        )
        kept = "0"
        try:
            with closing(lines):
                for written in _finished_times(lines, reader, silence):
                    state = self._read(reader, written, start, only)
                    _remove_times(reader, {kept} - {"0"})
                    kept = written
                    yield Snapshot(float(written), state)
            # A solver has no end of its own, so this is an mpirun that hid how its ranks ended.
            if self.ranks > 1:
                blame_the_machine(program, 0, self.log(files), ranks=self.ranks)
        except (ValueError, IndexError):  # OpenFOAM leaves half a file, and says nothing
            check_disk(self.folder)
            raise
        finally:
            _remove_times(reader, set(reader.times()) - {"0", kept})
            control = self.folder / "system" / "controlDict"
            control.write_text(re.sub(r"\nendTime .*", f"\nendTime {kept};", control.read_text()))

    def log(self, files: Files) -> Path:
        return self.folder / f"log.{files['system/controlDict']['application']}"

    def _read(self, reader: StateReader, time: str, start: State, only: str | None) -> State:
        if only is None:
            return reader.read(time, list(start.cells))
        solved = reader.read(time, ["T"], with_flux=False).cells["T"]
        return State(start.cells | {only: solved}, start.flux, start.gradient)

    def _write(self, files: Files, start: State, names: dict[str, str]) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        # A copy of its own: OpenFOAM's tools edit in place, and would reach through a link.
        write_polymesh(self.grid, self.folder / "constant" / "polyMesh")
        for name, entries in files.items():
            write_dictionary(self.folder / name, entries)
        write_state(self.folder, self.grid, self.flow, start, names)
        (self.folder / "case.foam").touch()
        if self.ranks > 1:
            decomposition = {"method": "manual", "manualCoeffs": {"dataFile": '"ranks"'}}
            write_dictionary(
                self.folder / "system" / "decomposeParDict",
                {"numberOfSubdomains": self.ranks} | decomposition,
            )
            ranks = binary_list(_ranks_of_cells(self.grid, self.ranks))
            (self.folder / "constant" / "ranks").write_bytes(header("labelList", "ranks") + ranks)
            # To make links it would change folder, and not find its way back by our PWD.
            cells = len(self.grid.hexes)
            process.run("decomposePar", self.folder, self.meter, "-copyUniform", cells=cells)

    def _libraries(self, files: Files) -> list[str]:
        fix = "functions" in files["system/controlDict"] and find_openfoam().sha1_fix()
        return [place_library(fix, self.folder)] if fix else []


def _finished_times(
    lines: Iterable[str], reader: StateReader, silence: process.Silence
) -> Iterator[str]:
    """Yield each time once all ranks have written it.

    The next time's folder proves that, whatever the log shows. The log proves it sooner: the first
    rank begins a step when it has written the one before, and ends it only along with the others.
    """
    begun = deque([0.0, 0.0], maxlen=1 if reader.ranks == 1 else 2)
    done, newest, unwritten = 0.0, "0", 0
    for line in lines:
        if step := _STEP.search(line):
            begun.append(float(step[1]))
            unwritten += 1
            silence.reset()
        elif line:
            continue
        times = reader.times()
        if times[-1] != newest:
            newest, unwritten = times[-1], 0
            silence.reset()
        if unwritten > _MOST_STEPS_UNWRITTEN:
            check_disk(reader.folder)
            raise OSError(errno.EIO, "the solver takes steps, but writes nothing into its case")
        for time in times:
            if done < float(time) < max(begun[0], float(newest)):
                done = float(time)
                yield time


def _remove_times(reader: StateReader, times: set[str]) -> None:
    for folder in reader.folders:
        for time in times:
            shutil.rmtree(folder / time, ignore_errors=True)


def _ranks_of_cells(grid: Grid, count: int) -> Indices:
    """Equal slabs. Periodic neighbours share a rank, or the temperature's jump would be lost."""
    axis = 0 if grid.with_role("inlet") else 1
    ranks = np.empty(len(grid.hexes), np.int64)
    ranks[np.argsort(grid.centres[:, axis], kind="stable")] = (
        np.arange(len(ranks)) * count // len(ranks)
    )
    cyclic = grid.with_role("cyclic")
    for _ in range(3):  # a corner cell has up to three periodic neighbours in a chain
        for one, other in zip(cyclic[::2], cyclic[1::2], strict=True):
            if one.motion is not None and one.motion.shift[0]:
                pair = grid.owner[one.faces], grid.owner[other.faces]
                ranks[pair[0]] = ranks[pair[1]] = np.minimum(ranks[pair[0]], ranks[pair[1]])
    return ranks
