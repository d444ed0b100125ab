"""Time-resolved flow: its cost, its error bars against finer grids, and the angle study.

    .venv/bin/python -m benchmarks.operating_range OUT [PART ...]

cells      cells at default settings and Pr 5, beside their estimates. A yardstick is the time of
           the baseline of benchmarks.speed at 55° and Re 100, in the same run.
demo       each release's own demo, from an empty folder: its time, and its laws' held-out errors
speed      the time to one tolerance, for half a band of three rows at 45° and Pr 5. Little is left
           to tune: no part of a step takes over a twentieth of its time, steps of 2.4 crossings
           of a cell blow up, and one pressure correction in place of two makes f ring.
levels     each grid's own values for the EXEL7's cell. The ± is the noise of 16 passes.
limit      that cell at Re 4000, against level 8
coverage   six cases that set no constant, against twice the level, averaged for twice as long
duct       a square duct at Re 4410, against a direct simulation
widths     wide bands, against a law fitted to bands of 12, 17 and 24 mm (b 2 mm, P 6 mm, Pr 5)
angles     the atlas's rows of studies/angles.yaml.
           Darcy f has Sarraf's generalized law in brackets. The ratio's
           errors are absolute, and the held-out errors are of each angle left out in turn.
estimates  the cost that a plan states, against the solver time of all the studies in OUT

Run again on the same OUT, it solves only what is missing. It keeps to one core, so two parts can
run side by side.
"""

import json
import math
import os
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median
from types import SimpleNamespace
from unittest.mock import patch

import pandas as pd

import corruflow
from benchmarks.baseline import baseline, solved
from benchmarks.common import (
    CHECKOUT,
    CORRUFLOW,
    REFERENCES,
    STUDIES,
    chevron,
    command_line,
    cpu_seconds,
    off,
    record,
    release,
    with_error,
)
from corruflow.geometry.chevron import Chevron
from corruflow.inputs.study import load_study
from corruflow.models.atlas import TABLE
from corruflow.models.cell_law import published_darcy
from corruflow.postprocess.details import read_details
from corruflow.simulation import cost
from corruflow.simulation.case import Case
from corruflow.simulation.solve import rows_of
from corruflow.workflows import provenance

EARLIER = "3ec7c1b"
DUCT_FRICTION = 0.0375  # Darcy's, at Re 4410 (Pirozzoli et al. 2018)
SQUARE = {"plate_spacing": "2.2 mm", "pitch": "2.2 mm", "thickness": "0.2 mm"}
WAVY = SQUARE | {"kind": "wavy-fin", "wavelength": "8 mm", "double_amplitude": "1.5 mm"}
QUANTITIES = {"f": ("friction_darcy", "friction"), "Nu": ("nusselt", "nusselt")}


def band(millimetres):
    return {"kind": "band", "width": millimetres, "sides": "wall-and-symmetry"}


def study(surface, reynolds, prandtl=5, domain=None, **mesh):
    flow = {"reynolds": reynolds, "prandtl": prandtl}
    return {"surface": surface, "domain": domain, "flow": flow, "mesh": mesh, "keep": "results"}


LOOSE = {"tolerance": "30 %"}
UNTUNED = {
    "Cell 63°, b 2.5, P 7, Re 350": study(chevron(63, 2.5, 7, 2), 350, 0.7, **LOOSE),
    "Band 58°, b 2, P 7, 14 mm, Re 1400": study(
        chevron(58, 2, 7, 1.5), 1400, 3, band("14 mm"), **LOOSE
    ),
    "Wavy fin, Re 900": study(WAVY, 900, 0.7, **LOOSE),
    "Band 42°, b 2, P 7, 9.5 mm, Re 800": study(
        chevron(42, 2, 7, 1.5), 800, 7, band("9.5 mm"), **LOOSE
    ),
    "Cell 38°, b 2.8, P 7, Re 1200": study(chevron(38, 2.8, 7, 2), 1200, **LOOSE),
    "Cell 50°, b 2.4, P 7, Re 600": study(chevron(50, 2.4, 7, 2), 600),
}
"""Nothing was tuned on these. A wide tolerance keeps twice the level in reach."""


def run(content, out):
    return corruflow.run(content, out=out, cores=1)


def finer_and_longer(content, out, longer):
    """The case's finest grid and one of twice its level, averaged `longer` times as long."""
    (case,) = load_study(content).cases
    details = json.loads((case.folder(out) / "result.json").read_text())["details"]
    level, passes = details["grids"][-1]["level"], longer * details["history"]["passes"][-1]
    finer, folder = replace(case, resolution="fine", max_passes=math.ceil(passes)), out / "finer"
    with (
        patch.object(cost, "levels", lambda *_: [2, level, 2 * level]),
        patch.object(cost, "fewest_passes", lambda *_: passes),
    ):
        return SimpleNamespace(**solved(finer, folder), levels=f"{level}, {2 * level}")


def compared(row, finer):
    columns = {"Levels": finer.levels}
    for label, (name, prefix) in QUANTITIES.items():
        (value, error), (limit, its_error) = (
            (getattr(each, name), getattr(each, f"{prefix}_uncertainty")) for each in (row, finer)
        )
        columns |= {
            label: with_error(value, error),
            f"Finer {label}": with_error(limit, its_error),
            f"{label} covered": "yes" if abs(limit / value - 1) <= error else "no",
        }
    return columns


def cells(out):
    with tempfile.TemporaryDirectory() as folder:
        case = Case(surface=REFERENCES[1].surface, reynolds=100, tolerance=0.01)
        yardstick = baseline(case, Path(folder)).seconds
    rows = []
    exel7, plain = chevron(55, 2.2, 6, 3), chevron(50, 2, 6, 1)
    for surface, reynolds in ((plain, 900), (exel7, 1000), (exel7, 4000)):
        row = run(content := study(surface, reynolds), out / f"cell-{reynolds}").iloc[0]
        rows.append(
            {
                "Angle": surface["angle"],
                "Re": reynolds,
                "Status": row.status,
                "f": with_error(row.friction_darcy, row.friction_uncertainty),
                "Nu": with_error(row.nusselt, row.nusselt_uncertainty),
                "Cells": f"{row.cells:,}",
                "Core-seconds": f"{row.solver_seconds:.0f}",
                "Estimate": f"{cost.estimate(load_study(content).cases[0]).seconds:.0f}",
                "Yardsticks": f"{row.solver_seconds / yardstick:.0f}",
            }
        )
    print(f"The yardstick is {yardstick:.1f} s.\n")
    yield "cells", rows


def demo(out):
    earlier = subprocess.check_output(["git", "show", f"{EARLIER}:studies/demo.yaml"], cwd=CHECKOUT)
    (file := out / "earlier-demo.yaml").write_bytes(earlier)
    demos = {EARLIER: (file, release(EARLIER, out)), "today": (STUDIES / "demo.yaml", os.environ)}
    rows, seconds = [], []
    for name, (file, environment) in demos.items():
        with tempfile.TemporaryDirectory() as folder:
            command = [*CORRUFLOW, "run", file, "--out", folder, "--cores", "1"]
            seconds.append(cpu_seconds(command, env=environment, stdout=subprocess.DEVNULL))
            fits = json.loads(Path(folder, "fits.json").read_text())
        errors = {law["name"]: law["held_out_error"] for law in fits["laws"]}
        rows.append(
            {"Code": name, "CPU seconds": f"{seconds[-1]:.0f}"}
            | {"Ratio": f"{seconds[-1] / seconds[0]:.2f}"}
            | {
                f"Held-out error of {label}": f"{errors[f'{quantity} general']:.1%}"
                for label, (quantity, _) in QUANTITIES.items()
            }
        )
    yield "demo", rows


def speed(out):
    """The same studies by today's code and by an earlier release, one after the other."""
    releases = {EARLIER: release(EARLIER, out), "today": os.environ}
    rows, three_rows = [], band(f"{3 * 6 / 2 / math.cos(math.radians(45))!r} mm")
    for reynolds, tolerance in ((1000, "12 %"), (4000, "18 %")):
        content = study(chevron(45, 2, 6, 1), reynolds, 5, three_rows, tolerance=tolerance)
        (file := out / f"speed-{reynolds}.yaml").write_text(json.dumps(content))
        seconds = []
        for name, environment in releases.items():
            folder = out / "speed" / f"{reynolds}-{name}"
            command = [*CORRUFLOW, "run", file, "--out", folder, "--cores", "1"]
            subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=False)
            row = pd.read_csv(folder / "results.csv").iloc[0]
            seconds.append(row.solver_seconds)
            rows.append(
                {
                    "Re": reynolds,
                    "Tolerance": tolerance,
                    "Code": name,
                    "f": with_error(row.friction_darcy, row.friction_uncertainty),
                    "Nu": with_error(row.nusselt, row.nusselt_uncertainty),
                    "Cells": f"{row.cells:,}",
                    "Core-seconds": f"{seconds[-1]:.0f}",
                    "Ratio": f"{seconds[-1] / seconds[0]:.2f}",
                }
            )
    yield "speed", rows


def levels(out):
    """Each grid's own f and Nu, averaged for equally long."""
    rows = []
    for reynolds in (4000, 16_000):
        content = study(chevron(55, 2.2, 6, 3), reynolds, [0.7, 5], tolerance="1 %")
        content["flow"]["max_passes"] = 16
        run(content, folder := out / f"levels-{reynolds}")
        grids = read_details(load_study(content).cases[0].folder(folder))["grids"]
        rows += [
            {
                "Re": reynolds,
                "Level": grid["level"],
                "f": with_error(f := grid["friction_darcy"], grid["friction_noise"] / f),
                **{f"Nu at Pr {at}": f"{value:.0f}" for at, value in grid["nusselt"].items()},
            }
            for grid in grids
        ]
    yield "levels", rows


def limit(out):
    content, folder = study(chevron(55, 2.2, 6, 3), 4000), out / "cell-4000"
    row, (case,) = run(content, folder).iloc[0], load_study(content).cases
    with patch.object(cost, "levels", lambda *_: [2, 4, 8]):
        finer = solved(replace(case, resolution="fine"), folder / "finer")
    yield "limit", [compared(row, SimpleNamespace(**finer, levels="4, 8"))]


def coverage(out):
    rows = []
    for number, (name, content) in enumerate(UNTUNED.items()):
        row = run(content, folder := out / f"untuned-{number}").iloc[0]
        rows.append({"Case": name} | compared(row, finer_and_longer(content, folder, 2)))
    yield "coverage", rows


def duct(out):
    content = study(SQUARE | {"kind": "plain-fin"}, 4410, None, resolution="medium")
    row = run(content, out / "duct").iloc[0]
    found = {"Status": row.status, "f": with_error(row.friction_darcy, row.friction_uncertainty)}
    yield "duct", [found | {"Off by": off(row.friction_darcy, DUCT_FRICTION)}]


def widths(out):
    rows, mesh = [], {"tolerance": "3 %", "unsteady_tolerance": "20 %", "max_cells": 250_000}
    narrow = band(["12 mm", "17 mm", "24 mm"])
    for angle, flows, wide in ((45, [5, 20, 50], 100), (60, [5, 20, 50], 100), (55, [1500], 52)):
        surface, folder = chevron(angle, 2, 6, 1), out / f"narrow-{angle}"
        run(study(surface, flows, domain=narrow, **mesh), folder)
        direct = study(surface, flows[-1], domain=band(f"{wide} mm"), **mesh)
        row = run(direct, out / f"wide-{angle}").iloc[0]
        rows.append({"Angle": angle, "Re": flows[-1], "Width": f"{wide} mm"})
        for label, (name, prefix) in QUANTITIES.items():
            law = corruflow.load_law(folder, quantity=name)
            at = {"reynolds": flows[-1], "prandtl": 5, "width": wide / 1000, "pitch": 0.006}
            rows[-1] |= {
                f"{label} solved": with_error(row[name], row[f"{prefix}_uncertainty"]),
                f"{label} by the law": with_error(law(**at), law.uncertainty(**at)),
                f"{label} off by": off(law(**at), row[name]),
            }
    yield "widths", rows


def angles(out):
    table = pd.read_csv(TABLE).query("study == 'angles'").dropna(axis="columns", how="all")
    flows = table[table.prandtl == 5]

    def by_angle(cell):
        return [
            {"Re": f"{reynolds:g}"}
            | {f"{row.angle_deg:g}°": cell(row) for row in rows.itertuples()}
            for reynolds, rows in flows.groupby("reynolds")
        ]

    def ratio(row):
        return f"{row.mass_transfer_ratio:.2f}"

    def friction(row):
        surface = Chevron(angle=row.angle_deg, depth=row.depth_m, pitch=row.pitch_m)
        published = published_darcy(surface, row.reynolds, width=row.width_m)
        error = f"{row.friction_uncertainty:.0%}" if row.friction_uncertainty >= 0.005 else "<1%"
        return f"{row.friction_darcy:.3g} ± {error} ({published:.3g})"

    yield "angles-ratio", by_angle(ratio)
    yield "angles-f", by_angle(friction)
    fits = corruflow.fit(table.drop(columns=["study", "level", "damped"]))
    yield (
        "angles-laws",
        [
            {"General law": law["quantity"]}
            | {name: len(cases) for name, cases in fits["cases"][law["quantity"]].items()}
            | {name: f"{law[name]:.3f}" for name in ("mean_error", "max_error", "held_out_error")}
            for law in fits["laws"]
            if law["form"] == "general" and law["quantity"] in fits["cases"]
        ],
    )


def times(folder):
    """The model, the estimate and the core-seconds spent, of each case solved in a folder."""
    for case in provenance.recorded_cases(provenance.read(folder), folder):
        rows = rows_of(case, folder)
        if rows and all(row["status"] != "failed" for row in rows):
            flow = json.loads((case.folder(folder) / "result.json").read_text())["flow_row"]
            model, shared = flow["model"], flow["solver_seconds"]
            own = [row["solver_seconds"] - shared for row in rows]
            spent = shared + (max(own) if model == "resolved" else sum(own))
            yield model, cost.estimate(case).seconds, spent


def estimates(out):
    found = [each for file in out.glob("*/provenance.json") for each in times(file.parent)]
    rows = []
    for label in ("laminar", "resolved", "all"):
        ratios = [spent / guess for model, guess, spent in found if label in (model, "all")]
        rows.append(
            {
                "Cases": label,
                "Within a factor of 2": f"{sum(0.5 <= r <= 2 for r in ratios)} of {len(ratios)}",
                "Spent over estimated: least, median, most": ", ".join(
                    f"{pick(ratios):.2f}" for pick in (min, median, max)
                ),
            }
        )
    yield "estimates", rows


if __name__ == "__main__":
    given = command_line(
        __doc__, (cells, demo, speed, levels, limit, coverage, duct, widths, angles, estimates)
    )
    given.out.mkdir(parents=True, exist_ok=True)
    for part in given.parts:
        for name, rows in part(given.out):
            record(__file__, name, rows)
