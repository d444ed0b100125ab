"""The steps after solving: results.csv and provenance.json, fits.json, report.html."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from corruflow.files import write_json, write_text
from corruflow.inputs.tables.writer import csv_text
from corruflow.postprocess import table
from corruflow.simulation import records
from corruflow.simulation.case import WALLS, Case, Row
from corruflow.simulation.results import CaseResult
from corruflow.simulation.solve import rows_of
from corruflow.workflows import outcomes, provenance
from corruflow.workflows.output import WORK, note_summary, summary_checksums


def results_frame(cases: Sequence[Case], out: Path) -> pd.DataFrame:
    # A row that an earlier release stored lacks the dimensions that are newer.
    rows = [
        case.dimensions() | row
        for case in cases
        for row in rows_of(case, out) or _rows_of_unfinished(case, out)
    ]
    surfaces = dict.fromkeys(name for case in cases for name in case.surface.columns())
    domains = dict.fromkeys(name for case in cases for name in case.dimensions())
    dimensions = [name for name in surfaces | domains if name not in table.AFTER_DIMENSIONS]
    names = dict.fromkeys([*table.BEFORE_DIMENSIONS, *dimensions, *table.AFTER_DIMENSIONS])
    extra = sorted({name for row in rows for name in row} - {*names, "note"})
    frame = pd.DataFrame(rows, columns=[*names, *extra, "note"])
    if "wall" in frame:
        frame["wall"] = frame["wall"].fillna(WALLS[0])
    numbers = [name for name in frame if name not in table.TEXTS and frame[name].isna().all()]
    return frame.astype(dict.fromkeys(numbers, "float64") | {"cells": "Int64"})


def _rows_of_unfinished(case: Case, out: Path) -> list[Row]:
    """The rows of a case whose job died. Those of other heatings may be there already."""
    result = CaseResult.read(case.folder(out))
    cause = (outcomes.stop_of(case, out) or {}).get("cause", "its job ended before it did")
    failed = case.columns() | {"status": "failed", "note": f"not finished: {cause}"}
    found = result.rows if result else {}
    rows = [found.get(each, failed | each.columns()) for each in case.heatings]
    return rows or [failed | {"prandtl": None}]


def write_results(out: Path) -> None:
    record = provenance.read(out)
    cases = provenance.recorded_cases(record)
    frame = results_frame(cases, out)
    for name in ("fits.json", "report.html"):  # they must never describe another table
        (out / name).unlink(missing_ok=True)
    file, text = out / table.FILE, csv_text(frame)
    unchecked = file.is_file() and file.name not in summary_checksums(out)
    if unchecked and file.read_bytes() != text.encode():  # someone may have edited it
        records.set_aside(file)
    write_text(file, text)
    note_summary(out, file.name)
    provenance.finish(out)
    if record["study"]["keep"] != "all":
        outcomes.drop_meshes(cases, out)


def write_fits(out: Path) -> None:
    from corruflow.postprocess.fits import fit_results

    write_json(out / "fits.json", fit_results(table.read_results(out)))
    note_summary(out, "fits.json")


def write_report(out: Path) -> None:
    from corruflow.inputs.measurements import read_measurements
    from corruflow.postprocess import report

    study = provenance.read(out)["study"]
    file = study["measurements"] and out / WORK / "measurements" / study["measurements"]["file"]
    measurements = read_measurements(file) if file else None
    report.write_report(out, title=study["title"], measurements=measurements)
    note_summary(out, "report.html")


STEPS = {"results": write_results, "fits": write_fits, "report": write_report}
