"""Mineral oils by their ISO 3448 viscosity grade."""

import math
from dataclasses import dataclass

import numpy as np

from corruflow.models.properties.substances import ZERO_CELSIUS, Floats, Substance

GRADES = {
    10: 2.66, 15: 3.41, 22: 4.29, 32: 5.36, 46: 6.76, 68: 8.73, 100: 11.38, 150: 15.02,
    220: 19.44, 320: 24.95, 460: 31.78, 680: 41.14, 1000: 52.77, 1500: 68.33,
}  # fmt: skip
"""In cSt: at 40 °C, which is the grade, and at 100 °C for a viscosity index of 100 (ASTM D2270)."""
_DENSITY = 870.0
"""At 15 °C. It is an assumption, which `remark` states."""


@dataclass(frozen=True)
class MineralOil(Substance):
    """Viscosity by ASTM D341, expansion by ASTM D1250, and the rest by Cragoe (1929).

    Cragoe's heat capacity is good to 5 %. With d the relative density and t in °C,
    cp = (1684.8 + 3.391 t)/√d and k = 0.11726 (1 - 0.00054 t)/d.
    """

    grade: int

    def look_up(self, key: str, temperatures: Floats, pressure: float) -> Floats:
        t, d = temperatures - ZERO_CELSIUS, _DENSITY / 999
        swelling = 0.6278 / _DENSITY * (t - 15)
        density = _DENSITY * np.exp(-swelling * (1 + 0.8 * swelling))
        at_40, at_100 = np.log(np.log(np.array([self.grade, GRADES[self.grade]]) + 0.7))
        along = np.log(temperatures / 313.15) / math.log(373.15 / 313.15)
        centistokes = np.exp(np.exp(at_40 + along * (at_100 - at_40))) - 0.7
        found = {
            "density": density,
            "viscosity": 1e-6 * centistokes * density,
            "conductivity": 0.11726 * (1 - 0.00054 * t) / d,
            "heat_capacity": (1684.8 + 3.391 * t) / math.sqrt(d),
            "enthalpy": (1684.8 + 3.391 * t / 2) * t / math.sqrt(d),
        }
        return np.asarray(found[key])

    def data_range(self, pressure: float) -> tuple[float, float]:
        return ZERO_CELSIUS, ZERO_CELSIUS + 150

    @property
    def remark(self) -> str:
        return (
            f"a mineral oil of viscosity index 100 and {_DENSITY:g} kg/m³; a real one may be 10 % "
            "off its grade, so state its datasheet's properties if you have them"
        )
