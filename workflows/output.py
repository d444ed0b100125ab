"""The output folder: its marker file, its format version and its lock."""

import fcntl
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from corruflow.errors import InputError
from corruflow.files import locked, sha256_of, write_json
from corruflow.simulation import records

FORMAT = 1
MARKER, PROVENANCE = "corruflow.json", "provenance.json"
SUMMARIES = ("results.csv", "fits.json", "report.html")
WORK = Path(".snakemake/corruflow")
"""What a run's jobs are told. It may hold absolute paths, so it goes when the run ends."""
_LOCK = ".corruflow.lock"
_LOCK_TRIES = 10
_LITTER = re.compile(
    r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory|\.git(keep|ignore)|\.keep|\.nfs\w+"
    r"|\.ipynb_checkpoints|lost\+found",
    re.IGNORECASE,
)
"""What file managers and file systems leave in a folder that its owner takes for empty."""


@contextmanager
def writing_to(out: Path) -> Iterator[None]:
    """Report the file system's errors as errors of the output folder."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be the output folder: {error.strerror}", file=out) from None


def is_marked(out: Path, marker: str, command: str) -> bool:
    """Whether the folder has a command's marker file. Raises if it has only other files."""
    with writing_to(out):
        if not out.exists():
            nearest = next(parent for parent in out.absolute().parents if parent.exists())
            if not nearest.is_dir():
                raise InputError(f"cannot be the output folder: {nearest} is a file", file=out)
            return False
        names = {path.name for path in out.iterdir()}
    # Snakemake makes its own folder first, and a killed start may leave half a marker.
    ours = (".snakemake", _LOCK, f".{marker}")
    others = sorted(name for name in names if not (name.endswith(ours) or _LITTER.fullmatch(name)))
    if marker not in names and others:
        raise InputError(
            f"holds files that 'corruflow {command}' did not write, such as {others[0]!r}; name a "
            "new or empty folder",
            file=out,
        )
    return marker in names


def check_folder(out: Path) -> dict[str, Any] | None:
    """The marker of our folder, or None for a new or empty one. Any other is refused."""
    with writing_to(out):
        marker = read_marker(out)
        if not marker and (out / MARKER).exists():
            problem = "is damaged, and the folder holds no cases; delete it, or name a new folder"
            raise InputError(problem, file=out / MARKER)
    if not marker:
        is_marked(out, MARKER, "run")
        return None
    if marker["format"] != FORMAT:
        remedy = "upgrade corruflow" if marker["format"] > FORMAT else "name a new or empty folder"
        raise InputError(
            f"is {marker['format']}, but this corruflow reads format {FORMAT}; {remedy}",
            "format",
            out / MARKER,
        )
    return marker


def read_marker(out: Path) -> dict[str, Any]:
    """The marker, or what other files tell of a lost one. Empty if the folder is not ours."""
    marker = records.read_record(out / MARKER) or {}
    return marker if _is_well_formed(marker) else _recovered_marker(out)


def write_marker(out: Path, marker: dict[str, Any]) -> None:
    write_json(out / MARKER, marker)


def summary_checksums(out: Path) -> dict[str, str]:
    """The SHA-256 with which each file at the top of the folder was written."""
    checksums = read_marker(out).get("checksums", {})
    return {name: checksums[name] for name in (*SUMMARIES, PROVENANCE) if name in checksums}


def note_summary(out: Path, name: str, *, finished: bool = True) -> None:
    """Record a file's checksum, or forget it while the file is still to change."""
    checksums = summary_checksums(out)
    checksums.pop(name, None)
    if finished:
        checksums[name] = sha256_of(out / name)
    write_marker(out, read_marker(out) | {"checksums": checksums})


def _is_well_formed(marker: dict[str, Any]) -> bool:
    if not isinstance(marker.get("format"), int):
        return False
    solvers, builds = marker.get("solvers", {}), marker.get("builds", [])
    return marker["format"] != FORMAT or (
        isinstance(marker.get("checksums", {}), dict)
        and isinstance(solvers, dict)
        and all(isinstance(versions, dict) for versions in solvers.values())
        and isinstance(builds, list)
        and all(isinstance(b, dict) and b.keys() >= {"fingerprint", "trials"} for b in builds)
    )


def _recovered_marker(out: Path) -> dict[str, Any]:
    record = records.read_record(out / PROVENANCE) or {}
    with suppress(KeyError, TypeError):
        versions = record["versions"]
        solvers = {name: versions[name] for name in ("openfoam", "gmsh") if name in versions}
        marker = {
            "format": record["format"],
            "solvers": {str(versions["numerics"]): solvers},
            "builds": record.get("builds", []),
        }
        if "corruflow" in versions and _is_well_formed(marker):
            return marker
    from corruflow.simulation.results import CaseResult  # it loads the solver's modules

    has_cases = any(CaseResult.read(folder) for folder in out.glob("cases/*/"))
    return {"format": FORMAT} if has_cases else {}


@contextmanager
def claimed(out: Path) -> Iterator[None]:
    """Mark the folder as an output folder, and lock other runs out while this process lives."""
    check_folder(out)
    with ExitStack() as stack:
        with writing_to(out):
            out.mkdir(parents=True, exist_ok=True)
            for tries_left in reversed(range(_LOCK_TRIES)):
                try:
                    stack.enter_context(locked(out / _LOCK, wait=False))
                    break
                except BlockingIOError:
                    if not tries_left:
                        raise _busy(out) from None
                    time.sleep(0.05)  # `status` holds it for an instant
            marker = check_folder(out) or {"format": FORMAT}
            if marker != records.read_record(out / MARKER):
                records.set_aside(out / MARKER)
                write_marker(out, marker)
        yield


def refuse_if_running(out: Path) -> None:
    if is_running(out):
        raise _busy(out)


def is_running(out: Path) -> bool:
    return is_held(out / _LOCK)


def is_held(lock: Path) -> bool:
    """Whether a living process holds the lock. Needs no right to write."""
    try:
        with lock.open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _busy(out: Path) -> InputError:
    return InputError(
        "another run is working in this folder; follow it with 'corruflow status', stop it, "
        "or name another folder",
        file=out,
    )
