"""Write a result's pages and table. Only files that corruflow wrote are ever replaced."""

import html
from itertools import takewhile
from pathlib import Path
from typing import Any

from corruflow.design.answer import Answer, Panel
from corruflow.design.display import Units
from corruflow.errors import InputError
from corruflow.files import write_text

_OPENING = '<!DOCTYPE html>\n<html lang="en"><head><meta name="generator" content="corruflow {}">'
_STYLE = "body{font:16px/1.4 system-ui,sans-serif;max-width:60rem;margin:2rem auto;padding:0 1rem}"


def check_page_path(path: Path, kind: str) -> None:
    """`kind` is "plot" or "datasheet"."""
    _check_path(path, (".html", ".htm"))
    if _opening(path) not in (None, _OPENING.format(kind).splitlines()):
        raise InputError(f"exists and is not a {kind} by corruflow; give another name", file=path)


def check_table_path(path: Path) -> None:
    _check_path(path, (".csv",))


def write_report(result: Answer, path: Path, units: Units) -> None:
    from corruflow.design.datasheet import page

    check_page_path(path, "datasheet")
    write_text(path, page(result, units, _OPENING.format("datasheet")))


def write_plot(result: Answer, path: Path) -> None:
    check_page_path(path, "plot")
    if not result.panels:
        raise InputError("cannot be written, since this result has nothing to plot", file=path)
    graphs = [
        _graph(result.table, panel).to_html(
            full_html=False, include_plotlyjs=place == 0, config={"displaylogo": False}
        )
        for place, panel in enumerate(result.panels)
    ]
    title = html.escape(result.title)
    remarks = [f"Warning: {warning}" for warning in result.warnings] + list(result.notes)
    items = "".join(f"<li>{html.escape(remark)}</li>" for remark in remarks)
    write_text(
        path,
        _OPENING.format("plot")
        + f'\n<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style></head>\n'
        f"<body><h1>{title}</h1>{''.join(graphs)}<ul>{items}</ul></body></html>\n",
    )


def write_table(result: Answer, path: Path) -> None:
    from corruflow.inputs.tables.writer import write_csv

    check_table_path(path)
    if result.table is None:
        raise InputError("cannot be written, since this result has no table", file=path)
    if (opening := _opening(path)) and opening[0] != ",".join(result.table.columns):
        raise InputError("exists and holds another table; give another name", file=path)
    write_csv(result.table, path)


def _check_path(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"must end in {suffixes[0]}", file=path)
    if not path.parent.is_dir():
        raise InputError(f"cannot be written, since there is no folder {path.parent}", file=path)
    if path.exists() and not path.is_file():
        raise InputError("exists and is not a file; give another name", file=path)


def _opening(path: Path) -> list[str] | None:
    """The first two lines of a file, or None if it is missing or empty."""
    if not path.exists() or path.stat().st_size == 0:
        return None
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return [file.readline(10_000).rstrip("\n") for _ in range(2)]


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
