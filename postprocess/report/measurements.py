"""A user's measurements, on the charts and in tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from corruflow.models.laws import HEAT
from corruflow.postprocess.report import formatting
from corruflow.postprocess.report.blocks import (
    GREY,
    INK,
    MOST_POINTS,
    Chapter,
    Chart,
    LegendKey,
    Table,
)
from corruflow.postprocess.report.deviations import NEAR_PRANDTL, deviations
from corruflow.postprocess.report.formatting import RATIO
from corruflow.postprocess.report.laws import Laws
from corruflow.postprocess.report.results import Group, Results, Row, records, thinned

_MOST_LISTED = 300
_MEASURED = LegendKey("measured", INK, "star")


class Measurements:
    def __init__(self, table: pd.DataFrame | None, results: Results, laws: Laws):
        self._count, self._several = 0 if table is None else len(table), len(results.groups) > 1
        self._sets = [
            (records(points[:1])[0], points)
            for group in results.groups
            for points in (() if table is None else deviations(table, group, laws))
        ]

    def add_to(
        self,
        chart: Chart,
        group: Group,
        keys: Mapping[int, LegendKey],
        quantity: str,
        prandtl: float | None,
    ) -> None:
        """`keys` are those of the group's series that are on the chart."""
        sets = [
            s for s in self._sets if (s[0]["group"], s[0]["quantity"]) == (group.label, quantity)
        ]
        for first, points in sets:
            if quantity in HEAT:
                points = points[points["solved_prandtl"] == prandtl]
            points, key = thinned(points, MOST_POINTS // len(sets)), keys.get(first["series"])
            colour, outline = key.colour if key else GREY, {"color": INK, "width": 1}
            bars = points["uncertainty"].fillna(0) * (1 if quantity == RATIO else points["value"])
            chart.add(
                points["reynolds"],
                points["value"],
                [key, _MEASURED] if key else [_MEASURED],
                mode="markers",
                marker={"symbol": "star", "size": 11, "color": colour, "line": outline},
                text=[_hover(point) for point in records(points)],
                error_y={"array": bars, "color": INK, "thickness": 1, "width": 0},
            )

    def section(self) -> Chapter:
        introduction = (
            "The deviation is the measured value over the CFD's, less 1; for the ratio, their "
            "difference. The CFD's value is that of an ok case at the same Re, or else of the "
            "fitted law within its range, or else interpolated between cases. Nu is carried to the "
            f"measured Pr, up to {NEAR_PRANDTL} times away, as its cube root."
        )
        return Chapter("Measurements", introduction, [self._summary(), self._listing()])

    def _summary(self) -> Table:
        lines = []
        for first, points in self._sets:
            known, quantity = points["deviation"].dropna(), first["quantity"]
            sizes = [_deviation(size, quantity) for size in (known.abs().mean(), known.abs().max())]
            line = [
                self._label(first),
                formatting.NAMES[quantity],
                f"{len(known):,} of {len(points):,}",
            ]
            lines.append(
                [*line, _deviation(known.mean(), quantity), *(s.lstrip("+") for s in sizes)]
            )
        if left := self._count - len({row for _, points in self._sets for row in points["row"]}):
            why = "rows of a surface or a quantity that was not solved"
            lines.append([why, "", f"0 of {left:,}", "", "", ""])
        headings = ("Geometry", "Quantity", "Compared", "Mean deviation", "Mean size", "Largest")
        return Table("Measurements against the CFD", headings, lines, texts=headings[:2])

    def _listing(self) -> Table:
        points = pd.concat([pd.DataFrame(), *(part for _, part in self._sets)], ignore_index=True)
        lines = [
            (
                str(point["row"]),
                self._label(point),
                formatting.SYMBOLS[point["quantity"]],
                *(
                    formatting.number(point[name])
                    for name in ("reynolds", "prandtl", "value", "cfd")
                ),
                _deviation(point["deviation"], point["quantity"]),
                point["basis"],
            )
            for point in records(thinned(points, _MOST_LISTED))
        ]
        headings = ("Row", "Geometry", "Of", "Re", "Pr", "Measured", "CFD", "Deviation", "CFD from")
        title = "Point by point"
        title += f" ({len(lines)} of {len(points):,})" if len(lines) < len(points) else ""
        return Table(title, headings, lines, texts=("Geometry", "CFD from"), folded=True)

    def _label(self, point: Row) -> str:
        names = [point["group"], point["label"]] if self._several else [point["label"]]
        return ": ".join(dict.fromkeys(names))


def _hover(point: Row) -> str:
    deviation = _deviation(point["deviation"], point["quantity"])
    lines = (
        f"measured {formatting.SYMBOLS[point['quantity']]} = {formatting.number(point['value'])}",
        formatting.described(point, ["reynolds", "prandtl"]),
        point["label"],
        deviation and f"{deviation} from the CFD",
    )
    return "\n".join(filter(None, lines))


def _deviation(size: Any, quantity: str) -> str:
    if quantity == RATIO and formatting.given(size):
        return f"{size:+.3f}".replace("-", "−")
    return formatting.percent(size, signed=True)
