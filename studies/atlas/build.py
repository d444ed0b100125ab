"""Solve the atlas's studies, take their results into the package, and fit its laws.

.venv/bin/python studies/atlas/build.py solve OUT [STUDY ...] [--profile slurm] [--cores N]
.venv/bin/python studies/atlas/build.py collect OUT
.venv/bin/python studies/atlas/build.py fit

The package's table is replaced only when every study is solved. Until then the new rows grow in
growing/, which can be committed, so that another machine goes on from there.
"""

import json
import re
import shutil
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

import corruflow
from corruflow.inputs.study import load_study
from corruflow.inputs.study.keys import FLOW, MESH
from corruflow.models.atlas import LAWS, PROVENANCE, TABLE
from corruflow.postprocess.details import read_details
from corruflow.postprocess.fits.atlas import fit_atlas
from corruflow.postprocess.quantities import UNCERTAINTIES, VERDICTS
from corruflow.simulation.assessment import DAMPED
from corruflow.simulation.case import Case, Row
from corruflow.simulation.solve import rows_of
from corruflow.workflows import provenance

HERE = Path(__file__).resolve().parent
STUDIES = {path.stem: path for path in (HERE.parent / "angles.yaml", *sorted(HERE.glob("*.yaml")))}
GROWING = HERE / "growing"
CONDITIONS = [
    *("study", "case", "kind", "domain", "angle_deg", "second_angle_deg", "depth_m", "pitch_m"),
    *("contact_diameter_m", "profile", "flat_fraction", "width_m", "rows", "sides", "reynolds"),
    *("prandtl", "model", "level", "cells", "damped", "status"),
]
RESULTS = [
    name
    for quantity in ("friction_darcy", "nusselt", "mass_transfer_ratio")
    for name in (quantity, UNCERTAINTIES[quantity], VERDICTS[quantity])
]

app = typer.Typer(add_completion=False)


@app.command()
def solve(
    out: Path,
    studies: Annotated[list[str] | None, typer.Argument()] = None,
    profile: str | None = None,
    cores: int | None = None,
) -> None:
    """Solve the named studies, or all, each in a folder of its name; then collect and fit."""
    if unknown := set(studies or ()) - STUDIES.keys():
        raise typer.BadParameter(f"{min(unknown)} is none of {', '.join(STUDIES)}")
    known = {case for case, _ in _stored_rows()}
    for name in studies or STUDIES:
        cases, run = load_study(STUDIES[name]).cases, partial(corruflow.run, out=out / name)
        lacking = [case for case in cases if not rows_of(case, out / name)]
        pending = [case for case in lacking if case.name not in known]
        # A study would also solve again what the table holds and OUT lacks.
        for study in [STUDIES[name]] if pending == lacking else map(study_of, pending):
            run(study, profile=profile, cores=cores)
        collect(out)
    if not GROWING.exists():
        fit()


@app.command()
def collect(out: Path) -> None:
    """Take in what is solved so far. The table keeps its rows of cases that OUT lacks."""
    stored, rows, unsolved = _stored_rows(), [], Counter()
    sources = {}
    for path in filter(Path.exists, (PROVENANCE, GROWING / PROVENANCE.name)):
        sources |= json.loads(path.read_text())
    for name, path in STUDIES.items():
        for case in load_study(path).cases:
            keys = [(case.name, prandtl) for prandtl in case.prandtl]
            found = solved_rows(case, out / name) or [stored[key] for key in keys if key in stored]
            rows += [row | case.dimensions() | {"study": name} for row in found]
            unsolved[name] += not found
        if (out / name / provenance.FILE).exists():
            record = provenance.read(out / name)
            sources[name] = {"started": record["runs"][0]["started"], **record["versions"]}
    table = pd.DataFrame(rows).reindex(columns=CONDITIONS + RESULTS)
    table = table.astype({"level": "Int64", "cells": "Int64"})
    table[RESULTS] = table[RESULTS].map(lambda x: float(f"{x:.5g}") if isinstance(x, float) else x)
    counts = table.groupby(["study", "model"])["case"].nunique().unstack(fill_value=0)
    print(counts.join(pd.Series(unsolved, name="unsolved"), how="outer").fillna(0).astype(int))
    if unsolved.total():
        folder, table = GROWING, table[table["level"].notna()]
        folder.mkdir(exist_ok=True)
    else:
        folder = TABLE.parent
    table.to_csv(folder / TABLE.name, index=False, float_format="%.9g")
    sources = {name: sources[name] for name in table["study"].unique()}
    (folder / PROVENANCE.name).write_text(json.dumps(sources, indent=1, sort_keys=True) + "\n")
    if not unsolved.total():
        shutil.rmtree(GROWING, ignore_errors=True)


def solved_rows(case: Case, out: Path) -> list[Row]:
    grids = read_details(case.folder(out)).get("grids", [{"level": None}])
    rows = rows_of(case, out) or ()
    return [row | {"level": grids[-1]["level"], "damped": DAMPED in row["note"]} for row in rows]


def _stored_rows() -> dict[tuple[str, float], Row]:
    tables = [pd.read_csv(path) for path in (TABLE, GROWING / TABLE.name) if path.exists()]
    rows = (row for table in tables for row in table.to_dict("records"))
    # A case that began steady keeps its name under new time-resolved numerics, but has no level.
    current = (row for row in rows if row["model"] != "resolved" or pd.notna(row.get("level")))
    return {(row["case"], row["prandtl"]): row for row in current}


def study_of(case: Case) -> dict[str, Any]:
    sections = {"flow": FLOW.keys() - {"tracer"}, "mesh": MESH}
    keys = {
        name: {key: getattr(case, key) or None for key in own} for name, own in sections.items()
    }
    for name, key in MESH.items():
        if key.holds == "tolerance" and keys["mesh"][name]:
            keys["mesh"][name] = f"{100 * keys['mesh'][name]:.10g} %"
    return keys | {"surface": case.surface, "domain": case.domain, "keep": "results"}


@app.command()
def fit() -> None:
    """Fit the laws to the package's table."""
    text = json.dumps(fit_atlas(pd.read_csv(TABLE)), indent=1)
    # A line for each list of numbers, not for each number.
    text = re.sub(r"\[[^\[\]{}\"]*\]", lambda found: "".join(found[0].split()), text)
    LAWS.write_text(text + "\n")


if __name__ == "__main__":
    app()
