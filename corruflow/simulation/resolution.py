"""How well a grid resolves the eddies of a time-resolved flow. Nothing here meshes or solves."""

import math

from corruflow.geometry.domains import Cell
from corruflow.simulation.case import Case

_COARSEST = 45
"""On coarser grids, neighbouring levels agree no better than by chance."""
_ERROR_OF_EDDIES, _ERROR_OF_SHAPE = 0.028, 1.2
_HEAT_OVER_FRICTION = 1.5


def spacing(case: Case, level: int) -> float:
    """The side of a cube with the mean volume of a grid's cells."""
    return math.cbrt(case.surface.fluid_volume / case.surface.resolved_count(Cell(), level))


def coarseness(case: Case, level: int) -> float:
    """The mean spacing of a grid, over the size of the smallest eddies, D Re^-0.75."""
    surface = case.surface
    # On the passage's own diameter: a stated one changes Re, but not the flow.
    diameter = 4 * surface.fluid_volume / surface.wetted_area
    reynolds = case.reynolds * diameter / surface.reference_diameter
    return float(spacing(case, level) / diameter * reynolds**0.75)


def counts(case: Case, level: int) -> bool:
    """Whether a grid is fine enough to count toward an error bar."""
    return coarseness(case, level) <= _COARSEST


def least_error(case: Case, level: int) -> float:
    """The relative error that f may have on a grid, however well a coarser one agrees."""
    of_eddies = _ERROR_OF_EDDIES * math.sqrt(coarseness(case, level))
    return max(of_eddies, _ERROR_OF_SHAPE / level**2)


def least_heat_error(case: Case, level: int, prandtl: float) -> float:
    """The same of Nu, whose layers are thinner, and more so above the Pr of water."""
    return float(_HEAT_OVER_FRICTION * least_error(case, level) * max(prandtl / 5, 1) ** 0.25)
