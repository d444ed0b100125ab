"""Two fluids as their sources tabulate them."""

import math

import numpy as np
from scipy.constants import R, atm, bar, zero_Celsius
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from corruflow.models.condensation.checks import warn_outside
from corruflow.models.condensation.saturation import (
    Condensate,
    FilmFluid,
    Saturated,
    WorkingFluid,
)

PENTANE = "n-Pentane"

_CELSIUS = (20, 30, 36, 44, 56, 70)
_TABLE = {
    "liquid_density": (625.7, 615.82, 609.78, 601.57, 588.92, 573.51),
    "vapour_density": (1.7249, 2.4402, 2.9693, 3.8095, 5.4055, 7.8834),
    "liquid_viscosity": (2.2732e-4, 2.0883e-4, 1.9871e-4, 1.8619e-4, 1.6917e-4, 1.515e-4),
    "vapour_viscosity": (6.79e-6, 7.05e-6, 7.2e-6, 7.41e-6, 7.73e-6, 8.12e-6),
    "liquid_conductivity": (0.11325, 0.10946, 0.10724, 0.10433, 0.10009, 0.095306),
    "vapour_conductivity": (0.013753, 0.014695, 0.015283, 0.016097, 0.017382, 0.018984),
    "liquid_heat_capacity": (2292.9, 2338.5, 2367.3, 2407.1, 2470.4, 2550.1),
    "vapour_heat_capacity": (1678.2, 1731, 1764, 1809.6, 1881.6, 1971.8),
    "surface_tension": (0.016009, 0.014918, 0.014269, 0.01341, 0.012136, 0.010676),
    "liquid_enthalpy": (-37459, -14283, -150.62, 18969, 48272, 83464),
    "latent_heat": (370109, 362403, 357630, 351081, 340788, 327946),
}
_PENTANE_AT = CubicSpline(np.add(_CELSIUS, zero_Celsius), np.transpose(list(_TABLE.values())))


def _pentane_boils_at(pressure: float) -> float:
    p = pressure / bar
    return float((((-1.0868 * p + 9.5779) * p - 34.105) * p + 73.42) * p - 12.121 + zero_Celsius)


class SarrafPentane(WorkingFluid):
    """Pentane as in Sarraf's (2014) annex B, 20 to 70 °C, with which his laws were fitted.

    CoolProp's liquid is a fifth less viscous, which raises his mean coefficient by 9 %.

    >>> round(SarrafPentane().at_pressure(1.028e5).temperature - 273.15, 3)
    36.505
    """

    name = PENTANE
    source = "Sarraf's table"
    temperatures = (293.15, 343.15)
    pressures = (0.563e5, 2.84e5)

    def at_temperature(self, temperature: float) -> Saturated:
        self._check_temperature(temperature)
        return self.at_pressure(
            brentq(lambda pressure: _pentane_boils_at(pressure) - temperature, *self.pressures)
        )

    def at_pressure(self, pressure: float) -> Saturated:
        self._check_pressure(pressure)
        temperature = _pentane_boils_at(pressure)
        return Saturated(
            fluid=self.name,
            temperature=temperature,
            pressure=pressure,
            molar_mass=0.07215,
            critical_pressure=3.37e6,
            **dict(zip(_TABLE, _PENTANE_AT(temperature).tolist(), strict=True)),
        )

    def mean_heat_capacity(self, state: Saturated, temperature: float) -> float:
        mean = (temperature + state.temperature) / 2 - float(zero_Celsius)
        if temperature > state.temperature:
            return 7.96e-3 * mean**2 + 2.98 * mean + 1645.5
        return 1.35e-2 * mean**2 + 3.9 * mean + 2209.3


class Hfe7100(FilmFluid):
    """HFE-7100, which CoolProp lacks, from its properties at 61 °C (Bérut 2021, table IV-3).

    Only the vapour follows the temperature, by Clausius and Clapeyron's law.

    >>> round(Hfe7100().at_temperature(334.15).pressure)
    101325
    """

    name = "HFE-7100"
    source = "Bérut's table"
    temperatures = (273.15, 373.15)

    def at_temperature(self, temperature: float) -> Condensate:
        self._check_temperature(temperature)
        warn_outside(self.name, "saturation temperature (K)", temperature, 324.15, 344.15)
        boiling, latent_heat, molar_mass = 334.15, 111e3, 0.25006
        ratio = math.exp(latent_heat * molar_mass / R * (1 / boiling - 1 / temperature))
        return Condensate(
            fluid=self.name,
            temperature=temperature,
            pressure=atm * ratio,
            liquid_density=1418,
            vapour_density=9.8 * ratio * boiling / temperature,
            liquid_viscosity=425e-6,
            liquid_conductivity=0.06,
            surface_tension=0.01,
            latent_heat=latent_heat,
            molar_mass=molar_mass,
        )
