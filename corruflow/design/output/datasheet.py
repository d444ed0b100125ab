"""A result as one offline page that also prints. Its drawings are plain SVG."""

import math
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from corruflow.design.output.maps import plate_maps
from corruflow.design.output.plot import FRONT, Profile
from corruflow.design.output.sheet import Sheet, Units, figure, label, unit_of
from corruflow.inputs.destinations import OPENING
from corruflow.models.laws.ranges import LawRange, Uses
from corruflow.models.spreading import Exchange

_FRAME = {"left": 52, "right": 540, "top": 10, "bottom": 200}
_BAR = 200
_HOT, _COLD, _NEUTRAL = "#b2182b", "#2166ac", "#555555"


def datasheet_page(
    sheet: Sheet,
    graphs: Iterable[dict[str, Any]],
    exchange: Exchange | None,
    uses: Uses,
    stated: Mapping[str, str],
) -> str:
    source = files(__package__).joinpath("datasheet.html.j2").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    return OPENING.format("datasheet") + template.render(
        title=sheet.title,
        warnings=sheet.warnings,
        notes=sheet.notes,
        sheet=sheet,
        tables={"What makes the uncertainty": sheet.causes, "Table": sheet.table},
        graphs=list(graphs),
        maps=list(plate_maps(exchange.maps())) if exchange else [],
        frame=_FRAME,
        ranges=list(_ranges(uses)),
        stated=stated,
    )


def drawings(profile: Profile | None, table: Any, units: Units) -> Iterator[dict[str, Any]]:
    if profile:
        yield _graph(profile.position, "temperature_C", profile.curves, units) | {
            "title": "Temperatures along the flow",
            "caption": "Each curve is a mean across the channels.",
        }
    if table is not None and "series" in table and len(front := table[table["series"] == FRONT]):
        x, y = front["pumping_power_W"].tolist(), front["area_m2"].tolist()
        curves = {"meets the demand": (x, y), "chosen": (x[:1], y[:1])}
        yield _graph("pumping_power_W", "area_m2", curves, units) | {
            "title": "Least area for each pumping power",
            "caption": "Each dot is a design that was rated; --table lists them as 'front'.",
            "dots": True,
        }


def _graph(x_name: str, y_name: str, lines: Mapping[str, Any], units: Units) -> dict[str, Any]:
    (x_stem, x_unit), (y_stem, y_unit) = unit_of(x_name, units), unit_of(y_name, units)
    curves = {
        name: (np.array([*map(x_unit.of, x)]), np.array([*map(y_unit.of, y)]))
        for name, (x, y) in lines.items()
    }
    xs, ys = (_ticks(np.concatenate(parts)) for parts in zip(*curves.values(), strict=True))

    def across(x: Any) -> Any:
        return np.interp(x, xs[[0, -1]], (_FRAME["left"], _FRAME["right"])).round(1)

    def down(y: Any) -> Any:
        return np.interp(y, ys[[0, -1]], (_FRAME["bottom"], _FRAME["top"])).round(1)

    return {
        "x_title": label(x_stem) + (f" ({x_unit.label})" if x_unit.label else ""),
        "y_title": f"{label(y_stem)} ({y_unit.label})",
        "x_ticks": [(across(x), f"{x + 0:.6g}") for x in xs],
        "y_ticks": [(down(y), f"{y + 0:.6g}") for y in ys],
        "curves": [
            {
                "name": name.capitalize(),
                "points": " ".join(map("{},{}".format, across(x), down(y))),
                **_stroke(name),
            }
            for name, (x, y) in curves.items()
        ],
    }


def _stroke(name: str) -> dict[str, str]:
    """Dashes and widths tell the curves apart where the print has no colour."""
    cold = name.startswith(("cold", "coolant"))
    if "wall" in name:
        return {
            "colour": _COLD if cold else _HOT,
            "dashes": "1.5 3" if cold else "5 3",
            "width": "1.2",
        }
    if name in ("saturation", "meets the demand"):
        return {"colour": _NEUTRAL, "dashes": "", "width": "0.8"}
    return {"colour": _COLD if cold else _HOT, "dashes": "12 3" if cold else "", "width": "2.4"}


def _ticks(values: np.ndarray) -> np.ndarray:
    """Round numbers that enclose the values."""
    low, high = values.min(), max(values.max(), values.min() + 1e-3)
    decade = 10 ** math.floor(math.log10((high - low) / 7))
    step = next(decade * n for n in (1, 2, 5, 10) if (high - low) / (decade * n) <= 7)
    return np.asarray(
        step * np.arange(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)
    )


def _ranges(uses: Uses) -> Iterator[dict[str, Any]]:
    """One row for each range, shared by the streams and the laws that use it alike."""
    alike: dict[tuple[Any, ...], list[LawRange]] = {}
    for use, span in uses.items():
        if use.low > 0 or use.high < math.inf:
            alike.setdefault((use.variable, use.low, use.high, *span), []).append(use)
    for (variable, low, high, least, most), shared in alike.items():
        known = [end for end in (low, high) if 0 < end < math.inf]
        linear = variable == "angle" or least <= 0
        scale: Any = float if linear else lambda value: math.log(max(value, 1e-300))
        ends = [scale(value) for value in (*known, least, most, *([low] if linear else []))]
        spare = 0.12 * (max(ends) - min(ends)) or 1
        axis = min(ends) - spare, max(ends) + spare
        places = np.interp([scale(value) for value in (low, high, least, most)], axis, (0, _BAR))
        covers = f"{figure(low)} to {figure(high)}" if high < math.inf else f"from {figure(low)}"
        yield {
            "streams": ", ".join(dict.fromkeys(use.stream or "condensing" for use in shared)),
            "laws": ", ".join(dict.fromkeys(use.law for use in shared)),
            "variable": variable,
            "used": " to ".join(dict.fromkeys(figure(float(f"{v:.3g}")) for v in (least, most))),
            "covers": covers,
            "inside": low * (1 - 1e-4) <= least and most <= high * (1 + 1e-4),
            "places": places.round(1).tolist(),
        }
