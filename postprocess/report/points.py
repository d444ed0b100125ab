"""Solved cases on a chart, each marked by how far it can be trusted."""

from typing import Any

import numpy as np
import pandas as pd

from corruflow.postprocess.quantities import IMPRECISE, OK, UNCERTAINTIES, verdicts
from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.blocks import GREY, INK, Chart, LegendKey, axis, colour_bar
from corruflow.postprocess.report.formatting import RATIO
from corruflow.postprocess.report.results import Group, Row, records

REYNOLDS = axis("Reynolds number, Re", log=True)
FITTED = LegendKey("fitted law", mark="solid")


def quantity_axis(quantity: str) -> dict[str, Any]:
    title = f"{formatting.capital(formatting.NAMES[quantity])}, {formatting.SYMBOLS[quantity]}"
    return axis(title, range=[-0.02, 1.02]) if quantity == RATIO else axis(title, log=True)


def add_cases(
    chart: Chart,
    group: Group,
    rows: pd.DataFrame,
    quantity: str,
    *,
    x: Any = None,
    y: Any = None,
    key: LegendKey | None = None,
    shade: str | None = None,
    errors: Any = None,
    **marker: Any,
) -> None:
    """By default, the quantity with its error bars against Re. `shade` colours them by a column."""
    if y is None:
        y = rows[quantity]
        errors = rows[UNCERTAINTIES[quantity]] * (1 if quantity == RATIO else y)
    x, y = np.asarray(rows["reynolds"] if x is None else x), np.asarray(y)
    cases, colour = records(rows), key.colour if key else GREY
    marks = list(map(_mark, cases, verdicts(rows, quantity)))
    for place, mark in enumerate(dict.fromkeys(marks)):
        chosen = np.flatnonzero([other == mark for other in marks])
        style: dict[str, Any] = {
            "symbol": mark.mark,
            "size": 8 if len(rows) < 200 else 5,
            "color": colour,
        }
        style["line"] = {"width": 2 if "open" in mark.mark else 0.6, "color": "white"}
        if shade is not None:
            style |= _shading(rows, shade, chosen) | {"showscale": place == 0}
        trace = {
            "text": [_hover(group, cases[n], quantity) for n in chosen],
            "marker": style | marker,
        }
        if errors is not None:
            bars = np.nan_to_num(np.asarray(errors, float)[chosen])
            trace["error_y"] = {"array": bars, "color": colour, "thickness": 1, "width": 3}
        chart.add(x[chosen], y[chosen], [key, mark] if key else [mark], mode="markers", **trace)


def _shading(rows: pd.DataFrame, column: str, chosen: Any) -> dict[str, Any]:
    values = rows[column].to_numpy(float) * formatting.scale_of(column)
    bar = colour_bar(formatting.heading_of(column))
    if column == "reynolds":
        ticks = np.geomspace(values.min(), values.max(), 4)
        bar |= {
            "tickvals": np.log(ticks),
            "ticktext": [formatting.number(tick, 2) for tick in ticks],
        }
        values = np.log(values)
    ends = {"cmin": np.nanmin(values), "cmax": np.nanmax(values)}
    return ends | {"color": values[chosen], "colorscale": "Viridis", "colorbar": bar}


def _mark(row: Row, verdict: str) -> LegendKey:
    label, mark = "steady CFD", "circle"
    if row["estimate"]:
        label, mark = "quick estimate (RANS)", "diamond"
    elif row["model"] == "resolved":
        label, mark = "time-resolved CFD", "square"
    if verdict == IMPRECISE:
        label, mark = f"{label}, imprecise", f"{mark}-open-dot"
    elif verdict != OK:
        label, mark = f"{label}, unconverged", f"{mark}-open"
    return LegendKey(label, INK, mark)


def with_uncertainty(row: Row, quantity: str) -> str:
    if not formatting.given(row[quantity]):
        return ""
    error = row[UNCERTAINTIES[quantity]]
    if quantity == RATIO:
        return f"{row[quantity]:.3f}" + (f" ± {error:.3f}" if formatting.given(error) else "")
    return formatting.number(row[quantity]) + (
        f" ± {formatting.percent(error)}" if formatting.given(error) else ""
    )


def _hover(group: Group, row: Row, quantity: str) -> str:
    lines = (
        f"{formatting.SYMBOLS[quantity]} = {with_uncertainty(row, quantity)}",
        f"Re {formatting.number(row['reynolds'])}",
        *(formatting.described(row, [name]) for name in group.swept),
        f"{row['model']}, {row['status']}",
    )
    return "\n".join(filter(None, lines))
