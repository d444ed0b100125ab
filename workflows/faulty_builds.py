"""Steady cases that an earlier release solved on a build whose viscous stress was wrong.

Those releases did not cache the gradient of velocity in steady flow, and some builds then give an
f that is up to a quarter too high. Their records are known by having no checksum.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from corruflow.errors import SetupError
from corruflow.simulation import proof, records
from corruflow.simulation.case import NUMERICS_VERSION
from corruflow.simulation.marching import is_earlier_checkpoint
from corruflow.solver.installation import find_openfoam
from corruflow.workflows.software import recorded_versions

_SOUND_VERSION = "v1912.200626"
"""Debian's, on which those releases were validated."""


def is_suspect(out: Path) -> bool:
    """Whether the folder's build may have had the fault. Nothing but its version was recorded."""
    version = recorded_versions(out).get(str(NUMERICS_VERSION), {}).get("openfoam")
    if version not in (None, _SOUND_VERSION):
        return True
    with suppress(SetupError):  # a finished folder opens where there is no OpenFOAM
        if version in (None, find_openfoam().version):
            return proof.misled_earlier_releases()
    return False


def unproven_work(folder: Path, result: dict[str, Any] | None, *, pending: bool) -> list[Path]:
    """What an earlier release's steady solver has left in a case's folder, and a run would use."""
    if result and records.CHECKSUM not in result and result["flow_row"].get("model") != "resolved":
        return [folder]
    return [
        path
        for path in (folder.glob("*-level*") if pending else ())
        if not path.name.startswith("resolved")
        and (records.lacks_checksum(path / "solved.json") or is_earlier_checkpoint(path))
    ]
