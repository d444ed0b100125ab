"""Sarraf's (2014) generalized chevron law, and the one conversion to its cell variables.

    fc = a/Rec + c tan β/Rec^0.25

Rec and fc use one furrow's flow, the cell's oblique section A and its diameter Dc. The channel's
Re and Darcy f use U = Q/(b W) and 2b. `width` is that between two edges that turn the furrows'
flow back, which is half of a V plate; without it the surface is endless.
"""

import math
from collections.abc import Mapping
from typing import Any

from corruflow.errors import InputError
from corruflow.geometry.chevron import Chevron

PUBLISHED = {"a": 44.0, "c": 1.395}
PUBLISHED_BELOW, PUBLISHED_RANGE = 60, (0.5, 2000)
"""The angles and the Rec for which those constants hold."""


def cell_friction(
    reynolds_cell: Any, angle: float, *, a: float = PUBLISHED["a"], c: float = PUBLISHED["c"]
) -> Any:
    """
    >>> round(cell_friction(225.06, 45), 4)
    0.5557
    """
    return a / reynolds_cell + c * math.tan(math.radians(angle)) / reynolds_cell**0.25


def cell_scales(surface: Chevron, *, width: float | None = None) -> tuple[float, float]:
    """Rec over Re, and fc over Darcy f."""
    angle = math.radians(surface.mean_angle)
    furrows = 2 * math.cos(angle) / surface.pitch  # that share the flow of a unit width
    cells = 2 * math.sin(angle) / surface.pitch  # that the flow passes in a unit length
    if width is not None:
        if not (math.isfinite(width) and round(furrows * width) >= 1):
            raise InputError(f"is {width:g} m; it must hold at least one furrow", "width")
        furrows = round(furrows * width) / width
        cells += math.tan(angle) / width  # each reflection at an edge counts as a cell
    speed = surface.depth / (furrows * surface.cell_area)  # in a furrow, over U
    diameter = surface.cell_diameter / surface.reference_diameter
    return speed * diameter, diameter / (cells * surface.cell_length * speed**2)


def edge_width(row: Mapping[Any, Any]) -> float | None:
    """The `width` of a table's row: a band's or a strip's, or half of a plate's."""
    width = float(row.get("width_m", math.nan))
    return None if math.isnan(width) else width / 2 if row.get("domain") == "plate" else width


def scales_of_row(row: Mapping[Any, Any]) -> tuple[float, float]:
    """`cell_scales` from a table's columns, which are all that is known of a measured plate."""
    shape = {name: row[name] for name in ("profile", "flat_fraction") if name in row}
    plate = Chevron(angle=row["angle_deg"], depth=row["depth_m"], pitch=row["pitch_m"], **shape)
    return cell_scales(plate, width=edge_width(row))


def published_darcy(surface: Chevron, reynolds: Any, *, width: float | None = None) -> Any:
    """The channel's Darcy f by the published constants. The caller checks the range."""
    of_reynolds, of_friction = cell_scales(surface, width=width)
    return cell_friction(reynolds * of_reynolds, surface.mean_angle) / of_friction
