"""The checks of `corruflow doctor`. Each runs in a scratch folder; it returns a text or raises."""

import os
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from corruflow.errors import CorruflowError, SetupError
from corruflow.simulation import proof, trials
from corruflow.solver.installation import find_openfoam, other_installations
from corruflow.solver.physics import RANS_MODELS

VERDICT = "verdict: "


def gmsh(folder: Path) -> str:
    from corruflow.geometry.chevron import Chevron
    from corruflow.geometry.domains import Cell
    from corruflow.geometry.export import export_mesh

    export_mesh(Chevron(angle=55, depth=0.002, pitch=0.006), Cell(), 2, folder / "mesh")
    return f"{version('gmsh')} meshed a chevron cell, and the mesh passed its checks"


def openfoam(folder: Path) -> str:
    found = find_openfoam()
    proof.require([trials.STEADY, trials.HEAT, trials.RESOLVED])
    place = found.environment.get("WM_PROJECT_DIR", "PATH")
    return f"{found.version} runs, from {place}{other_installations()}"


def solver(folder: Path) -> str:
    return _proved(trials.STEADY, trials.HEAT, trials.RESOLVED, *RANS_MODELS)


def function_objects(folder: Path) -> str:
    seen = _proved(trials.RESOLVED_HEAT)
    return f"{seen}, once their checksum stream was mended" if find_openfoam().sha1_fix() else seen


def mpi(folder: Path) -> str:
    return _proved(trials.TWO_RANKS)


def snakemake(folder: Path) -> str:
    (folder / "Snakefile").write_text('rule probe:\n    output: "made"\n    shell: "touch made"\n')
    os.environ |= {"XDG_CACHE_HOME": str(folder), "SLURM_CONF": os.devnull}  # as in a local run
    _run([sys.executable, "-m", "snakemake", "--cores", "1"], folder)
    if not (folder / "made").exists():
        raise SetupError("it ended without running its one rule")
    return f"{version('snakemake')} ran a rule"


def picture(folder: Path) -> str:
    from corruflow.postprocess.pictures import try_pictures

    try_pictures(folder)
    return f"pyvista {version('pyvista')} drew walls, streamlines and a wall map with no screen"


def slurm(folder: Path) -> str:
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


if __name__ == "__main__":
    try:
        print(VERDICT + globals()[sys.argv[1]](Path(sys.argv[2])))
    except Exception as error:  # whatever broke is the doctor's finding
        plain = isinstance(error, CorruflowError | OSError)
        print(VERDICT + (str(error) if plain else repr(error)))
        sys.exit(1)
