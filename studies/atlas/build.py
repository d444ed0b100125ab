"""Solve the atlas's studies, take their results into the package, and fit its laws.

.venv/bin/python studies/atlas/build.py solve OUT [STUDY ...] [--profile slurm] [--cores N]
.venv/bin/python studies/atlas/build.py collect OUT
.venv/bin/python studies/atlas/build.py fit
"""

import json
import re
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

import corruflow
from corruflow.inputs.study import load_study
from corruflow.models.atlas import LAWS, PROVENANCE, TABLE
from corruflow.postprocess.fits.atlas import fit_atlas
from corruflow.postprocess.quantities import UNCERTAINTIES, VERDICTS
from corruflow.simulation.solve import rows_of
from corruflow.workflows import provenance

HERE = Path(__file__).resolve().parent
STUDIES = {path.stem: path for path in (HERE.parent / "angles.yaml", *sorted(HERE.glob("*.yaml")))}
CONDITIONS = [
    *("study", "case", "kind", "domain", "angle_deg", "second_angle_deg", "depth_m", "pitch_m"),
    *("contact_diameter_m", "profile", "flat_fraction", "width_m", "sides", "reynolds", "prandtl"),
    *("model", "cells", "status"),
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
    for name in studies or STUDIES:
        corruflow.run(STUDIES[name], out=out / name, profile=profile, cores=cores)
        collect(out)
    fit()


@app.command()
def collect(out: Path) -> None:
    """Take in what is solved so far. The table keeps its rows of cases that OUT lacks."""
    earlier = pd.read_csv(TABLE).to_dict("records") if TABLE.exists() else []
    stored = {(row["case"], row["prandtl"]): row for row in earlier}
    sources = json.loads(PROVENANCE.read_text()) if PROVENANCE.exists() else {}
    rows = []
    for name, path in STUDIES.items():
        for case in load_study(path).cases:
            keys = [(case.name, prandtl) for prandtl in case.prandtl]
            found = rows_of(case, out / name) or [stored[key] for key in keys if key in stored]
            rows += [row | {"study": name} for row in found]
        if (out / name / provenance.FILE).exists():
            record = provenance.read(out / name)
            sources[name] = {"started": record["runs"][0]["started"], **record["versions"]}
    table = pd.DataFrame(rows).reindex(columns=CONDITIONS + RESULTS).astype({"cells": "Int64"})
    table[RESULTS] = table[RESULTS].map(lambda x: float(f"{x:.5g}") if isinstance(x, float) else x)
    table.to_csv(TABLE, index=False, float_format="%.9g")
    PROVENANCE.write_text(json.dumps(sources, indent=1, sort_keys=True) + "\n")
    print(table.groupby(["study", "model"])["case"].nunique().unstack(fill_value=0))


@app.command()
def fit() -> None:
    """Fit the laws to the package's table."""
    text = json.dumps(fit_atlas(pd.read_csv(TABLE)), indent=1)
    # A line for each list of numbers, not for each number.
    text = re.sub(r"\[[^\[\]{}\"]*\]", lambda found: "".join(found[0].split()), text)
    LAWS.write_text(text + "\n")


if __name__ == "__main__":
    app()
