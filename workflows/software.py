"""The software that a job starts with. One folder never mixes two versions of a program."""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Collection
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from corruflow.errors import InputError, SetupError
from corruflow.files import locked, write_json
from corruflow.simulation import proof
from corruflow.simulation.case import NUMERICS_VERSION
from corruflow.solver.installation import find_openfoam
from corruflow.workflows.output import MARKER, WORK, read_marker

if TYPE_CHECKING:
    from corruflow.workflows.site import Site

Versions = dict[str, str]
# `module` is a shell function, which the /bin/sh that starts a job may not pass on.
_MODULES = """\
for init in "$MODULESHOME/init/bash" /etc/profile.d/{modules,lmod,z00_lmod}.sh; do
    if ! declare -F module >/dev/null && [[ -r $init ]]; then source "$init" >&2; fi
done"""


class Software(TypedDict):
    """What a machine would solve with."""

    versions: Versions
    proof: proof.Proof | None


def examine(trials: Collection[str], *, prove: bool) -> Software:
    """Raises SetupError if OpenFOAM lacks what the trials need, or with `prove` fails one."""
    if not prove:  # a proof begins with this
        proof.require(trials)
    try:
        mesher = version("gmsh")
    except PackageNotFoundError:  # a distribution's gmsh comes without Python's metadata
        import gmsh

        mesher = gmsh.__version__
    return {
        "versions": {"openfoam": find_openfoam().version, "gmsh": mesher},
        "proof": proof.prove(trials) if prove else None,
    }


def job_script(site: "Site", folder: str = ".") -> str:
    """The script with which every job starts. It runs in `folder`, a word of the shell."""
    python = "python" if site.container else shlex.quote(sys.executable)
    lines = ['step=("$@")', "set --"]  # OpenFOAM's bashrc takes arguments for settings
    lines.append(f"CDPATH= cd -- {folder} || exit")
    cache = os.environ.get("XDG_CACHE_HOME")  # Snakemake is given another
    lines.append(f"export XDG_CACHE_HOME={shlex.quote(cache)}" if cache else "unset XDG_CACHE_HOME")
    if site.setup:
        lines += [_MODULES, f"{{ {site.setup}\n}} >&2 || exit"]
    lines += [
        "export CORRUFLOW_PARENT=$PPID",
        "export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1",
        f'exec {python} -P -m corruflow.workflows.jobs "${{step[@]}}"',
    ]
    return "\n".join([*lines, ""])


def rehearse(site: "Site", trials: list[str]) -> Software:
    """The software that a job would find. Raises if it could not be trusted with the study.

    A cluster's build is proved by its jobs, since a login node may have another.
    """
    if not site.setup:
        return examine(trials, prove=not site.cluster)
    step = "examine" if site.cluster else "prove"
    command = ["bash", "-c", job_script(site), "setup", step, *trials]
    if site.cluster:
        command = ["/bin/sh", "-c", 'exec "$@"', "job", *command]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise SetupError(
            f"after the profile's setup, {site.setup!r}, this study cannot be solved: "
            f"{done.stderr.strip()[-600:] or f'it ended with status {done.returncode}'}"
        )
    found: Software = json.loads(done.stdout)
    return found


def recorded_versions(out: Path) -> dict[str, Versions]:
    """The software versions that the folder records, for each numerics version that it holds."""
    return dict(read_marker(out).get("solvers", {}))


def tied_versions(out: Path) -> Versions:
    """The versions with which the folder's cases of today's numerics were solved."""
    return recorded_versions(out).get(str(NUMERICS_VERSION), {})


def check_versions(out: Path, found: Versions) -> None:
    """Raise InputError if the folder is tied to another version of any of these programs."""
    recorded = found | tied_versions(out)
    if changed := [name for name in found if recorded[name] != found[name]]:
        then, now = (" and ".join(f"{n} {v[n]}" for n in changed) for v in (recorded, found))
        raise InputError(
            f"its cases were solved with {then}, and this is {now}. Results of two versions are "
            "not mixed: go back to the earlier one, or name a new folder",
            file=out,
        )


def untie_openfoam(out: Path) -> None:
    """Let a folder that has kept nothing of its OpenFOAM's go on with another."""
    marker = read_marker(out)
    marker.get("solvers", {}).get(str(NUMERICS_VERSION), {}).pop("openfoam", None)
    write_json(out / MARKER, marker)


def record(out: Path, found: Software) -> None:
    """Tie the folder to this software. Every job does, since a cluster's nodes may differ."""
    with locked(out / WORK / "versions.lock"):
        check_versions(out, found["versions"])
        before = read_marker(out)
        solvers = before.get("solvers", {}) | {str(NUMERICS_VERSION): found["versions"]}
        marker = before | {"solvers": solvers}
        if new := found["proof"]:
            builds = {build["fingerprint"]: build for build in marker.get("builds", [])}
            earlier = builds.get(new["fingerprint"], new)["trials"]
            builds[new["fingerprint"]] = {**new, "trials": earlier | new["trials"]}
            marker["builds"] = list(builds.values())
        if marker != before:
            write_json(out / MARKER, marker)
