"""The atlas and the published laws beside the CFD, each only within its range."""

from collections.abc import Iterator, Mapping

import numpy as np

from corruflow.geometry.mesh.passage import Floats
from corruflow.models.atlas import atlas_law
from corruflow.models.cell_law import edge_width
from corruflow.models.laws import Point, SurfaceLaw
from corruflow.models.laws.published import published_laws
from corruflow.postprocess.quantities import sound
from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.blocks import Chart, LegendKey, Table
from corruflow.postprocess.report.results import Group, Series, holding, records, thinned

_DASHES = ("7px,4px", "2px,3px", "10px,3px,2px,3px", "4px,6px", "14px,4px", "2px,2px,2px,6px")
_UNCLUTTERED = 6
_MOST_COMPARED = 100
_MARGIN = 1.1


def add_correlations(
    chart: Chart, group: Group, keys: Mapping[int, LegendKey], quantity: str, prandtl: float | None
) -> None:
    """`keys` are those of the group's series that are on the chart."""
    curves: dict[SurfaceLaw, list[tuple[LegendKey, Floats, Floats]]] = {}
    for place, key in keys.items():
        series = group.series[place]
        solved = series.rows["reynolds"]
        for law, point, (low, high) in _applying(series, quantity, prandtl):
            low, high = max(low, solved.min() / _MARGIN), min(high, solved.max() * _MARGIN)
            if low < high:
                reynolds = np.geomspace(low, high, 40)
                values = law.predict(quantity, *point._replace(reynolds=reynolds))
                curves.setdefault(law, []).append((key, reynolds, values))
    drawn = 0
    by_reach = sorted(curves, key=lambda law: -sum(np.ptp(np.log(x)) for _, x, _ in curves[law]))
    for place, law in enumerate(by_reach):
        drawn += len(curves[law])
        dashes, shown = _DASHES[place % len(_DASHES)], drawn <= _UNCLUTTERED or place == 0
        label = law.source if law.is_computed else f"correlation: {law.source}"
        own = LegendKey(label, mark=dashes, shown=shown)
        for key, reynolds, values in curves[law]:
            chart.line(reynolds, values, [key, own], key.colour, dashes, width=1.2)


def correlation_table(group: Group) -> Table:
    found: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for series in group.series:
        for quantity in group.factors:
            rows = sound(holding(series.rows, quantity), quantity)
            rows = rows[rows["estimate"] == ""]
            for row in records(thinned(rows, _MOST_COMPARED)):
                reynolds, prandtl = row["reynolds"], row["prandtl"]
                for law, point, (low, high) in _applying(series, quantity, prandtl):
                    if low <= reynolds <= high:
                        value = float(law.predict(quantity, *point._replace(reynolds=reynolds)))
                        pairs = found.setdefault((formatting.SYMBOLS[quantity], law.source), [])
                        pairs.append((reynolds, value / row[quantity] - 1))
    lines = []
    for (symbol, source), pairs in found.items():
        flows, deviations = np.array(pairs).T
        reach = formatting.range_of("reynolds", flows.min(), flows.max())
        ends = (deviations.mean(), deviations.min(), deviations.max())
        shares = (formatting.percent(end, signed=True) for end in ends)
        lines.append((source, symbol, reach, str(len(pairs)), *shares))
    among = f" of {len(group.series)} of the geometries" if group.crowded else ""
    caption = (
        f"Each law over the CFD, less 1, at the ok cases within its range{among}. All are "
        "converted to the conventions of this report."
    )
    headings = ("Law", "Of", "Compared at", "Points", "Mean", "Lowest", "Highest")
    return Table("Known laws against this CFD", headings, lines, caption, headings[:1])


def _applying(
    series: Series, quantity: str, prandtl: float | None
) -> Iterator[tuple[SurfaceLaw, Point, tuple[float, float]]]:
    """The laws that cover the series, each with the series as a point and with its range of Re."""
    if (surface := series.surface) is None or not series.is_newtonian:
        return
    width = edge_width(series.first)
    point = Point(
        surface, None, prandtl if formatting.given(prandtl) else None, width and 2 * width
    )
    for law in (atlas_law(quantity), *published_laws(surface)):
        if ends := law.reynolds_range(quantity, surface, point.prandtl, point.width):
            yield law, point, ends
