"""The graphs of a result's table, as one offline page."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from corruflow.design.output.sheet import Sheet
from corruflow.inputs.destinations import OPENING

_STYLE = "body{font:16px/1.4 system-ui,sans-serif;max-width:60rem;margin:2rem auto;padding:0 1rem}"


FRONT = "front"
"""The `series` of the rows of a sizing's table that trade area for pumping power."""
CHANCE = "chance"
"""That of the rows that give the smallest design for some chances of meeting the demand."""


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One graph of columns of the result's table."""

    x: str
    y: tuple[str, ...]
    title: str = ""
    by: str | None = None
    """A column whose every value has a curve of its own."""
    where: tuple[str, str] | None = None
    """A column, and the value in it of the rows to draw."""
    spread: str | None = None
    """A column of relative uncertainties, drawn as error bars."""
    line: str | None = None
    """A column that is drawn as a fitted line."""
    joined: bool = True
    log: bool = False
    limits: Mapping[str, float] = field(default_factory=dict)
    """Labelled horizontal lines."""
    marked: tuple[float, float] | None = None
    """The chosen point."""


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Temperatures along the flow."""

    position: str
    """The name of the abscissa, which ends in its unit if it has one."""
    curves: Mapping[str, tuple[Any, Any]]
    """Each curve's positions, and its temperatures in °C."""


def plot_page(sheet: Sheet, table: Any, panels: Sequence[Panel]) -> str:
    graphs = [
        _graph(table, panel).to_html(
            full_html=False, include_plotlyjs=place == 0, config={"displaylogo": False}
        )
        for place, panel in enumerate(panels)
    ]
    title = html.escape(sheet.title)
    remarks = [f"Warning: {warning}" for warning in sheet.warnings] + sheet.notes
    items = "".join(f"<li>{html.escape(remark)}</li>" for remark in remarks)
    return (
        OPENING.format("plot")
        + f'\n<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style></head>\n'
        f"<body><h1>{title}</h1>{''.join(graphs)}<ul>{items}</ul></body></html>\n"
    )


def _shared_ending(names: tuple[str, ...]) -> str:
    """The words with which all the names end.

    >>> _shared_ending(("hot_drop_Pa", "cold_drop_Pa")), _shared_ending(("duty_W",))
    ('drop_Pa', 'duty_W')
    """
    backwards = zip(*(name.split("_")[::-1] for name in names), strict=False)
    shared = [words[0] for words in takewhile(lambda words: len(set(words)) == 1, backwards)]
    return "_".join(reversed(shared))


def _graph(table: Any, panel: Panel) -> Any:
    import plotly.graph_objects as go
    from plotly.colors import sample_colorscale

    graph = go.Figure()
    if panel.where:
        table = table[table[panel.where[0]] == panel.where[1]]
    groups = list(table.groupby(panel.by)) if panel.by else [(None, table)]
    shades = sample_colorscale("Viridis", [0.9 * n / len(groups) for n in range(len(groups))])
    for (value, rows), shade in zip(groups, shades, strict=True):
        for name in panel.y:
            spread = rows[panel.spread] if panel.spread else None
            label = name if value is None else html.escape(f"{value}".removesuffix(".0"))
            graph.add_scatter(
                x=rows[panel.x].tolist(),
                y=rows[name].tolist(),
                name=label,
                mode=("lines+markers" if len(rows) < 40 else "lines")
                if panel.joined
                else "markers",
                marker={"color": shade if panel.by else None},
                error_y=None if spread is None else {"array": (spread * rows[name]).tolist()},
            )
    if panel.line:
        ordered = table.sort_values(panel.x)
        x, y = (ordered[name].tolist() for name in (panel.x, panel.line))
        graph.add_scatter(x=x, y=y, name="fitted", mode="lines")
    for label, level in panel.limits.items():
        ends = [table[panel.x].min(), table[panel.x].max()]
        line = {"color": "#b2182b", "dash": "dash"}
        graph.add_scatter(x=ends, y=[level, level], name=label, mode="lines", line=line)
    if panel.marked:
        star = {"symbol": "star", "size": 16, "color": "#b2182b"}
        x, y = panel.marked
        graph.add_scatter(x=[x], y=[y], name="chosen", mode="markers", marker=star)
    scale = "log" if panel.log else "linear"
    return graph.update_layout(
        template="simple_white",
        title=html.escape(panel.title),
        height=440,
        legend_title_text=panel.by,
        xaxis={"exponentformat": "e", "title": panel.x, "type": scale},
        yaxis={"exponentformat": "e", "title": _shared_ending(panel.y), "type": scale},
    )
