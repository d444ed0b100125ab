"""Run OpenFOAM's programs on a case folder, follow what they print, and see that they end."""

import ctypes
import errno
import math
import os
import select
import signal
import subprocess
import time
import uuid
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from corruflow.errors import SetupError, StepFailed
from corruflow.solver.failures import blame_the_machine
from corruflow.solver.installation import find_openfoam, preloading

SILENCE = "CORRUFLOW_SILENCE_SECONDS"
_USUAL_SILENCE, _SILENCE_PER_CELL = 120, 2e-3
"""In seconds. A step takes about a microsecond for each cell."""
_TICK = 0.05
# OpenFOAM takes its folder from PWD and aborts on spaces and quotes in it. This name for the
# same folder has none, and keeps absolute paths out of the logs.
_HERE = "/proc/self/cwd"
_MARK = "CORRUFLOW_PROGRAM"
_PR_SET_PDEATHSIG = 1
_LIBC = ctypes.CDLL(None)


@dataclass
class Meter:
    """Adds up the core-seconds of OpenFOAM's programs."""

    seconds: float = 0


@dataclass
class Silence:
    """How long a program has gone without finishing a step, and how long it may."""

    cells: int = 0
    report: Callable[[float], None] = lambda seconds: None
    seconds: float = 0

    def reset(self) -> None:
        self.seconds = 0

    def add(self, seconds: float, program: str) -> None:
        """Raise TimeoutError once the program must be taken to hang."""
        self.seconds += min(seconds, 1)  # a job that was suspended has not been silent
        self.report(self.seconds)
        if self.seconds > allowed_silence() + _SILENCE_PER_CELL * self.cells:
            raise TimeoutError(
                errno.ETIMEDOUT,
                f"{program} was silent for {self.seconds:.0f} s, and was ended; if this machine "
                f"is only slow, raise {SILENCE}",
            )


def allowed_silence() -> float:
    given = os.environ.get(SILENCE) or str(_USUAL_SILENCE)
    with suppress(ValueError):
        if 0 < float(given) < math.inf:
            return float(given)
    raise SetupError(f"{SILENCE} is {given!r}; it must be a number of seconds above 0, such as 600")


def signal_when_orphaned(which: signal.Signals) -> None:
    """Have the kernel send this process a signal when its parent dies."""
    _LIBC.prctl(_PR_SET_PDEATHSIG, which)


def follow(
    program: str,
    folder: Path,
    meter: Meter,
    silence: Silence,
    *,
    ranks: int = 1,
    options: Sequence[str] = (),
    libraries: Sequence[str] = (),
) -> Generator[str, None, None]:
    """Yield a program's lines as it prints them, and an empty one at each tick of the clock.

    The caller resets `silence` whenever the program makes headway. Closing the iterator ends the
    program and all that it has started. `libraries` are preloaded.
    """
    environment, mark = _environment(), uuid.uuid4().hex
    if ranks > 1:
        libraries = [*libraries, *find_openfoam().parallel_libraries()]
    own = {"PWD": _HERE, _MARK: mark} | preloading(environment, libraries)
    command = [program, *options]
    if ranks > 1:
        settings = [f"{name}={value}" for name, value in own.items()]
        # By its path, since a launcher may put another installation's folder first on PATH.
        proven = find_openfoam().which(program) or program
        command = ["mpirun", "-np", str(ranks), "env", *settings, proven, *options, "-parallel"]
        own = {"PWD": str(folder.resolve()), _MARK: mark}  # mpirun tells PWD to the other nodes
    log_path, started = folder / f"log.{program}", time.monotonic()
    # No stored file may hold this machine's paths.
    installed_at = environment.get("WM_PROJECT_DIR") and f"{environment['WM_PROJECT_DIR']}/"
    with log_path.open("w", encoding="utf-8") as log, _guard(mark) as guard:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment | own,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        try:
            ticked = started
            for line in _lines(process):
                log.write(line.replace(installed_at, ".../") if installed_at else line)
                if line:
                    yield line
                if (now := time.monotonic()) - ticked >= _TICK:
                    log.flush()
                    yield ""
                    silence.add(now - ticked, program)
                    ticked = now
        finally:
            serial = _end(process, guard, alone=ranks == 1)
            meter.seconds += serial if ranks == 1 else ranks * (time.monotonic() - started)
    if process.returncode:
        blame_the_machine(program, process.returncode, log_path, ranks=ranks)
        raise StepFailed([program, *options], process.returncode, log_path)


def run(program: str, folder: Path, meter: Meter, *options: str, cells: int = 0) -> str:
    """Run a tool to its end. The mesh's `cells` give it more time."""
    return "".join(follow(program, folder, meter, Silence(cells), options=options))


def _guard(mark: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        ["/bin/sh", Path(__file__).absolute().with_name("guard.sh"), f"{_MARK}={mark}"],
        cwd="/",
        env={"PATH": f"{os.defpath}:{os.environ.get('PATH', '')}"},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def _lines(process: "subprocess.Popen[bytes]") -> Iterator[str]:
    """Its lines, and an empty one whenever there is none, until it has ended."""
    assert process.stdout is not None
    pipe, rest = select.poll(), b""
    pipe.register(process.stdout, select.POLLIN)
    while True:
        if pipe.poll(1000 * _TICK):
            if not (chunk := os.read(process.stdout.fileno(), 2**16)):
                break
            *whole, rest = (rest + chunk).split(b"\n")
            yield from (line.decode(errors="replace") + "\n" for line in whole)
        elif _status(process):  # a launcher has failed, and left ranks that hold the pipe
            break
        yield ""
    yield rest.decode(errors="replace")
    while _status(process) is None:  # its output may go elsewhere
        time.sleep(0.002)
        yield ""


def _status(process: "subprocess.Popen[bytes]") -> int | None:
    """Its exit status or signal, or None while it lives. It is left for `_end` to collect."""
    found = os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    return None if found is None else found.si_status


def _end(
    process: "subprocess.Popen[bytes]", guard: "subprocess.Popen[bytes]", *, alone: bool
) -> float:
    """End a program and all that it has started, and return its own CPU seconds."""
    assert process.stdout is not None
    if alone:  # which spares the guard a wait. mpirun would take a second signal for impatience.
        os.kill(process.pid, signal.SIGTERM)
    process.stdout.close()
    guard.communicate()
    os.kill(process.pid, signal.SIGKILL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime


def _environment() -> dict[str, str]:
    return find_openfoam().environment | {
        # OpenFOAM frees and allocates whole fields in each step. Left to itself, glibc hands them
        # back to the kernel, and a fifth of the time goes on page faults.
        "MALLOC_MMAP_THRESHOLD_": str(2**25),
        "MALLOC_TRIM_THRESHOLD_": str(2**30),
    }
