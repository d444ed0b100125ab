"""Solve one case into its folder, from wherever it had got to."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

from corruflow.errors import CaseError
from corruflow.files import locked
from corruflow.geometry.domains import Pair
from corruflow.geometry.export import write_vtu
from corruflow.postprocess.details import RESULT_FILE
from corruflow.simulation import cost, records
from corruflow.simulation.assessment import (
    Assessment,
    assess_flow,
    assess_heat,
    assess_mixing,
    assess_pair,
    assess_peclet,
)
from corruflow.simulation.case import Case, Heating, Row
from corruflow.simulation.meshes import get_mesh, mesh_options
from corruflow.simulation.refinement import GridRefinement, refine_flow
from corruflow.simulation.results import CaseResult, has_failed
from corruflow.simulation.runs import FIELDS, FLOW
from corruflow.simulation.series import GridSeries
from corruflow.solver import own_entries

FIELDS_FILE, WALLS_FILE = "fields.vtu", "walls.vtu"


def prepare_meshes(cases: Sequence[Case], out: Path) -> None:
    """Build the grids that one geometry's cases are sure to need."""
    wanted = {}
    for case in cases:
        model = case.flow_model
        levels = tuple(cost.levels(case)[: cost.fewest_grids(model)])
        wanted[model, levels, *mesh_options(case, model).values()] = case
    for (model, levels, *_), case in wanted.items():
        with suppress(CaseError):  # each case meets it again, and reports it
            meshes = [get_mesh(case, out, level, model) for level in levels]
            for coarse, fine in pairwise(meshes):
                fine.nearest_cells(coarse)


def rows_of(case: Case, out: Path) -> list[Row] | None:
    """The stored rows of the case's heatings, or None if any is missing."""
    result = CaseResult.read(case.folder(out))
    return result.rows_for(case) if result else None


def solve_case(case: Case, out: Path, *, ranks: int = 1, keep: str = "all") -> None:
    """Write result.json. A failure of the case is a result; one of the machine raises."""
    folder = case.folder(out)
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder / ".solving"):
        if (earlier := CaseResult.read(folder)) is None:
            records.set_aside(folder / RESULT_FILE)
        for path in earlier.damaged_fields(folder) if earlier else ():
            records.set_aside(path)
        stored = earlier.solved_rows if earlier else {}
        try:
            result = _solve(case, out, ranks, keep, stored)
        except CaseError as error:
            if earlier is None or has_failed([earlier.flow_row]):
                earlier = CaseResult(rows={}, flow_row=_failed_row(case, None, error))
            rows = {each: _failed_row(case, each, error) for each in case.heatings} | stored
            result = replace(earlier, rows=rows, log=_log_of(error, out))
        result.with_fields_of(folder).write(folder)
        _tidy(folder, keep, failed=result.log is not None)


def _solve(case: Case, out: Path, ranks: int, keep: str, stored: dict[Heating, Row]) -> CaseResult:
    refinement, flow = refine_flow(case, out, ranks, keeps_fields=keep != "results")
    found = Assessment(case.columns() | {"prandtl": None}) | assess_flow(flow)
    if case.schmidt is not None:
        found |= assess_mixing(flow, *refinement.mixing(flow))
    rows, log = dict(stored), None
    for heating in case.heatings:
        has_own_file = refinement.keeps_fields and not heating.is_plain
        file = case.folder(out) / f"{heating.name}.vtu" if has_own_file else None
        if heating in stored and (file is None or file.exists()):
            continue
        try:
            heat = _heat(refinement, flow, heating, file) | assess_peclet(case, heating)
            rows[heating] = (found | heat).row()
        except CaseError as error:
            rows[heating], log = _failed_row(case, heating, error), _log_of(error, out)
    finest = refinement.grids[flow.levels[-1]]
    if refinement.keeps_fields:
        # f may have taken finer grids than a Nu, and their fields must have its temperature too.
        for level, heating in product(flow.levels, case.heatings):
            if heating.is_plain and not has_failed([rows[heating]]):
                with suppress(CaseError):  # no row rests on it
                    refinement.grids[level].solve(heating.name)
        for mesh, name in zip(finest.meshes_of_fields(), (FIELDS_FILE, WALLS_FILE), strict=True):
            write_vtu(mesh, case.folder(out) / name)
    if case.own_entries:
        _keep_own_output(finest.runner.store.folder(FLOW), case.folder(out))
    cyclic = finest.runner.grid.with_role("cyclic")[::2]
    periods = [p.motion.shift for p in cyclic if p.motion and min(p.motion.signs) > 0]
    meshes = [grid.runner.mesh for grid in refinement.grids.values()]
    return CaseResult(
        rows=rows,
        flow_row=found.row(),
        log=log,
        meshes={mesh.folder.name: mesh.sha256 for mesh in meshes},
        details=found.details | {"periods_m": periods},
    )


def _keep_own_output(run: Path, folder: Path) -> None:
    """Copy what the study's function objects wrote, since `keep` may clear the run away."""
    if (run / own_entries.OUTPUT).is_dir():
        shutil.copytree(run / own_entries.OUTPUT, folder / own_entries.OUTPUT, dirs_exist_ok=True)
    for path in own_entries.own_fields(run):
        copy = folder / own_entries.OUTPUT / "fields" / path.relative_to(run)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)


def _heat(
    refinement: GridRefinement, flow: GridSeries, heating: Heating, file: Path | None
) -> Assessment:
    """Solve and judge one heating, and copy its finest grid's fields to any `file`."""
    series = refinement.heat(heating, flow)
    if file:
        run = refinement.grids[series.levels[-1]].runner.store.folder(heating.name)
        shutil.copyfile(run / FIELDS, file)
    if isinstance(flow.case.domain, Pair):
        return assess_pair(refinement.heat(Heating(heating.prandtl), flow), series, heating)
    return assess_heat(series, heating)


def _failed_row(case: Case, heating: Heating | None, error: CaseError) -> Row:
    own = heating.columns() if heating else {"prandtl": None}
    return case.columns() | own | {"status": "failed", "note": error.cause}


def _log_of(error: CaseError, out: Path) -> str | None:
    return None if error.log is None else error.log.relative_to(out).as_posix()


def _tidy(folder: Path, keep: str, *, failed: bool) -> None:
    # The last is whatever a killed run was halfway through writing.
    for pattern in ("progress.json", "*.checkpoint.npz", ".solving", f".{'[0-9a-f]' * 8}.*"):
        for path in folder.glob(pattern):
            path.unlink(missing_ok=True)
    if keep != "all" and not failed:  # a failed case keeps its evidence
        for run in folder.glob("*-level*/"):
            shutil.rmtree(run)
