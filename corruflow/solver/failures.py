"""Tell a failure of the machine, after which a case can go on later, from one of the case."""

import errno
import os
import re
import signal
import tempfile
from pathlib import Path

_STOPPED_FROM_OUTSIDE = {
    signal.SIGHUP,
    signal.SIGINT,
    signal.SIGKILL,
    signal.SIGTERM,
    signal.SIGUSR1,
    signal.SIGUSR2,
    signal.SIGXCPU,
}
_OVERFLOW = re.compile(r"sigFpe::sigHandler|signal:? (8\b|Floating point)", re.IGNORECASE)
_SIGNAL_OF_A_RANK = re.compile(r"(?:EXIT STRING: .*\(signal|KILLED BY SIGNAL:) (\d+)")
"""In the words of MPICH and of Intel MPI, whose exit status does not add 128."""
_NO_MEMORY = re.compile(r"bad_alloc|[Oo]ut of memory|oom.kill")
_FATAL_MESSAGE = re.compile(r"FOAM FATAL (?:IO )?ERROR.*?(?=FOAM (?:parallel|exit|abort)|\Z)", re.S)
_NOT_NUMERICAL = re.compile(r"FOAM FATAL IO ERROR|MPI_[A-Za-z]+|Pstream")


def check_disk(folder: Path) -> None:
    """Raise OSError unless there is room. Only writing shows a quota, or a lost file server."""
    with tempfile.TemporaryFile(dir=folder) as file:
        file.write(os.urandom(2**22))  # which no file system can compress
        file.flush()
        os.fsync(file.fileno())


def blame_the_machine(program: str, status: int, log: Path, *, ranks: int) -> None:
    """Raise OSError if the program did not fail by itself."""
    ended_by = -status if status < 0 else status - 128  # a shell or mpirun adds 128
    if ended_by == signal.SIGXFSZ:
        raise OSError(errno.ENOSPC, f"{program} found the disk full")
    check_disk(log.parent)
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 2**17))
        said = file.read().decode(errors="replace")
    # This comes first, since a launcher kills the other ranks when one has failed.
    if ended_by == signal.SIGFPE or _OVERFLOW.search(said) or _gave_up(program, said):
        return
    if "FOAM FATAL" not in said and (named := _SIGNAL_OF_A_RANK.search(said)):
        ended_by = int(named[1])
    if ended_by in _STOPPED_FROM_OUTSIDE:
        problem = f"{program} was killed, through no fault of the case"
        raise InterruptedError(errno.EINTR, f"{problem}; was it out of memory or time?")
    if _NO_MEMORY.search(said):
        raise OSError(errno.ENOMEM, f"{program} ran out of memory")
    last_words = said.rpartition("\nTime = ")[2]
    who = f"mpirun of {program}" if ranks > 1 else program
    problem = f"{who} ended with status {status}, through no fault of the case"
    raise OSError(errno.EIO, f"{problem}: {_complaint(last_words)}".removesuffix(": "))


def _gave_up(program: str, said: str) -> bool:
    """Whether a tool refused its input, or a solver stopped in the midst of its steps.

    Only OpenFOAM's own first message counts: what a launcher adds to it always names MPI.
    """
    fatal = _FATAL_MESSAGE.search(said)
    if fatal is None or _NO_MEMORY.search(fatal[0]):
        return False
    if not program.endswith("Foam"):
        return "IO ERROR" not in fatal[0]
    # A rank's message may overtake the first rank's lines.
    return "\nTime = " in said and not _NOT_NUMERICAL.search(fatal[0])


def _complaint(said: str) -> str:
    """The start of OpenFOAM's or Open MPI's first message, or else the end of the log."""
    first = re.search(r"FOAM FATAL|^-{70,}$", said, re.MULTILINE)
    words = " ".join(re.sub(r"[-*]{3,}", "", said[first.start() if first else 0 :]).split())
    return words[:300] if first else words[-300:]
