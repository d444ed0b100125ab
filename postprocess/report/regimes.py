"""Where the flow between crossed furrows is helical, and how its friction collapses."""

from collections.abc import Iterator
from typing import cast

import numpy as np
import pandas as pd

from corruflow.errors import InputError
from corruflow.geometry.chevron import Chevron
from corruflow.models import cell_law
from corruflow.models.cell_law import PUBLISHED, PUBLISHED_BELOW, PUBLISHED_RANGE, cell_friction
from corruflow.models.dimensions import ROWS
from corruflow.models.laws.fitted import Law
from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.blocks import (
    COLOURS,
    INK,
    Block,
    Chapter,
    Chart,
    LegendKey,
    Table,
    axis,
)
from corruflow.postprocess.report.equations import equations
from corruflow.postprocess.report.formatting import RATIO
from corruflow.postprocess.report.laws import Entry, Laws
from corruflow.postprocess.report.points import FITTED, REYNOLDS, add_cases
from corruflow.postprocess.report.results import Group, Results, holding, thinned

_STRUCTURES = {"helical": "#c42b17", "zigzag": "#1764ab"}
_MOST_MAPPED = 600


def regimes(results: Results, laws: Laws) -> Chapter:
    blocks: list[Block] = []
    for group in results.groups:
        if group.has(RATIO) and "angle_deg" in group.dimensions:
            suffix = f", {group.qualifier}" if group.qualifier else ""
            entries = laws.of(group, ["friction_cell"])
            if "angle_deg" in group.swept:
                blocks.append(_map(group, laws, suffix))
            if len(holding(group.rows, "friction_darcy")) > 1:
                blocks.append(_collapse(group, entries, suffix))
            blocks += _constants(entries)
    introduction = (
        "In zigzag flow the fluid keeps to its furrow until an edge turns it back. In helical "
        "flow it changes plates at each crossing, and winds along the flow axis."
    )
    return Chapter("Flow structure", introduction, blocks)


def _map(group: Group, laws: Laws, suffix: str) -> Chart:
    chart = Chart(f"Helical or zigzag{suffix}", REYNOLDS, axis("Angle from the flow axis (°)"))
    rows = thinned(holding(group.rows, RATIO), _MOST_MAPPED)
    for law in laws.leading(group, RATIO)[:1]:
        _add_boundary(chart, law)
        if not law.entry["boundary"] and "angle_deg" in law.variables:
            chart.caption = "The fitted ratio does not cross 0.5 within its range. "
        elif set(law.variables) - {"reynolds", "angle_deg", ROWS}:
            chart.caption = "The boundary is at the median of the other dimensions. "
    for structure, colour in _STRUCTURES.items():
        part, key = rows[rows["structure"] == structure], LegendKey(structure, colour, "swatch")
        add_cases(
            chart,
            group,
            part,
            RATIO,
            y=part["angle_deg"],
            key=key,
            size=11 if len(rows) < 100 else 6,
        )
    if (
        len(rows) <= 60
        and rows["reynolds"].nunique() <= 10
        and not rows.duplicated(["reynolds", "angle_deg"]).any()
    ):
        chart.add(
            rows["reynolds"],
            rows["angle_deg"],
            mode="markers+text",
            marker={"size": 12, "opacity": 0},
            text=[f"{ratio:.2f}" for ratio in rows[RATIO]],
            textposition="top center",
            textfont={"size": 11},
            hoverinfo="skip",
        )
        chart.caption += "The number by each case is its mass-transfer ratio."
    return chart


def _add_boundary(chart: Chart, law: Law) -> None:
    """The nth crossing at each Re joins the nth at the next, while their count stays the same."""
    if not law.entry["boundary"]:
        return
    points = pd.DataFrame(law.entry["boundary"])
    at_reynolds = points.groupby("reynolds")["angle_deg"]
    branch = at_reynolds.cumcount() + 100 * at_reynolds.transform("size").diff().ne(0).cumsum()
    key = LegendKey("fitted boundary, τ = 0.5", mark="solid")
    for _, part in points.groupby(branch):
        chart.line(part["reynolds"], part["angle_deg"], [key], INK)


def _collapse(group: Group, entries: list[Entry], suffix: str) -> Chart:
    chart = Chart(
        f"Collapse in cell variables{suffix}",
        axis("Reynolds number of one furrow, Rec", log=True),
        axis("Friction factor of one cell, fc", log=True),
        "Rec and fc use one furrow's flow and the diameter of its oblique section.",
    )
    published = LegendKey(
        f"correlation: Sarraf 2014, a = {PUBLISHED['a']:g}, c = {PUBLISHED['c']:g}", mark="7px,4px"
    )
    constants = entries[0]["coefficients"] if entries else None
    for colour, series in zip(COLOURS, group.series, strict=False):
        rows, surface = thinned(holding(series.rows, "friction_darcy"), 200), series.surface
        if rows.empty or not (surface and surface.has_crossed_furrows and series.is_newtonian):
            continue
        try:
            width = cell_law.edge_width(series.first)
            scales = cell_law.cell_scales(cast(Chevron, surface), width=width)
        except InputError:
            continue
        key = LegendKey(series.label, colour, "swatch")
        x, y = rows["reynolds"] * scales[0], rows["friction_darcy"] * scales[1]
        flows = np.geomspace(x.min() / 1.1, x.max() * 1.1, 30)
        angle = surface.mean_furrow_angle
        if constants and not series.first["estimate"]:
            inside = flows.clip(*entries[0]["valid"]["reynolds_cell"])
            fitted = cell_friction(inside, angle, **constants)
            chart.line(inside, fitted, [key, FITTED], colour, width=1.5)
        if angle < PUBLISHED_BELOW:
            inside = flows.clip(*PUBLISHED_RANGE)
            known = cell_friction(inside, angle)
            chart.line(inside, known, [key, published], colour, published.mark, 1.2)
        errors = y * rows["friction_uncertainty"]
        add_cases(chart, group, rows, "friction_darcy", x=x, y=y, errors=errors, key=key)
    if group.crowded:
        chart.caption += f" Shown for {len(group.series)} of the geometries."
    return chart


def _constants(entries: list[Entry]) -> Iterator[Table]:
    if not entries:
        return
    headings = ("", "Equation", "a", "c", "Mean error", "Largest", "Held out")
    rows = []
    for entry in entries:
        constants = [
            "{} ({} to {})".format(
                *(formatting.number(v, 3) for v in (value, *entry["intervals"][name]))
            )
            for name, value in entry["coefficients"].items()
        ]
        errors = [
            formatting.percent(entry[name])
            for name in ("mean_error", "max_error", "held_out_error")
        ]
        rows.append((f"Fitted {entry['family']}", equations(entry)[0], *constants, *errors))
    published = equations(entries[0] | {"coefficients": PUBLISHED})[0]
    rows.append(("Sarraf 2014", published, *(f"{v:g}" for v in PUBLISHED.values()), "", "", ""))
    caption = (
        "In brackets, 95 % intervals. The published constants are for angles below "
        f"{PUBLISHED_BELOW}°; the fit is over all the angles solved."
    )
    yield Table("The cell law, fitted and as published", headings, rows, caption, headings[:1])
