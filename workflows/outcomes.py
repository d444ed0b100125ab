"""Read a case's result or failure from its folder, and clear it before another try."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from corruflow.files import write_json
from corruflow.postprocess.details import RESULT_FILE
from corruflow.simulation import records
from corruflow.simulation.case import Case
from corruflow.simulation.results import CaseResult, has_failed
from corruflow.simulation.solve import rows_of
from corruflow.workflows.logs import without_paths

_STOPPED = "stopped.json"


def damaged_files(folder: Path, result: CaseResult | None, keep: str) -> list[Path]:
    """The files of a case's result that are no longer as they were written."""
    if result is None:
        return [folder / RESULT_FILE] if (folder / RESULT_FILE).exists() else []
    return [] if keep == "results" else result.damaged_fields(folder)


def is_finished(case: Case, out: Path, keep: str) -> bool:
    result = CaseResult.read(folder := case.folder(out))
    return bool(result and result.rows_for(case) and not damaged_files(folder, result, keep))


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
    if (result := CaseResult.read(folder := case.folder(out))) is None:
        return
    if has_failed([result.flow_row]):
        (folder / RESULT_FILE).unlink()
    elif has_failed(result.rows.values()):
        replace(result, rows=result.solved_rows, log=None).write(folder)


def drop_meshes(cases: Iterable[Case], out: Path) -> None:
    """Remove the meshes of each geometry whose cases are all solved, with none failed."""
    needed: dict[Path, bool] = {}
    for case in cases:
        rows, folder = rows_of(case, out), case.mesh_folder(out)
        needed[folder] = needed.get(folder, False) or rows is None or has_failed(rows)
    for folder in (folder for folder, wanted in needed.items() if not wanted):
        shutil.rmtree(folder, ignore_errors=True)
