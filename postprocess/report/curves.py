"""Friction, heat transfer and the ratio, against Re and against each swept dimension."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from corruflow.models.laws import HEAT
from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.blocks import (
    COLOURS,
    MOST_POINTS,
    Block,
    Chapter,
    Chart,
    LegendKey,
    axis,
)
from corruflow.postprocess.report.correlations import add_correlations, correlation_table
from corruflow.postprocess.report.formatting import RATIO
from corruflow.postprocess.report.laws import Laws
from corruflow.postprocess.report.measurements import Measurements
from corruflow.postprocess.report.points import FITTED, REYNOLDS, add_cases, quantity_axis
from corruflow.postprocess.report.results import Group, Results, holding, records, spread, thinned

_MOST_PRANDTL = 3
_MOST_DIMENSIONS = 6
_CURVE_POINTS = 50
_INTRODUCTION = (
    "Error bars are each case's own uncertainty. Hollow points enter no law, but for those with a "
    "dot, which only missed the tolerance. "
    "Click an entry of a legend to show or hide it, and drag on a chart to zoom."
)


def curves(results: Results, laws: Laws, measured: Measurements) -> Iterator[Chapter]:
    for group in results.groups:
        friction, heat = group.factors
        subjects: list[tuple[str, float | None]] = [(friction, None), (RATIO, None)]
        prandtl = sorted(holding(group.rows, heat)["prandtl"].unique())
        subjects += [(heat, value) for value in spread(prandtl, _MOST_PRANDTL)]
        subjects = [subject for subject in subjects if group.has(subject[0])]
        blocks: list[Block] = [_against_reynolds(group, laws, measured, *s) for s in subjects]
        for column in group.swept_numbers[:_MOST_DIMENSIONS]:
            typical = [(friction, None), *((heat, value) for value in spread(prandtl, 1))]
            blocks += [_against(column, group, laws, *s) for s in typical if group.has(s[0])]
        alone = len(results.groups) == 1
        blocks += [*([_misfit(group, laws, friction)] if alone else []), correlation_table(group)]
        title = "Results" if alone else formatting.capital(group.label)
        yield Chapter(title, _INTRODUCTION if group is results.groups[0] else "", blocks)


def _rows(rows: pd.DataFrame, quantity: str, prandtl: float | None) -> pd.DataFrame:
    rows = holding(rows, quantity)
    return rows[rows["prandtl"] == prandtl] if quantity in HEAT else rows


def _title(quantity: str, prandtl: float | None) -> str:
    at = f" at Pr {formatting.number(prandtl)}" if prandtl else ""
    return formatting.capital(formatting.NAMES[quantity]) + at


def _against_reynolds(
    group: Group, laws: Laws, measured: Measurements, quantity: str, prandtl: float | None
) -> Chart:
    chart = Chart(_title(quantity, prandtl), REYNOLDS, quantity_axis(quantity))
    if quantity == RATIO:
        chart.level(0.5)
        chart.caption = (
            "The share of a furrow's flow that crosses to the other plate within one cell: above "
            "0.5 the flow is helical, below it zigzag. "
        )
    keys = {}
    if group.crowded:
        rows = _rows(group.rows, quantity, prandtl)
        shade = next(iter(group.swept_numbers), None)
        add_cases(chart, group, thinned(rows, MOST_POINTS), quantity, shade=shade)
        chart.caption += _sample_remark(len(rows))
    else:
        for place, series in enumerate(group.series):
            if (rows := _rows(series.rows, quantity, prandtl)).empty:
                continue
            keys[place] = key = LegendKey(series.label, COLOURS[place], "swatch")
            reynolds = np.geomspace(rows["reynolds"].min(), rows["reynolds"].max(), _CURVE_POINTS)
            fitted = laws.along(group, records(rows[:1])[0], "reynolds", reynolds, quantity)
            if np.isfinite(fitted).any():
                chart.line(reynolds, fitted, [key, FITTED], key.colour)
            add_cases(chart, group, thinned(rows, MOST_POINTS // 4), quantity, key=key)
        add_correlations(chart, group, keys, quantity, prandtl)
    measured.add_to(chart, group, keys, quantity, prandtl)
    return chart


def _against(column: str, group: Group, laws: Laws, quantity: str, prandtl: float | None) -> Chart:
    """Lines where the sweep holds the other dimensions still; else a cloud of all the cases."""
    title = f"{_title(quantity, prandtl)} by {formatting.name_of(column)}"
    chart = Chart(title, axis(formatting.heading_of(column)), quantity_axis(quantity))
    rows, scale = (
        _rows(group.rows, quantity, prandtl).dropna(subset=column),
        formatting.scale_of(column),
    )
    if rows.empty:
        return chart
    others = [name for name in group.swept if name != column]
    lines = rows.groupby([*others, "estimate", "reynolds"], dropna=False)[column]
    lengths = lines.transform("nunique")
    if lengths.max() < 2 and not group.crowded:  # each geometry has its own colour already
        return chart
    if lengths.max() < 2:
        shown = thinned(rows, MOST_POINTS // 2)
        shade = "reynolds" if rows["reynolds"].nunique() > 1 else None
        add_cases(chart, group, shown, quantity, x=shown[column] * scale, shade=shade)
        chart.caption = "The other dimensions vary too. " + _sample_remark(len(rows), len(shown))
        return chart
    longest = rows[lengths == lengths.max()]
    for name in others:  # the middle of each
        longest = longest[
            longest[name].rank(method="dense", na_option="top")
            == (longest[name].nunique(dropna=False) + 1) // 2
        ]
    held = group.series_of(group.series_numbers[longest.sort_values("estimate").index[0]]).first
    for name in [*others, "estimate"]:
        rows = rows[(rows[name] == held[name]) | (rows[name].isna() & pd.isna(held[name]))]
    for colour, reynolds in zip(
        COLOURS, spread(rows["reynolds"].unique().tolist(), 7), strict=False
    ):
        line = thinned(rows[rows["reynolds"] == reynolds], MOST_POINTS // 4)
        key = LegendKey(f"Re {formatting.number(reynolds)}", colour, "swatch")
        values = np.linspace(line[column].min(), line[column].max(), _CURVE_POINTS)
        fitted = laws.along(group, records(line[:1])[0], column, values, quantity)
        if np.isfinite(fitted).all() and np.ptp(values):
            chart.line(values * scale, fitted, [key, FITTED], colour)
        add_cases(chart, group, line, quantity, x=line[column] * scale, key=key)
    if others:
        chart.caption = f"At {formatting.described(held, others)}."
    return chart


def _misfit(group: Group, laws: Laws, quantity: str) -> Chart:
    chart = Chart("How well the friction law fits", REYNOLDS, axis("Law less CFD (%)"))
    chart.level(0)
    rows = thinned(holding(group.rows, quantity), MOST_POINTS)
    rows = rows.assign(misfit=100 * (laws.predict(group, rows, quantity) / rows[quantity] - 1))
    rows = rows.dropna(subset="misfit")
    parts: list[tuple[pd.DataFrame, LegendKey | None]] = [(rows, None)]
    if not group.crowded:
        parts = [
            (rows[rows.index.isin(series.rows.index)], LegendKey(series.label, colour, "swatch"))
            for series, colour in zip(group.series, COLOURS, strict=False)
        ]
    shade = next(iter(group.swept_numbers), None) if group.crowded else None
    for part, key in parts:
        errors = 100 * part["friction_uncertainty"]
        add_cases(
            chart, group, part, quantity, y=part["misfit"], errors=errors, key=key, shade=shade
        )
    return chart


def _sample_remark(count: int, shown: int = MOST_POINTS) -> str:
    return f"A sample of {shown:,} of the {count:,} cases." if count > shown else ""
