"""Solve one case into its folder, from wherever it had got to."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from corruflow.errors import CaseError
from corruflow.files import locked
from corruflow.geometry.domains import Pair
from corruflow.geometry.export import export_fields, export_walls
from corruflow.simulation import cost, records, results
from corruflow.simulation.assessment import (
    Assessment,
    assess_flow,
    assess_heat,
    assess_mixing,
    assess_pair,
)
from corruflow.simulation.case import Case, Heating
from corruflow.simulation.earlier_rows import with_verdicts
from corruflow.simulation.meshes import get_mesh
from corruflow.simulation.refinement import GridRefinement, refine_flow
from corruflow.simulation.series import GridSeries
from corruflow.solver.physics import TRACER, temperature

Row = dict[str, Any]


def prepare_meshes(cases: Sequence[Case], out: Path) -> None:
    """Build the grids that one geometry's cases are sure to need."""
    wanted = {
        (case.flow_model, tuple(cost.levels(case)[: cost.fewest_grids(case.flow_model)]))
        for case in cases
    }
    for model, levels in sorted(wanted):
        with suppress(CaseError):  # each case meets it again, and reports it
            meshes = [get_mesh(cases[0], out, level, model) for level in levels]
            for coarse, fine in pairwise(meshes):
                fine.nearest_cells(coarse)


def rows_of(case: Case, out: Path) -> list[Row] | None:
    """The stored rows of the case's heatings, or None if any is missing."""
    return rows_in(results.read_result(case.folder(out)), case)


def rows_in(result: dict[str, Any] | None, case: Case) -> list[Row] | None:
    if result is None:
        return None
    if not case.prandtl:
        return [with_verdicts(result["flow_row"])]
    stored = _by_heating(result)
    return [stored[each] for each in case.heatings] if stored.keys() >= {*case.heatings} else None


def solve_case(case: Case, out: Path, *, ranks: int = 1, keep: str = "all") -> None:
    """Write result.json. A failure of the case is a result; one of the machine raises."""
    folder = case.folder(out)
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder / ".solving"):
        if (earlier := results.read_result(folder)) is None:
            records.set_aside(folder / results.FILE)
            earlier = {"rows": []}
        for path in results.damaged_fields(case, out, earlier):
            records.set_aside(path)
        stored = {h: row for h, row in _by_heating(earlier).items() if row["status"] != "failed"}
        try:
            result = _solve(case, out, ranks, keep, stored)
        except CaseError as error:
            result = _failure(case, out, error, earlier if _has_flow(earlier) else {}, stored)
        results.write_result(folder, result | {"fields": results.describe_fields(folder)})
        _tidy(folder, keep, failed=result["log"] is not None)


def _solve(
    case: Case, out: Path, ranks: int, keep: str, stored: dict[Heating, Row]
) -> dict[str, Any]:
    refinement, flow = refine_flow(case, out, ranks)
    found = Assessment(case.columns() | {"prandtl": None}) | assess_flow(flow)
    if case.schmidt is not None:
        found |= assess_mixing(flow, *refinement.mixing(flow))
    rows, log = dict(stored), None
    for heating in case.heatings:
        if heating in stored and not _lacks_fields(case.folder(out), heating, keep):
            continue
        try:
            rows[heating] = (found | _heat(refinement, flow, heating, keep)).row()
        except CaseError as error:
            rows[heating], log = _failed_row(case, heating, error), _log_of(error, out)
    finest = refinement.grids[flow.levels[-1]]
    if keep != "results":
        state = finest.mean_state([*map(temperature, case.prandtl), TRACER])
        export_fields(finest.runner.grid, state.cells, case.folder(out) / "fields.vtu")
        maps = finest.runner.monitors.monitor.wall_maps(state, case.prandtl)
        export_walls(finest.runner.grid, maps, case.folder(out) / "walls.vtu")
    cyclic = finest.runner.grid.with_role("cyclic")[::2]
    periods = [p.motion.shift for p in cyclic if p.motion and min(p.motion.signs) > 0]
    meshes = [grid.runner.mesh for grid in refinement.grids.values()]
    return {
        "rows": list(rows.values()),
        "flow_row": found.row(),
        "log": log,
        "meshes": {mesh.folder.name: mesh.sha256 for mesh in meshes},
        "details": found.details | {"periods_m": periods},
    }


def _lacks_fields(folder: Path, heating: Heating, keep: str) -> bool:
    has_own_file = not heating.is_plain and keep != "results"
    return has_own_file and not (folder / f"{heating.name}.vtu").exists()


def _heat(refinement: GridRefinement, flow: GridSeries, heating: Heating, keep: str) -> Assessment:
    series = refinement.heat(heating, flow)
    if not heating.is_plain and keep != "results":
        run = refinement.grids[series.levels[-1]].runner.store.folder(heating.name)
        shutil.copyfile(run / "fields.vtu", run.with_name(f"{heating.name}.vtu"))
    if isinstance(flow.case.domain, Pair):
        return assess_pair(refinement.heat(Heating(heating.prandtl), flow), series, heating)
    return assess_heat(series, heating)


def _failure(
    case: Case, out: Path, error: CaseError, earlier: dict[str, Any], stored: dict[Heating, Row]
) -> dict[str, Any]:
    rows = {each: _failed_row(case, each, error) for each in case.heatings} | stored
    blank = {"flow_row": _failed_row(case, None, error), "meshes": {}, "details": {}}
    return blank | earlier | {"rows": list(rows.values()), "log": _log_of(error, out)}


def _has_flow(result: dict[str, Any]) -> bool:
    return "flow_row" in result and result["flow_row"]["status"] != "failed"


def _failed_row(case: Case, heating: Heating | None, error: CaseError) -> Row:
    own = heating.columns() if heating else {"prandtl": None}
    return case.columns() | own | {"status": "failed", "note": error.cause}


def _log_of(error: CaseError, out: Path) -> str | None:
    return None if error.log is None else error.log.relative_to(out).as_posix()


def _by_heating(result: dict[str, Any]) -> dict[Heating, Row]:
    """Folders from earlier releases may list the flow's own row among these too."""
    return {
        Heating.of(row): with_verdicts(row) for row in result["rows"] if row["prandtl"] is not None
    }


def _tidy(folder: Path, keep: str, *, failed: bool) -> None:
    # The last is whatever a killed run was halfway through writing.
    for pattern in ("progress.json", "*.checkpoint.npz", ".solving", f".{'[0-9a-f]' * 8}.*"):
        for path in folder.glob(pattern):
            path.unlink(missing_ok=True)
    if keep != "all" and not failed:  # a failed case keeps its evidence
        for run in folder.glob("*-level*/"):
            shutil.rmtree(run)
