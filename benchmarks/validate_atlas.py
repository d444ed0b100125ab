"""The atlas against cases that it has never seen, and against measured plates.

    .venv/bin/python -m benchmarks.validate_atlas OUT [PART ...]

steady     other plates and steady flows over the same ranges, at other Prandtl numbers. The
           ratio's figures are absolute.
unsteady   the same for time-resolved bands on level 6, and again for those of Re 1000 to 4000
lift       the atlas's bands that were solved on levels 4 and 6, and the correction between them
held_out   the errors on the atlas's own plates, each left out of the fit
martin     the mean error in f beside that of Martin's law, on the same measured points
scaled     the field, scaled to the EXEL7's laws at one Re, against them from Re 250 to 1300
mixed      the solved mixed channels of the atlas, over their twins of equal sines at the mean angle
trapezoid  the same for its trapezoids

Only the first two parts solve. Their cases grow in results/validate_atlas/PART-cases.csv, and a
case that stands there is not solved again, so a new fit of the atlas is judged in seconds.
"""

import json
import math
from functools import partial
from multiprocessing import Pool

import numpy as np
import pandas as pd

import corruflow
from benchmarks.common import RESULTS, STUDIES, change_format, command_line, record
from corruflow.inputs.mapping import read_mapping
from corruflow.inputs.study import load_study
from corruflow.models.atlas import LAWS, TABLE, atlas_law
from corruflow.models.evidence.plates import PLATES, PRANDTL
from corruflow.models.evidence.scoreboard import atlas_score, contender, score
from corruflow.postprocess.fits.atlas import QUANTITIES, entering, points_of, with_twins
from corruflow.postprocess.fits.lift import fit_lift, lift_of, pairs
from studies.atlas.build import solved_rows, study_of

STEADY = {"cells": (8, [2, 20, 400]), "bands": (4, [4, 80])}
"""How many cases to draw from each of the atlas's studies that begin so, and at which Pr."""
UNSTEADY = [(6, 600, 1500), (10, 1000, 4000), (4, 4000, 20_000)]
"""How many bands to draw between which Reynolds numbers."""
OTHER_SEED = 1000
SYMBOLS = dict(zip(QUANTITIES, ("f", "Nu", "Ratio"), strict=True))
EXEL7 = next(measured for measured in PLATES if measured.authors == "EXEL7")


def steady(out, cores):
    studies = []
    for kind, (count, prandtl) in STEADY.items():
        for path in sorted((STUDIES / "atlas").glob(f"{kind}*.yaml")):
            studies.append(study := read_mapping(path))
            study["sample"] = {"count": count, "seed": OTHER_SEED + int(study["sample"]["seed"])}
            study["flow"]["prandtl"] = prandtl
    return _judged(_solved("steady", studies, out, cores), "all")


def unsteady(out, cores):
    studies = []
    for number, (count, slowest, fastest) in enumerate(UNSTEADY):
        studies.append(study := read_mapping(STUDIES / "atlas" / "fine.yaml"))
        study["sample"] = {"count": count, "seed": OTHER_SEED + number}
        study["domain"]["rows"] = {"from": 3, "to": 4}
        study["mesh"]["max_cells"] = max(study["mesh"]["max_cells"])
        study["flow"]["reynolds"] |= {"from": slowest, "to": fastest}
        study["flow"]["prandtl"] = [2, 5]
    table = _solved("unsteady", studies, out, cores)
    yield from _judged(table, "all")
    yield from _judged(table[table["reynolds"].between(1000, 4000)], "1000 to 4000")


def _solved(part, studies, out, cores):
    file, columns = RESULTS / "validate_atlas" / f"{part}-cases.csv", pd.read_csv(TABLE, nrows=0)
    table = pd.read_csv(file) if file.exists() else columns
    cases = {case.name: case for study in studies for case in load_study(study).cases}
    assert not pd.read_csv(TABLE)["case"].isin(cases).any()
    table = table[table["case"].isin(cases)]
    # By their checksums, so that an unfinished table is a fair sample.
    lacking = sorted(cases.keys() - set(table["case"]), key=lambda name: name[::-1])
    with Pool(cores) as pool:
        for rows in pool.imap_unordered(partial(_run, out=out), map(cases.get, lacking)):
            table = pd.concat([table, rows] if len(table) else [rows])
            table = table.reindex(columns=columns.columns.drop("study"))
            table.sort_values(["case", "prandtl"]).to_csv(file, index=False, float_format="%.9g")
    return table.reset_index(drop=True)


def _run(case, out):
    corruflow.run(study_of(case), out=out / case.name, cores=1)
    return pd.DataFrame(row | case.dimensions() for row in solved_rows(case, out / case.name))


def _judged(table, flows):
    for quantity, symbol in SYMBOLS.items():
        law, rows = corruflow.load_law("atlas", quantity=quantity), entering(table, quantity)
        points = points_of(rows, quantity)
        at = {name: points.x[name] for name in law.variables}
        misses = abs(law(**at) - points.y) / (1 if points.absolute else points.y)
        band, shown = law.uncertainty(**at), change_format(quantity)
        yield {
            "Of": symbol,
            "Re": flows,
            "Sound cases": f"{rows['case'].nunique()} of {table['case'].nunique()}",
            "Mean error": shown(misses.mean()),
            "Largest": shown(misses.max()),
            "Median band": shown(np.median(band)),
            "Widest band": shown(band.max()),
            "Inside the band": f"{(misses <= band).sum()} of {len(rows)}",
        }


def lift(out, cores):
    table = pd.read_csv(TABLE)
    for quantity, symbol in SYMBOLS.items():
        both, shown = pairs(entering(table, quantity), quantity), change_format(quantity, "+")
        fit, changes = fit_lift(both, quantity), lift_of(both, quantity)
        errors = 2 * np.sqrt(np.diag(fit.covariance))
        terms = zip(fit.names, fit.values, errors, strict=True)
        yield {
            "Of": symbol,
            "Bands": both["case"].nunique(),
            "Least change": shown(changes.min()),
            "Mean": shown(changes.mean()),
            "Most": shown(changes.max()),
            "Correction": fit.formula.text,
            "Coefficients": "; ".join(f"{n} = {v:.3f} ± {e:.3f}" for n, v, e in terms),
        }


def held_out(out, cores):
    for law in json.loads(LAWS.read_text())["laws"]:
        errors, shown = law["held_out_by_model"], change_format(law["quantity"])
        yield {"Of": SYMBOLS[law["quantity"]], "Points": law["points"]} | {
            "Mean error, steady": shown(errors["laminar"]),
            "Mean error, time-resolved": shown(errors["resolved"]),
        }


def martin(out, cores):
    """Over the points that both laws cover, of the sets that neither was fitted to."""
    quantity = QUANTITIES[0]
    theirs = score(contender("martin", quantity), quantity, False)
    whole, field = (
        atlas_score(quantity, spreading=on).errors_beside(theirs) for on in (True, False)
    )
    errors = {own.name: (whole[own][0], *field[own]) for own in whole}
    errors["Mean"] = np.mean([*errors.values()], axis=0)
    for name, own in errors.items():
        shown = (f"{math.expm1(error):.0%}" for error in own)
        yield {"Set": name} | dict(zip(("Atlas", "Its field alone", "Martin"), shown, strict=True))


def scaled(out, cores):
    """Scaled to the EXEL7's measured law at one Re, as `law.measurements` does."""
    flows, measured = np.geomspace(250, 1300, 30), corruflow.published_law("exel7")

    def over_measured(quantity, reynolds):
        ours = atlas_law(quantity).predict(quantity, EXEL7.plate, reynolds, PRANDTL, EXEL7.width)
        return ours / measured.predict(quantity, EXEL7.plate, reynolds, PRANDTL)

    for reynolds in (250, 500, 800, 1300):
        row = {"Scaled at Re": reynolds}
        for quantity in QUANTITIES[:2]:
            factor = 1 / over_measured(quantity, reynolds)
            off = factor * over_measured(quantity, flows) - 1
            row[f"Factor on {SYMBOLS[quantity]}"] = f"{factor:.2f}"
            row[f"{SYMBOLS[quantity]} is off by"] = _span(off)
        yield row


def mixed(out, cores):
    return _over_twins("mixed", "{angle_deg:g} and {second_angle_deg:g}°")


def trapezoid(out, cores):
    return _over_twins("trapezoid", "{angle_deg:g}°, flats of {flat_fraction:g}")


def _over_twins(kind, label):
    table, columns = pd.read_csv(TABLE), {}
    for study in ("steady", "unsteady"):
        for quantity in QUANTITIES[:2]:
            rows = with_twins(table[table["study"] == f"{kind}-{study}"], quantity)
            plates = rows.apply(lambda row: label.format(**row), axis=1)
            plates = np.where(rows["contact_diameter_m"].notna(), "large spots, ", "") + plates
            columns[f"{SYMBOLS[quantity]}, {study}"] = (
                (rows[quantity] - 1).groupby(plates).agg(_span)
            )
    return pd.DataFrame(columns).fillna("").reset_index(names="Plates").to_dict("records")


def _span(shares):
    ends = dict.fromkeys(f"{round(100 * end):+d}" for end in (min(shares), max(shares)))
    return f"{' to '.join(ends)} %"


if __name__ == "__main__":
    given = command_line(
        __doc__, (steady, unsteady, lift, held_out, martin, scaled, mixed, trapezoid), cores=True
    )
    for part in given.parts:
        record(__file__, part.__name__, part(given.out, given.cores))
