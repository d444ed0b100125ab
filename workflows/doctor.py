"""Prove each part that corruflow needs by running it."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from corruflow.workflows import self_checks

_PATIENCE = 300
_LIBRARIES = "On Debian or Ubuntu, run: sudo apt-get install"


@dataclass(frozen=True, kw_only=True)
class Check:
    """The outcome of trying one part of the installation.

    Attributes:
        part: Its name, such as `gmsh` or `OpenFOAM`.
        required: Whether it must work for `corruflow doctor` to succeed.
        detail: What was seen, or why the part was not tried.
        remedy: What to do about a failure, if `detail` does not say.
    """

    part: str
    status: str
    """ok, failed, or untried."""
    required: bool
    detail: str
    remedy: str = ""


@dataclass(frozen=True)
class _Part:
    probe: Callable[[Path], str]
    remedy: str
    needs: tuple[str, ...] = ()


_PARTS = {
    "gmsh": _Part(
        self_checks.gmsh,
        f"{_LIBRARIES} libgl1 libglu1-mesa libgomp1 libxcursor1 libxft2 libxinerama1",
    ),
    "OpenFOAM": _Part(self_checks.openfoam, ""),  # these errors carry their own remedy
    "solver": _Part(self_checks.solver, "", needs=("OpenFOAM",)),
    "function objects": _Part(self_checks.function_objects, "", needs=("solver",)),
    "MPI": _Part(self_checks.mpi, "", needs=("solver",)),
    "Snakemake": _Part(self_checks.snakemake, "Install corruflow again, with its dependencies."),
    "pictures": _Part(self_checks.picture, f"{_LIBRARIES} libegl1 libgl1-mesa-dri libopengl0"),
    "Slurm": _Part(self_checks.slurm, "Run this on a login node, with Slurm's commands on PATH."),
}


def doctor(*, slurm: bool = False) -> list[Check]:
    """Check the installation by running gmsh, OpenFOAM, MPI, Snakemake and the renderer.

    Args:
        slurm: Also check Slurm, which contacts the cluster.

    Returns:
        One check for each part. A part that fails raises nothing.

    Examples:
        ```python
        for check in corruflow.doctor():
            print(check.part, check.status, check.detail)
        ```
    """
    return list(checks(slurm=slurm))


def checks(*, slurm: bool) -> Iterator[Check]:
    working = set()
    with tempfile.TemporaryDirectory(prefix="corruflow-doctor-") as scratch:
        for name, part in _PARTS.items():
            if name == "Slurm" and not slurm:
                detail = "only clusters need it; --slurm tries it"
                yield Check(part=name, status="untried", required=False, detail=detail)
            elif lacking := [need for need in part.needs if need not in working]:
                detail = f"it needs {' and '.join(lacking)}"
                yield Check(part=name, status="untried", required=True, detail=detail)
            else:
                check = _try(name, part, scratch)
                if check.status == "ok":
                    working.add(name)
                yield check


def _try(name: str, part: _Part, scratch: str) -> Check:
    """Check one part in a child process: without a graphics library, VTK crashes the process."""
    command = [sys.executable, "-P", "-m", self_checks.__name__, part.probe.__name__, scratch]
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE,
        )
    except subprocess.TimeoutExpired:
        detail = f"gave no answer in {_PATIENCE} seconds"
    else:
        detail = done.stdout.partition(self_checks.VERDICT)[2].strip()
        if done.returncode == 0:
            return Check(part=name, status="ok", required=True, detail=detail)
        detail = detail or f"crashed with status {done.returncode}. {done.stderr.strip()[-300:]}"
    return Check(part=name, status="failed", required=True, detail=detail, remedy=part.remedy)
