"""Our chevron results beside computed references, measurements and Martin's correlation.

    .venv/bin/python -m benchmarks.validate OUT [PART ...]

Prints the tables of docs/validation.md. Run again on the same OUT, it solves only what is missing.
"""

import corruflow
from benchmarks.common import REFERENCES, STUDIES, chevron, command_line, markdown, off, with_error
from benchmarks.scoreboard import scoreboard
from corruflow.geometry.chevron import Chevron

FOCKE_POINTS = [(30, 300), (45, 200), (60, 100)]
UNSTEADY_FOCKE_POINTS = [(72, 120), (45, 1000), (60, 1000)]
STRIP_DROPS = {30: 19.9, 45: 29.3, 55: 32, 65: 33.5, 70: 36.8}  # Sarraf (2014), table 4.1
MEASURED_MESH = {"tolerance": "5 %", "unsteady_tolerance": "25 %"}


def solve(out, name, **study):
    return corruflow.run(study | {"keep": "results"}, out=out / name, cores=1)


def beside(row, measured_law, quantity="friction_darcy"):
    """One row against a law fitted to measurements, with Martin's error on the same point."""
    surface = Chevron(angle=row.angle_deg, depth=row.depth_m, pitch=row.pitch_m)
    prandtl, kind = (row.prandtl, "nusselt") if quantity == "nusselt" else (None, "friction")
    measured, martin = (
        corruflow.published_law(name).predict(quantity, surface, row.reynolds, prandtl)
        for name in (measured_law, "martin")
    )
    return {
        "Angle": f"{row.angle_deg:g}",
        "Re": f"{row.reynolds:g}",
        "Model": row.model,
        "Cells": f"{row.cells:,.0f}",
        "Status": row.status,
        "Ours": with_error(row[quantity], row[f"{kind}_uncertainty"]),
        "Measured": f"{measured:.4g}",
        "Our error": off(row[quantity], measured),
        "Martin's error": off(martin, measured),
    }


def against_reference(reference, row):
    ratio, heated = row.mass_transfer_ratio, reference.nusselt is not None
    return {
        "Angle, depth, contact, Re": reference.label,
        "f": with_error(row.friction_darcy, row.friction_uncertainty),
        "Off by": off(row.friction_darcy, reference.friction),
        "Ratio": f"{ratio:.3f} ± {row.mass_transfer_ratio_uncertainty:.3f}",
        "Ratio off by": f"{ratio - reference.ratio:+.3f}",
        "Pr": reference.prandtl or "",
        "Nu": with_error(row.nusselt, row.nusselt_uncertainty) if heated else "",
        "Nu off by": off(row.nusselt, reference.nusselt) if heated else "",
    }


def references(out):
    for key, value in (("tolerance", "1 %"), ("resolution", "fine")):
        rows = []
        for number, known in enumerate(REFERENCES):
            table = solve(
                out,
                f"reference-{number}-{key}",
                surface=chevron(known.angle, known.depth_mm, 6, known.contact_mm),
                flow={"reynolds": known.reynolds}
                | ({"prandtl": known.prandtl} if known.prandtl else {}),
                mesh={key: value},
            )
            rows.append(against_reference(known, table.iloc[0]))
        yield f"Computed references at `{key}: {value}`", rows


def focke(out, points=FOCKE_POINTS):
    rows = []
    for angle, reynolds in points:
        table = solve(
            out,
            f"focke-{angle}-{reynolds}",
            surface=chevron(angle, 5, 10),
            domain={"kind": "band", "width": "100 mm"},
            flow={"reynolds": reynolds, "max_passes": 60},
            mesh=MEASURED_MESH,
        )
        rows.append(beside(table.iloc[0], "focke"))
    yield "Focke et al. (1985): Darcy f", rows


def exel7(out, flows=(150,)):
    table = solve(
        out,
        f"exel7-band-{flows[0]}",
        surface=chevron(55, 2.2, 6, 3),
        domain={"kind": "band", "width": "57.3 mm", "sides": "wall-and-symmetry"},
        flow={"reynolds": list(flows), "prandtl": 5, "max_passes": 60},
        mesh=MEASURED_MESH,
    )
    for quantity, label in (("friction_darcy", "Darcy f"), ("nusselt", "Nu at Pr 5")):
        yield (
            f"EXEL7 in a band: {label}",
            [beside(row, "exel7", quantity) for _, row in table.iterrows()],
        )


def unsteady(out):
    yield from exel7(out, (250, 500, 1000))
    yield from focke(out, UNSTEADY_FOCKE_POINTS)


def strips(out):
    rows = []
    for angle, published in STRIP_DROPS.items():
        table = corruflow.run(
            STUDIES / "strips" / f"{angle}-degrees.yaml", out=out / f"strip-{angle}"
        )
        ours = {
            f"Ours at Re {row.reynolds:g}": row.pressure_drop_in_cells for row in table.itertuples()
        }
        shown = {name: f"{value:.1f} ({off(value, published)})" for name, value in ours.items()}
        rows.append({"Angle": angle, "Published": published} | shown)
    yield "Strips: total pressure drop over one cell's", rows


def plate(out):
    table = corruflow.run(STUDIES / "exel7-plate.yaml", out=out / "exel7-plate")
    yield "The whole EXEL7 plate: Darcy f", [beside(table.iloc[-1], "exel7")]
    yield (
        "The whole EXEL7 plate: where the flow has crossed the centre line",
        [
            {
                "Re": f"{row.reynolds:g}",
                "90 % (published: 70 mm)": f"{1000 * row.crossing_90_m:.0f} mm",
                "95 % (published: 100 mm)": f"{1000 * row.crossing_95_m:.0f} mm",
                "Unevenly fed": f"{row.uneven_share:.0%}",
                "Core-minutes": f"{row.solver_seconds / 60:.0f}",
            }
            for row in table.itertuples()
        ],
    )


if __name__ == "__main__":
    given = command_line(__doc__, (references, focke, exel7, unsteady, strips, plate, scoreboard))
    for part in given.parts:
        for title, rows in part(given.out):
            print(f"### {title}\n\n{markdown(rows)}\n", flush=True)
