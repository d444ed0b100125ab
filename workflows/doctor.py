"""Prove each part that corruflow needs by running it."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from corruflow.errors import CorruflowError, SetupError
from corruflow.simulation import proof, trials
from corruflow.solver.installation import find_openfoam, other_installations
from corruflow.solver.physics import RANS_MODELS

_VERDICT = "verdict: "
_PATIENCE = 300
_USUAL_TRIALS = (trials.STEADY, trials.HEAT, trials.RESOLVED)
_APT = "On Debian or Ubuntu, run: sudo apt-get install"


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


def _gmsh(folder: Path) -> str:
    from corruflow.geometry.chevron import Chevron
    from corruflow.geometry.domains import Cell
    from corruflow.geometry.export import export_mesh

    export_mesh(Chevron(angle=55, depth=0.002, pitch=0.006), Cell(), 2, folder / "mesh")
    return f"{version('gmsh')} meshed a chevron cell, and the mesh passed its checks"


def _openfoam(folder: Path) -> str:
    found = find_openfoam()
    proof.require(_USUAL_TRIALS)
    place = found.environment.get("WM_PROJECT_DIR", "PATH")
    return f"{found.version} runs, from {place}{other_installations()}"


def _function_objects(folder: Path) -> str:
    seen = _proved(trials.RESOLVED_HEAT)
    return f"{seen}, once their checksum stream was mended" if find_openfoam().sha1_fix() else seen


def _snakemake(folder: Path) -> str:
    (folder / "Snakefile").write_text('rule probe:\n    output: "made"\n    shell: "touch made"\n')
    os.environ |= {"XDG_CACHE_HOME": str(folder), "SLURM_CONF": os.devnull}  # as in a local run
    _run([sys.executable, "-m", "snakemake", "--cores", "1"], folder)
    if not (folder / "made").exists():
        raise SetupError("it ended without running its one rule")
    return f"{version('snakemake')} ran a rule"


def _picture(folder: Path) -> str:
    from corruflow.postprocess.pictures import try_pictures

    try_pictures(folder)
    return f"pyvista {version('pyvista')} drew walls, streamlines and a wall map with no screen"


def _slurm(folder: Path) -> str:
    if absent := [name for name in ("sbatch", "squeue", "sinfo") if not shutil.which(name)]:
        raise SetupError(f"{absent[0]} is not on PATH")
    partitions = _run(["sinfo", "--noheader", "--format=%R"], folder).split()
    return f"it answered, with the partitions {', '.join(dict.fromkeys(partitions))}"


def _proved(*names: str) -> str:
    errors = [
        abs(figure["found"] / figure["known"] - 1)
        for figures in proof.prove(names, again=True)["trials"].values()
        for figure in figures.values()
    ]
    return f"{', '.join(names)}: at most {max(errors):.2%} off the known answers"


def _run(command: list[str], folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise SetupError(done.stderr.strip()[-300:] or f"{command[0]} ended with an error")
    return done.stdout


@dataclass(frozen=True)
class _Part:
    probe: Callable[[Path], str]
    """Runs in a scratch folder, and returns what it saw or raises."""
    remedy: str = ""
    needs: tuple[str, ...] = ()


_PARTS = {
    "gmsh": _Part(_gmsh, f"{_APT} libgl1 libglu1-mesa libgomp1 libxcursor1 libxft2 libxinerama1"),
    "OpenFOAM": _Part(_openfoam),  # these errors carry their own remedy
    "solver": _Part(lambda _: _proved(*_USUAL_TRIALS, *RANS_MODELS), needs=("OpenFOAM",)),
    "function objects": _Part(_function_objects, needs=("solver",)),
    "MPI": _Part(lambda _: _proved(trials.TWO_RANKS), needs=("solver",)),
    "Snakemake": _Part(_snakemake, "Install corruflow again, with its dependencies."),
    "pictures": _Part(_picture, f"{_APT} libegl1 libgl1-mesa-dri libopengl0"),
    "Slurm": _Part(_slurm, "Run this on a login node, with Slurm's commands on PATH."),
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
    command = [sys.executable, "-P", "-m", __name__, name, scratch]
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
        detail = done.stdout.partition(_VERDICT)[2].strip()
        if done.returncode == 0:
            return Check(part=name, status="ok", required=True, detail=detail)
        detail = detail or f"crashed with status {done.returncode}. {done.stderr.strip()[-300:]}"
    return Check(part=name, status="failed", required=True, detail=detail, remedy=part.remedy)


if __name__ == "__main__":
    try:
        print(_VERDICT + _PARTS[sys.argv[1]].probe(Path(sys.argv[2])))
    except Exception as error:  # whatever broke is the doctor's finding
        plain = isinstance(error, CorruflowError | OSError)
        print(_VERDICT + (str(error) if plain else repr(error)))
        sys.exit(1)
