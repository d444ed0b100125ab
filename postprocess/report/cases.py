"""What was solved, and the table of cases."""

import inspect
from collections.abc import Callable
from typing import Any

import pandas as pd

from corruflow.console import counted
from corruflow.geometry.domains import DOMAINS
from corruflow.postprocess.quantities import IMPRECISE, OK, UNCERTAINTIES, verdicts
from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.blocks import Chapter, Table
from corruflow.postprocess.report.formatting import RATIO
from corruflow.postprocess.report.points import with_uncertainty
from corruflow.postprocess.report.results import (
    Group,
    Results,
    Row,
    records,
    thinned,
)
from corruflow.postprocess.table import DIAMETER

_MOST_ROWS = 500
_MOST_CAUSES = 3
_FURTHER: dict[str, tuple[str, Callable[[Any], str]]] = {
    "fin_efficiency": ("Fin efficiency", "{:.3f}".format),
    "overall_nusselt": ("Overall Nu", formatting.number),
    "overall_nusselt_in_series": ("That of films in series", formatting.number),
    "friction_developed": ("Developed Darcy f", formatting.number),
    "entrance_length_m": ("Entrance length (mm)", formatting.number),
    "pressure_drop_in_cells": ("Pressure drop over one cell's", formatting.number),
    "mixing_index": ("Mixing index", "{:.2f}".format),
    "mixing_length_m": ("Mixing length (mm)", formatting.number),
    "mixing_pressure_drop": ("Its pressure drop over ρU²/2", formatting.number),
    "numerical_mixing_share": ("Numerical share of mixing", formatting.percent),
    "uneven_share": ("Unevenly fed", formatting.percent),
    "crossing_90_m": ("90 % crossed by (mm)", formatting.number),
    "crossing_95_m": ("95 % crossed by (mm)", formatting.number),
}


def subject(group: Group) -> tuple[str, str]:
    """A group's name, and the values or the range of each of its dimensions."""
    parts = []
    for name in (*group.dimensions, DIAMETER, "reynolds", "prandtl", "schmidt"):
        if not (values := sorted(group.rows[name].dropna().unique())):
            continue
        if isinstance(values[0], str):
            parts.append(f"{formatting.name_of(name)} {' or '.join(values[:5])}")
        else:
            parts.append(formatting.range_of(name, values[0], values[-1]))
    return formatting.capital(group.label), ", ".join(parts) + "."


def domains(results: Results) -> str:
    kinds = (kind for kind in results.rows["domain"].unique() if kind in DOMAINS)
    meanings = {kind: inspect.getdoc(DOMAINS[kind]) or "" for kind in kinds}
    return " ".join(
        f"Solved in a {kind}: {text[:1].lower()}{text[1:]}" for kind, text in meanings.items()
    )


def causes_of_failure(results: Results) -> list[str]:
    failed = results.rows[results.rows["status"] == "failed"].drop_duplicates("case")
    counts = failed["note"].map(formatting.note).value_counts()[:_MOST_CAUSES]
    return [f"{counted(count, 'case')} failed: {cause}" for cause, count in counts.items()]


def case_table(results: Results) -> Chapter:
    rows, is_ok = results.rows, results.rows["status"] == "ok"
    # Those that need a look have the first claim, but leave room for the others.
    troubled = thinned(rows[~is_ok], max(_MOST_ROWS // 2, _MOST_ROWS - is_ok.sum()))
    shown = troubled.index.union(thinned(rows[is_ok], _MOST_ROWS - len(troubled)).index)
    introduction = "The ± is each number's uncertainty. results.csv holds every column"
    if len(shown) < len(rows):
        introduction += f", and all {len(rows):,} rows, of which {len(shown)} are here"
    if (rows["status"] == "failed").any():
        introduction += ". 'corruflow status' names the log of each failed case"
    alone = len(results.groups) == 1
    tables = [_table(g, g.rows[g.rows.index.isin(shown)], alone=alone) for g in results.groups]
    return Chapter("Cases", introduction + ".", tables)


def _table(group: Group, rows: pd.DataFrame, *, alone: bool) -> Table:
    friction, heat = group.factors
    measured = {
        friction: f"{formatting.NAMES[friction].split()[0]} f",
        RATIO: "τ",
        "structure": "Structure",
    }
    headings = {
        name: formatting.heading_of(name)
        for name in (*group.swept, "reynolds", "prandtl", "schmidt", "tracer")
    }
    if group.rows[DIAMETER].nunique() > 1:
        headings[DIAMETER] = formatting.heading_of(DIAMETER)
    headings |= {"status": "Status", "model": "Model"} | measured | {heat: formatting.SYMBOLS[heat]}
    headings |= {name: heading for name, (heading, _) in _FURTHER.items()}
    if (rows["status"] == "unconverged").any():
        rows = rows.assign(entered=_entered(rows, [friction, RATIO, heat]))
    headings |= {
        "entered": "In the laws",
        "cells": "Cells",
        "solver_seconds": "Solver (s)",
        "note": "Note",
        "case": "Case",
    }
    filled = [name for name in headings if name in rows and rows[name].map(formatting.given).any()]
    lines = [[_cell(row, name) for name in filled] for row in records(rows)]
    title = "" if alone else formatting.capital(group.label)
    return Table(title, [headings[name] for name in filled], lines, texts=["Note"])


def _entered(rows: pd.DataFrame, quantities: list[str]) -> list[str]:
    """Which of each row's values have entered the laws."""
    labels = []
    for quantity in quantities:
        symbol = formatting.SYMBOLS[quantity]
        words = {OK: symbol, IMPRECISE: f"{symbol} (imprecise)"}
        labels.append(verdicts(rows, quantity).map(words).where(rows[quantity].notna()).fillna(""))
    return [", ".join(filter(None, row)) or "nothing" for row in zip(*labels, strict=True)]


def _cell(row: Row, name: str) -> str:
    value = row[name]
    if not formatting.given(value):
        return ""
    if name in UNCERTAINTIES and name not in _FURTHER:
        return with_uncertainty(row, name)
    if isinstance(value, str):
        is_estimate = name == "model" and row["estimate"]
        return formatting.note(f"{value} (quick estimate)" if is_estimate else value)
    if name == "cells":
        return f"{value:,.0f}"
    return _FURTHER.get(name, ("", formatting.number))[1](value * formatting.scale_of(name))
