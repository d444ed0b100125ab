"""Straight rectangular passages."""

from dataclasses import dataclass

from corruflow.geometry.fins.base import DUCT_ONSET, SheetFin
from corruflow.geometry.fins.meshing import CellRun, from_wall, lattice, layers, mirrored_cell
from corruflow.geometry.fins.metal import half_sheets
from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Motion, Passage, extrude

_CELLS_ALONG = 4
_STEADY_CELLS_ALONG = 2
"""At every level, since steady flow does not vary along a straight duct."""


@dataclass(frozen=True, kw_only=True)
class PlainFin(SheetFin):
    """Plain fins: straight rectangular passages between two plates.

    Args:
        plate_spacing: The distance between the plates, in m.
        pitch: The distance from one fin to the next, in m.
        thickness: The sheet's thickness, in m.
        hydraulic_diameter: The diameter in Re, f and Nu, in m. By default, 4 Ac L / A.

    Examples:
        >>> square = PlainFin(plate_spacing=2.2e-3, pitch=2.2e-3, thickness=0.2e-3)
        >>> round(square.reference_diameter, 6)
        0.002
    """

    kind = "plain-fin"

    @property
    def period(self) -> float:
        """Three hydraulic diameters, in m. A duct has no period; this leaves room for eddies."""
        return 6 * self.flow_area / (self.clear_gap + self.clear_height)

    @property
    def wetted_area(self) -> float:
        return 2 * (self.clear_gap + self.clear_height) * self.period

    @property
    def closed_sides(self) -> bool:
        return True

    @property
    def _onset(self) -> float:
        return DUCT_ONSET

    def cell(self, level: int, *, symmetric: bool) -> Passage:
        along = CellRun(self.period, self._cells_along(level, symmetric))
        gap, height = self._half(self.clear_gap), self._half(self.clear_height)
        planform = lattice([along], [CellRun(gap.length, gap.cells * level, gap.growth)], 1)
        return mirrored_cell(
            extrude(planform, layers([height], level)),
            period=self.period,
            span=None,
            mirrors={1: gap.length, 2: height.length},
            symmetric=symmetric,
        )

    def metal(self, fluid: Grid, level: int) -> Passage:
        return half_sheets(fluid, self.thickness, level, [Motion((self.period, 0, 0))])

    def cell_count(self, level: int, *, symmetric: bool) -> int:
        quarter = self._half(self.clear_gap).cells * self._half(self.clear_height).cells * level**2
        return quarter * (1 if symmetric else 4) * self._cells_along(level, symmetric)

    def _half(self, side: float) -> CellRun:
        return from_wall(side / 2, self._narrow_side / 6, 3)

    @staticmethod
    def _cells_along(level: int, symmetric: bool) -> int:
        return _STEADY_CELLS_ALONG if symmetric else _CELLS_ALONG * level
