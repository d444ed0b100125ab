"""What a page is made of. Every str is plain text, which the page escapes."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

COLOURS = (
    *("#1764ab", "#d9622b", "#1f9468", "#9a4fb5", "#c9971c"),
    *("#2aa5c4", "#c4395f", "#6b7a1e", "#7a5440", "#4b5563"),
)
INK, GREY = "#1c2430", "#7b8594"
BALANCED = [[0, "#0b4f9e"], [0.25, "#6fb0e0"], [0.5, "#f3f0ea"], [0.75, "#f2a261"], [1, "#c42b17"]]
MOST_POINTS = 1000
# By the decades that an axis spans. Plotly's own ticks between the decades are bare digits.
_TICKS = (
    (3.3, (1,)),
    (1.2, (1, 2, 5)),
    (0.45, (1, 1.5, 2, 3, 5, 7)),
    (0, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8)),
)


@dataclass(frozen=True)
class LegendKey:
    """An entry of a legend. It shows and hides the traces that are tagged with its label."""

    label: str
    colour: str = INK
    mark: str = "circle"
    """A marker's symbol, or a line's dashes."""
    shown: bool = True

    @property
    def is_line(self) -> bool:
        return self.mark == "solid" or self.mark.endswith("px")


@dataclass
class Chart:
    block: ClassVar[str] = "chart"
    title: str
    x: dict[str, Any]
    y: dict[str, Any]
    caption: str = ""
    wide: bool = False
    traces: list[dict[str, Any]] = field(default_factory=list)
    keys: dict[str, LegendKey] = field(default_factory=dict)
    shapes: list[dict[str, Any]] = field(default_factory=list)

    def add(self, x: Any, y: Any, keys: Sequence[LegendKey] = (), **trace: Any) -> None:
        """A plotly trace, as plain data: plotly's own classes would take longer than the rest."""
        if not len(x):
            return
        for key in keys:
            self.keys.setdefault(key.label, key)
        tags = [key.label for key in keys]
        hover = "text" if "text" in trace else "x+y"
        self.traces.append({"x": x, "y": y, "meta": tags, "hoverinfo": hover} | trace)

    def line(
        self,
        x: Any,
        y: Any,
        keys: Sequence[LegendKey],
        colour: str,
        dash: str = "solid",
        width: float = 2,
    ) -> None:
        text = " · ".join(key.label for key in keys)
        texts = [f"{text}\n{a:.4g}, {b:.4g}" for a, b in zip(x, y, strict=True)]
        line = {"color": colour, "width": width, "dash": dash}
        self.add(x, y, keys, mode="lines", line=line, text=texts)

    def level(self, y: float) -> None:
        line = {"color": GREY, "width": 1, "dash": "dot"}
        ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
        self.shapes.append({"type": "line", "line": line, "layer": "below"} | ends)

    @property
    def legend(self) -> list[LegendKey]:
        """Colours first, then marks, then lines."""
        return sorted(
            self.keys.values(), key=lambda key: 1 + key.is_line if key.colour == INK else 0
        )

    @property
    def figure(self) -> Any:
        axes = {f"{n}axis": self._ticked(axis, n) for n, axis in (("x", self.x), ("y", self.y))}
        return _plain({"data": self.traces, "layout": axes | {"shapes": self.shapes}})

    def _ticked(self, axis: dict[str, Any], name: str) -> dict[str, Any]:
        """A logarithmic axis keeps to the points: one long error bar would squash them all."""
        if axis["type"] != "log":
            return axis
        marked = [trace for trace in self.traces if "marker" in trace] or self.traces
        points, all_values = (_logarithms(traces, name) for traces in (marked, self.traces))
        low, high = (
            max(all_values.min(), points.min() - 0.5),
            min(all_values.max(), points.max() + 0.5),
        )
        margin = max(0.06 * (high - low), 0.05 if name == "x" else 0.1)
        low, high = low - margin, high + margin
        steps = next(steps for span, steps in _TICKS if high - low > span)
        ticks = [
            step * 10.0**n
            for n in range(math.floor(low) - 3, math.ceil(high) + 3)
            for step in steps
        ]
        return axis | {"range": [low, high], "tickvals": ticks, "ticktext": map(_tick, ticks)}


def _logarithms(traces: list[dict[str, Any]], name: str) -> Any:
    values = np.concatenate([np.asarray(trace[name], float) for trace in traces])
    return np.log10(values[values > 0]) if (values > 0).any() else np.zeros(1)


def _tick(value: float) -> str:
    """
    >>> _tick(0.002), _tick(1e12), _tick(5e-5)
    ('0.002', '10¹²', '5×10⁻⁵')
    """
    if 1e-4 <= value < 1e5:
        return f"{value:g}"
    mantissa, exponent = f"{value:.1e}".split("e")
    power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(mantissa):g}×10{power}".removeprefix("1×")


def axis(title: str, *, log: bool = False, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, "type": "log" if log else "linear"} | more


def colour_bar(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "side": "right" if title[1:] else "top"},
        "thickness": 10,
        "outlinewidth": 0,
    } | more


def _plain(value: Any, name: str = "") -> Any:
    """Fit for JSON. Plotly reads tags in any text that it shows, so those are escaped."""
    if isinstance(value, dict):
        return {key: _plain(item, key) for key, item in value.items()}
    if isinstance(value, str):
        shown = name in ("text", "ticktext")
        return html.escape(value, quote=False).replace("\n", "<br>") if shown else value
    if isinstance(value, float | np.floating):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    if isinstance(value, np.generic):
        return value.item()
    return [_plain(item, name) for item in value] if np.iterable(value) else value


@dataclass(frozen=True)
class Table:
    block: ClassVar[str] = "table"
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    texts: Sequence[str] = ()
    """The headings of the columns that hold prose."""
    folded: bool = False


@dataclass(frozen=True)
class Picture:
    block: ClassVar[str] = "picture"
    title: str
    caption: str
    source: str | None = None
    problem: str | None = None
    scale: dict[str, Any] | None = None
    wide: bool = False


Block = Chart | Table | Picture


@dataclass(frozen=True)
class Chapter:
    title: str
    introduction: str
    blocks: Sequence[Block]
