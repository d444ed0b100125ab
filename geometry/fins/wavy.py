"""Fins that wave from side to side along the flow."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corruflow.geometry.fins.base import DUCT_ONSET, SheetFin
from corruflow.geometry.fins.meshing import (
    CellRun,
    cells_in,
    from_wall,
    lattice,
    layers,
    mirrored_cell,
)
from corruflow.geometry.fins.metal import half_sheets
from corruflow.geometry.keys import key
from corruflow.geometry.mesh.grid import Grid
from corruflow.geometry.mesh.passage import Motion, Passage, extrude

_EARLIEST_ONSET = 200


@dataclass(frozen=True, kw_only=True)
class WavyFin(SheetFin):
    """Wavy fins: parallel sine waves, a clear gap apart at every station.

    Args:
        plate_spacing: The distance between the plates, in m.
        pitch: The distance from one fin to the next, in m.
        thickness: The sheet's thickness, in m.
        wavelength: The length of one wave along the flow, in m: 1 to 100 clear gaps.
        double_amplitude: The distance from crest to trough, in m: 0 to half the wavelength.
        hydraulic_diameter: The diameter in Re, f and Nu, in m. By default, 4 Ac L / A.

    Examples:
        >>> sheet = {"plate_spacing": 6e-3, "pitch": 2e-3, "thickness": 2e-4}
        >>> WavyFin(**sheet, wavelength=0.01, double_amplitude=1e-3).period
        0.01
    """

    kind = "wavy-fin"
    example = SheetFin.example | {"wavelength": "9.525 mm", "double_amplitude": "1 mm"}

    wavelength: float = key("length", "along the flow")
    double_amplitude: float = key("length", "from crest to trough: 0 to half the wavelength")

    def __post_init__(self) -> None:
        super().__post_init__()
        gap = self.clear_gap
        self._check_within("wavelength", gap, 100 * gap, "which is 1 to 100 clear gaps")
        self._check_within("double_amplitude", 0, self.wavelength / 2, "half the wavelength")

    def _check_length(self, name: str, value: float) -> None:
        if name != "double_amplitude":
            super()._check_length(name, value)

    @property
    def period(self) -> float:
        return self.wavelength

    @cached_property
    def wetted_area(self) -> float:
        slopes = self._steepest * np.cos(np.linspace(0, np.pi, 32, endpoint=False))
        developed = float(np.hypot(1, slopes).mean())
        return 2 * (self.clear_gap + developed * self.clear_height) * self.period

    @property
    def closed_sides(self) -> bool:
        return True

    @property
    def _onset(self) -> float:
        """A cautious estimate, which falls from a straight duct's as the waves grow steeper."""
        waviness = self.double_amplitude / self.wavelength
        return max(DUCT_ONSET / (1 + 45 * waviness), _EARLIEST_ONSET)

    def cell(self, level: int, *, symmetric: bool) -> Passage:
        """Mesh the cell, which starts at a crest, where the flow runs along x."""
        along, gap, height = self._runs
        planform = lattice([along], [gap, gap.reversed], level)
        points, hexes = extrude(planform, layers(height, level))
        points[:, 1] += self.double_amplitude * np.sin(np.pi * points[:, 0] / self.wavelength) ** 2
        return mirrored_cell(
            (points, hexes),
            period=self.period,
            span=None,
            mirrors={2: self.clear_height / 2},
            symmetric=symmetric,
        )

    def metal(self, fluid: Grid, level: int) -> Passage:
        periods = [Motion((self.period, 0, 0)), Motion((0, self.pitch, 0))]
        return half_sheets(fluid, self.thickness, level, periods)

    def cell_count(self, level: int, *, symmetric: bool) -> int:
        along, gap, height = self._runs
        return along.cells * 2 * gap.cells * cells_in(height) * level**3 * (1 if symmetric else 2)

    @property
    def _steepest(self) -> float:
        return math.pi * self.double_amplitude / self.wavelength

    @property
    def _runs(self) -> tuple[CellRun, CellRun, list[CellRun]]:
        gap, half_height, near = self.clear_gap, self.clear_height / 2, self._narrow_side / 6
        height = [from_wall(half_height, near, 1.8)]
        if half_height > gap:  # the bends shed vortices a gap wide, at any height
            height = [from_wall(gap / 2, near, 1.4), from_wall(half_height - gap / 2, 2 * gap, 4)]
        along = CellRun(self.wavelength, 2 * round(3 + 3 * self._steepest))
        return along, from_wall(gap / 2, near, 2), height
