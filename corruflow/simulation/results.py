"""A case's result.json: its rows, and the files of fields that go with them."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from corruflow.simulation import records
from corruflow.simulation.case import Case

FILE = "result.json"
_STATUSES = ("ok", "unconverged", "failed")


def read_result(folder: Path) -> dict[str, Any] | None:
    """The result in a case's folder, or None if it is missing, damaged or edited."""
    result = records.read_record(folder / FILE, folder.name)
    if result is None or records.CHECKSUM in result or _hangs_together(result, folder.name):
        return result
    return None


def write_result(folder: Path, result: Mapping[str, Any]) -> None:
    records.write_record(folder / FILE, result, folder.name)


def describe_fields(folder: Path) -> dict[str, Any]:
    """What a result records of the case's files for ParaView."""
    listed = records.digests(folder, sorted(folder.glob("[!.]*.vtu")))
    return {name: [(folder / name).stat().st_size, digest] for name, digest in listed.items()}


def damaged_fields(case: Case, out: Path, result: Mapping[str, Any]) -> list[Path]:
    """The files for ParaView that must be made again.

    Reading them all would take long in a large study, so one that has its size and is older than
    the result counts as whole. One that is gone along with the OpenFOAM cases was cleared away.
    """
    folder, damaged = case.folder(out), []
    listed = result.get("fields", {}) if records.CHECKSUM in result else {}
    for name in (name for name in listed if "/" not in name):
        size, digest = listed[name]
        try:
            found = (folder / name).stat()
        except FileNotFoundError:
            damaged += [folder / name] if any(folder.glob("*-level*/solved.json")) else []
            continue
        untouched = found.st_size == size and found.st_mtime <= (folder / FILE).stat().st_mtime
        if not untouched and records.changed_files(folder, {name: digest}):
            damaged.append(folder / name)
    return damaged


def _hangs_together(result: Mapping[str, Any], name: str) -> bool:
    """All that can be checked of an earlier release's result, which has no checksum."""
    try:
        rows = [result["flow_row"], *result["rows"]]
        whole = "log" in result and isinstance(result["details"], dict)
        return whole and all(row["case"] == name and _is_consistent(row) for row in rows)
    except (KeyError, TypeError, ArithmeticError):
        return False


def _is_consistent(row: Mapping[str, Any]) -> bool:
    if row["status"] not in _STATUSES or not isinstance(row["note"], str) or "prandtl" not in row:
        return False
    if row["status"] == "failed":
        return True
    twins = [(row["friction_darcy"], 4 * row["friction_fanning"])]
    if row["prandtl"] is not None:
        scale = row["reynolds"] * row["prandtl"] ** (1 / 3)
        twins.append((row["nusselt"], row["colburn_j"] * scale))
    return isinstance(row["model"], str) and all(math.isclose(*pair) for pair in twins)
