"""Sarraf's (2014) generalized chevron law, and the one conversion to its cell variables.

    fc = a/Rec + c tan β/Rec^0.25

Rec and fc use one furrow's flow, the cell's oblique section A and its diameter Dc. The channel's
Re and Darcy f use U = Q/(b W) and 2b. `width` is that between two edges that turn the furrows'
flow back, which is half of a V plate; without it the surface is endless.
"""

import math
from typing import Any, TypeVar

from corruflow.errors import InputError
from corruflow.geometry.chevron import Chevron

Values = TypeVar("Values")

PUBLISHED = {"a": 44.0, "c": 1.395}
"""For angles below 60 degrees and Rec from 0.5 to 2000."""


def cell_friction(
    reynolds_cell: Values, angle: float, *, a: float = PUBLISHED["a"], c: float = PUBLISHED["c"]
) -> Values:
    """
    >>> round(cell_friction(225.06, 45), 4)
    0.5557
    """
    number: Any = reynolds_cell
    friction: Values = a / number + c * math.tan(math.radians(angle)) / number**0.25
    return friction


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


def to_cell(
    surface: Chevron, reynolds: Values, darcy: Values, *, width: float | None = None
) -> tuple[Values, Values]:
    """Rec and fc of a channel's Re and Darcy f."""
    scales: tuple[Any, Any] = cell_scales(surface, width=width)
    return reynolds * scales[0], darcy * scales[1]


def published_darcy(surface: Chevron, reynolds: Values, *, width: float | None = None) -> Values:
    """The channel's Darcy f by the published constants. The caller checks the range."""
    scales: tuple[Any, Any] = cell_scales(surface, width=width)
    darcy: Values = cell_friction(reynolds * scales[0], surface.mean_angle) / scales[1]
    return darcy


def pressure_drop(
    surface: Chevron,
    *,
    mass_flow: float,
    length: float,
    width: float,
    density: float,
    viscosity: float,
) -> float:
    """In pascals, by the published constants, of the flow in one channel of this width.

    >>> plate = Chevron(angle=45, depth=0.002, pitch=0.006)
    >>> water = {"density": 998, "viscosity": 0.001}
    >>> round(pressure_drop(plate, mass_flow=0.005, length=0.11, width=0.0508, **water), 2)
    69.83
    """
    flux, diameter = mass_flow / (surface.depth * width), surface.reference_diameter
    darcy = published_darcy(surface, flux * diameter / viscosity, width=width)
    return darcy * length / diameter * flux**2 / (2 * density)
