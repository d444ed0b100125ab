"""The software that affects results. One folder never mixes two versions of a program."""

from collections.abc import Collection
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TypedDict

from corruflow.errors import InputError
from corruflow.files import locked
from corruflow.simulation import proof
from corruflow.simulation.case import NUMERICS_VERSION
from corruflow.solver.installation import find_openfoam
from corruflow.workflows.output import WORK, read_marker, write_marker

Versions = dict[str, str]


class Software(TypedDict):
    """What a machine would solve with."""

    versions: Versions
    proof: proof.Proof | None


def examine(trials: Collection[str], *, prove: bool) -> Software:
    """Raises SetupError if OpenFOAM lacks what the trials need, or with `prove` fails one."""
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
    write_marker(out, marker)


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
            write_marker(out, marker)
