"""Read a case's result or failure from its folder, and clear it before another try."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from corruflow.files import write_json
from corruflow.simulation import records, results
from corruflow.simulation.case import Case
from corruflow.simulation.solve import rows_in, rows_of
from corruflow.workflows.logs import without_paths

Row = dict[str, Any]
_STOPPED = "stopped.json"


def stored_result(case: Case, out: Path) -> dict[str, Any]:
    return results.read_result(case.folder(out)) or {}


def damaged_files(case: Case, out: Path, result: dict[str, Any] | None, keep: str) -> list[Path]:
    """The files of a case's result that are no longer as they were written."""
    if result is None:
        path = case.folder(out) / results.FILE
        return [path] if path.exists() else []
    return [] if keep == "results" else results.damaged_fields(case, out, result)


def is_finished(case: Case, out: Path, keep: str) -> bool:
    result = results.read_result(case.folder(out))
    return rows_in(result, case) is not None and not damaged_files(case, out, result, keep)


def has_failed(rows: list[Row] | None) -> bool:
    return any(row["status"] == "failed" for row in rows or ())


def record_stop(case: Case, out: Path, cause: str, log: str) -> None:
    """Record that a crash or a kill stopped the case. That is no result, so it is tried again."""
    with suppress(OSError):  # a full disk is one of the causes
        case.folder(out).mkdir(parents=True, exist_ok=True)
        write_json(case.folder(out) / _STOPPED, {"cause": without_paths(cause, out), "log": log})


def stop_of(case: Case, out: Path) -> dict[str, Any] | None:
    stop = records.read_record(case.folder(out) / _STOPPED) or {}
    return stop if stop.keys() == {"cause", "log"} else None


def forget_stop(case: Case, out: Path) -> None:
    for name in (_STOPPED, "progress.json"):
        (case.folder(out) / name).unlink(missing_ok=True)


def forget_failure(case: Case, out: Path) -> None:
    path = case.folder(out) / results.FILE
    if not (result := stored_result(case, out)):
        return
    if has_failed([result["flow_row"]]):
        path.unlink()
    elif has_failed(result["rows"]):
        kept = [row for row in result["rows"] if row["status"] != "failed"]
        results.write_result(case.folder(out), result | {"rows": kept, "log": None})


def drop_meshes(cases: Iterable[Case], out: Path) -> None:
    """Remove the meshes of each geometry whose cases are all solved, with none failed."""
    needed: dict[Path, bool] = {}
    for case in cases:
        rows, folder = rows_of(case, out), case.mesh_folder(out)
        needed[folder] = needed.get(folder, False) or rows is None or has_failed(rows)
    for folder in (folder for folder, wanted in needed.items() if not wanted):
        shutil.rmtree(folder, ignore_errors=True)
