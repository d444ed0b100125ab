"""What single cases hold beyond their row: maps, profiles, histories and grids."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np

from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.blocks import (
    BALANCED,
    COLOURS,
    Chapter,
    Chart,
    LegendKey,
    axis,
    colour_bar,
)
from corruflow.postprocess.report.formatting import RATIO
from corruflow.postprocess.report.points import quantity_axis
from corruflow.postprocess.report.results import Results, spread

_MOST_LINES, _MOST_MAPS, _MOST_SERIES = 8, 6, 24
_MOST_SAMPLES = 1000
DISTANCE = axis("Distance from the inlet (mm)")


def along_the_flow(results: Results) -> Chapter:
    friction = Chart("Local friction", DISTANCE, axis("Darcy f of one period", log=True))
    residence = Chart(
        "Residence-time distribution",
        axis("Time over the mean residence time"),
        axis("Density, E"),
        "Plug flow would be one spike at 1.",
    )
    crossed = Chart(
        "Flow that has crossed the centre line",
        DISTANCE,
        axis("Share of the half that must cross"),
        "Distances are from the centre of the inlet port. The dotted line is at 90 %.",
    )
    crossed.level(0.9)
    charts = [
        *_ratio_maps(results),
        sampled_lines(friction, results, "local_friction", "x_m", "friction_darcy"),
        sampled_lines(residence, results, "residence_time", "time_over_mean", "density"),
        *_width_profiles(results),
        sampled_lines(crossed, results, "crossed", "distance_m", "share"),
    ]
    return Chapter(
        "Along and across", "From the finest grid of each case, not extrapolated.", charts
    )


def convergence(results: Results) -> Chapter:
    history = Chart(
        "Friction over time",
        axis("Times that the flow has passed one period"),
        axis("Darcy friction factor, f", log=True),
        "On the finest grid of time-resolved cases. The start is left out of the average.",
    )
    grids = Chart(
        "Grid convergence of friction",
        axis("Cells", log=True),
        axis("Grid's f less the reported f (%)"),
        "Each line is one case. The reported f is extrapolated where the grids allow it.",
    )
    grids.level(0)
    series = list(results.samples("grids", _MOST_SERIES))
    for colour, (label, row, levels) in zip(cycle(COLOURS), series):
        off = [100 * (grid["friction_darcy"] / row["friction_darcy"] - 1) for grid in levels]
        grids.add(
            [grid["cells"] for grid in levels],
            off,
            [LegendKey(label, colour, "swatch")] if len(series) <= _MOST_LINES else [],
            mode="lines+markers",
            text=[
                f"{label}\nf = {formatting.number(g['friction_darcy'])} on {g['cells']:,} cells"
                for g in levels
            ],
            line={"color": colour, "width": 1.2},
            marker={"size": 5},
        )
    charts = [grids, sampled_lines(history, results, "history", "passes", "friction_darcy")]
    return Chapter(
        "Convergence", "How the numbers settled. In a large study, a sample of the cases.", charts
    )


def sampled_lines(chart: Chart, results: Results, detail: str, x: str, y: str) -> Chart:
    for colour, (label, _, found) in zip(cycle(COLOURS), results.samples(detail, _MOST_LINES)):
        along, values = (np.array(spread(found[name], _MOST_SAMPLES), float) for name in (x, y))
        line = {"color": colour, "width": 1.8}
        mode = "lines+markers" if len(along) < 25 else "lines"
        chart.add(
            along * formatting.scale_of(x),
            values,
            [LegendKey(label, colour, "swatch")],
            mode=mode,
            line=line,
        )
    return chart


def _ratio_maps(results: Results) -> Iterator[Chart]:
    for label, _, found in results.samples("ratio_map", _MOST_MAPS):
        x, y, ratio = (np.array(found[name], float) for name in ("x_m", "y_m", RATIO))
        x, y = (1000 * x).round(3), (1000 * y).round(3)
        across, title = axis("Across the flow (mm)"), f"Mass-transfer ratio: {label}"
        if len(np.unique(x)) <= 2:  # one period long
            chart = Chart(
                title,
                across,
                quantity_axis(RATIO),
                "At each crossing, from side to side.",
            )
            chart.level(0.5)
            chart.add(
                np.sort(y), ratio[np.argsort(y)], mode="lines+markers", line={"color": COLOURS[0]}
            )
        else:
            caption = "At each crossing of two furrows: red is helical, blue zigzag."
            to_scale = across | {"scaleanchor": "x", "constrain": "domain"}
            chart = Chart(title, axis("Along the flow (mm)", constrain="domain"), to_scale, caption)
            chart.wide = bool(np.ptp(x) > 3 * np.ptp(y))
            x, y, ratio = _gridded(x, y, ratio.round(3))
            colours: dict[str, Any] = {
                "colorscale": BALANCED,
                "zmin": 0,
                "zmax": 1,
                "colorbar": colour_bar("τ"),
            }
            hover = {"hoverinfo": "x+y+z", "hoverongaps": False}
            chart.add(x, y, type="heatmap", z=ratio, **colours | hover)
        yield chart


def _gridded(x: Any, y: Any, values: Any) -> tuple[Any, Any, Any]:
    """Crossings are staggered, so each fills the empty place after it too."""
    (columns, across), (rows, down) = (np.unique(at, return_inverse=True) for at in (x, y))
    grid = np.full((len(rows), len(columns) + 1), np.nan)
    grid[down, across + 1] = values
    grid[down, across] = values
    step = np.diff(columns).min()
    return np.append(columns, columns[-1] + step) - step / 2, rows, grid


def _width_profiles(results: Results) -> Iterator[Chart]:
    for label, _, found in results.samples("width_profiles", _MOST_MAPS // 2):
        distance, edges = (1000 * np.array(found[name]) for name in ("distance_m", "lane_edges_m"))
        shares = np.array(found["flow_over_mean"], float)
        chart = Chart(
            f"Flow across the width: {label}",
            axis("From the centre line (mm)"),
            axis("Flow over its mean"),
            "At stations along the plate. The inlet port is on the right.",
        )
        chart.level(1)
        # Most of the change is near the ports.
        places = (len(distance) - 1) * np.array([0, 0.06, 0.15, 0.5, 0.85, 1])
        for colour, place in zip(COLOURS, np.unique(places.round().astype(int)), strict=False):
            key = LegendKey(f"{distance[place]:.0f} mm from the inlet", colour, "swatch")
            middles = (edges[1:] + edges[:-1]) / 2
            chart.add(middles, shares[place], [key], mode="lines+markers", line={"color": colour})
        yield chart
