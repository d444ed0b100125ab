"""Gas that diffuses against the vapour, in a pin whose wall conducts (Bérut 2021, chapter III).

With u the logarithm of the gas's mass fraction and x down from the tip, the vapour's flow is
m = -ρ A D du/dx and dm/dx = q/Lv. The wall has k Aw T'' + q = (T - Ta)/Ro, and adiabatic ends.
Newton's method solves finite volumes of both, with the saturation temperature at the foot as the
unknown that sets the mass of gas. It starts from the flat front.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.constants import R, atm
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import spsolve

from corruflow.errors import InputError
from corruflow.geometry.mesh.passage import Floats
from corruflow.models.condensation.gas_front import Gas, LoadedPins
from corruflow.models.condensation.pins import interface_coefficient
from corruflow.models.condensation.tabulated_fluids import PENTANE

_AIR_IN_PENTANE = 0.87
"""Diffusivity times pressure at 298 K, in Pa m²/s."""
_CELLS = 400
_NUDGE = 1e-6
_TRACE_OF_GAS = 1e-15
"""Stands in for none, since the unknown is a logarithm."""


class Mixture(NamedTuple):
    temperature: Floats
    gas_density: Floats
    density: Floats


def diffusion(case: LoadedPins, flat_temperature: float) -> tuple[float, dict[str, list[float]]]:
    """The saturation temperature at the foot, and the profiles along a pin."""
    pin = _Pin(case, flat_temperature)
    for _ in range(200):
        if pin.improve() < 1e-7:
            break
    else:
        raise InputError("is diffusion, which does not settle here; choose flat-front", "gas.model")
    interface = pin.mixture(pin.u, pin.foot).temperature
    if pin.foot - interface[-1] > 0.01 * (pin.foot - case.air_temperature):
        raise case.filled()
    return pin.foot, {
        "position": pin.positions.tolist(),
        "gas_fraction": np.exp(pin.u).tolist(),
        "saturation_temperature": interface.tolist(),
        "wall_temperature": pin.wall.tolist(),
        "heat_per_length": ((interface - pin.wall) / pin.inner).tolist(),
    }


def _diffusion_constant(case: LoadedPins) -> float:
    if case.gas.diffusivity:
        return case.gas.diffusivity * float(atm)
    if case.gas.mass and (case.fluid.name != PENTANE or case.gas.molar_mass != Gas.molar_mass):
        raise InputError(
            "is missing, and is known only for air in pentane; state it at 25 °C and one "
            "atmosphere, or choose the model flat-front",
            "gas.diffusivity",
        )
    return _AIR_IN_PENTANE


def _laplacian(faces: Floats) -> sparse.spmatrix:
    """The net inflow of each cell, given the conductance of the faces between them."""
    diagonal = -np.append(faces, 0) - np.insert(faces, 0, 0)
    return sparse.diags([faces, diagonal, faces], [-1, 0, 1])


class _Pin:
    def __init__(self, case: LoadedPins, foot: float):
        pins, air = case.pins, case.air_temperature
        self.case, self.foot, self.constant = case, foot, _diffusion_constant(case)
        self.gas_mass = max(case.gas.mass, _TRACE_OF_GAS) / pins.count
        self.step = pins.height / _CELLS
        self.positions = (np.arange(_CELLS) + 0.5) * self.step
        self._tabulate(air, min(2 * foot - air, case.fluid.temperatures[1]))
        per_length = pins.count * pins.height
        self.half_wall = pins.wall_resistance * per_length / 2
        self.outer = self.half_wall + pins.air_resistance(case.air_coefficient) * per_length
        metal = math.pi * pins.outer_diameter**2 / 4 - pins.bore_area
        self.along_wall = _laplacian(np.full(_CELLS - 1, pins.conductivity * metal / self.step**2))
        self._start()

    def _tabulate(self, coldest: float, hottest: float) -> None:
        temperatures = np.linspace(coldest, hottest, 12)
        states = [self.case.fluid.at_temperature(each) for each in temperatures.tolist()]
        self.log_pressure = CubicSpline(temperatures, np.log([each.pressure for each in states]))
        self.saturation = CubicSpline(
            self.log_pressure(temperatures),
            np.transpose([temperatures, np.log([each.vapour_density for each in states])]),
        )
        self.coldest_pressure = states[0].pressure
        self.molar_ratio = states[0].molar_mass / self.case.gas.molar_mass

    def _start(self) -> None:
        """The flat front, behind which the condensing vapour sweeps the gas away."""
        case, pins, air = self.case, self.case.pins, self.case.air_temperature
        state = case.fluid.at_temperature(self.foot)
        blocked = case.blocked_length(state)
        active = np.maximum(self.positions - blocked, 0)
        flow = case.heat(self.foot) / (pins.count * state.latent_heat)
        mixing = state.vapour_density * pins.bore_area * self.constant / state.pressure
        self.u = self._richest(self.foot) - flow * active**2 / (
            2 * (pins.height - blocked) * mixing
        )
        held = self.mixture(self.u, self.foot).gas_density.sum() * pins.bore_area * self.step
        if held > 2 * self.gas_mass:
            self.u -= math.log(held / self.gas_mass)
        self.wall = np.where(active > 0, self.foot, air)
        self.shares = active / (pins.height - blocked)

    def _richest(self, foot: float) -> float:
        """u where the vapour is saturated at the air's temperature."""
        vapour = self.coldest_pressure / math.exp(self.log_pressure(foot))
        return -math.log1p(self.molar_ratio * vapour / max(1 - vapour, 1e-12))

    def mixture(self, u: Floats, foot: float) -> Mixture:
        """Beyond the richest mixture, which only a guess passes, the curves run on straight."""
        richest = self._richest(foot)
        fraction = np.exp(np.append(np.minimum(u, richest), [richest - _NUDGE, richest]))
        gas = self.molar_ratio * fraction / (1 + (self.molar_ratio - 1) * fraction)
        log_pressure = float(self.log_pressure(foot))
        temperature, log_density = self.saturation(log_pressure + np.log1p(-gas)).T
        gas_density = self.case.gas.molar_mass * math.exp(log_pressure) * gas / (R * temperature)
        beyond = np.maximum(u - richest, 0) / _NUDGE
        return Mixture(
            temperature[:-2] + beyond * (temperature[-1] - temperature[-2]),
            gas_density[:-2] + beyond * (gas_density[-1] - gas_density[-2]),
            (gas_density + np.exp(log_density))[:-2],
        )

    def _update_coefficients(self, mixture: Mixture) -> None:
        """The film and the properties lag one iteration behind."""
        case, pins = self.case, self.case.pins
        state = case.fluid.at_temperature(self.foot)
        film = pins.film_thickness(state, max(case.heat(self.foot), 0)) * np.cbrt(self.shares)
        radius = pins.bore / 2 - np.clip(film, 1e-7, pins.bore / 4)
        self.area = math.pi * radius**2
        self.inner = (
            1 / (2 * math.pi * radius * interface_coefficient(state))
            + film / (math.pi * pins.bore * state.liquid_conductivity)
            + self.half_wall
        )
        temperature = np.maximum(mixture.temperature, case.air_temperature)
        diffusivity = self.constant / state.pressure * (temperature / 298) ** 1.75
        mixing = mixture.density * self.area * diffusivity * state.latent_heat / self.step**2
        self.along_vapour = _laplacian((mixing[1:] + mixing[:-1]) / 2)

    def _residual(self, mixture: Mixture, foot: float) -> Floats:
        heat = (mixture.temperature - self.wall) / self.inner
        vapour = self.along_vapour @ self.u + heat
        vapour[-1] -= self.case.heat(foot) / (self.case.pins.count * self.step)
        above_air = self.wall - self.case.air_temperature
        wall = self.along_wall @ above_air + heat - above_air / self.outer
        held = mixture.gas_density @ self.area * self.step
        return np.concatenate([vapour, wall, [math.log(held / self.gas_mass)]])

    def improve(self) -> float:
        """Take one damped step, and give the largest change of a temperature or of the gas."""
        mixture = self.mixture(self.u, self.foot)
        self._update_coefficients(mixture)
        residual = self._residual(mixture, self.foot)
        warmer = self._residual(self.mixture(self.u, self.foot + _NUDGE), self.foot + _NUDGE)
        by_foot = (warmer - residual)[:, None] / _NUDGE
        leaner = self.mixture(self.u - _NUDGE, self.foot)
        by_u = sparse.diags((mixture.temperature - leaner.temperature) / (_NUDGE * self.inner))
        by_wall = sparse.diags(1 / self.inner)
        gas = (mixture.gas_density - leaner.gas_density) * self.area / _NUDGE
        cooling = sparse.identity(_CELLS) / self.outer
        jacobian = sparse.bmat(
            [
                [self.along_vapour + by_u, -by_wall, by_foot[:_CELLS]],
                [by_u, self.along_wall - by_wall - cooling, by_foot[_CELLS:-1]],
                [gas[None, :] / (mixture.gas_density @ self.area), None, by_foot[-1:]],
            ],
            format="csc",
        )
        u, wall, (foot,) = np.split(spsolve(jacobian, -residual), [_CELLS, -1])
        floor, span = self.u.max() - 5, self.foot - self.case.air_temperature
        felt = np.abs(np.maximum(self.u + u, floor) - np.maximum(self.u, floor)).max()
        damping = 1 / max(1, felt / 2, abs(foot) / (0.2 * span))
        self.u, self.wall = self.u + damping * u, self.wall + damping * wall
        self.foot += float(damping * foot)
        self.shares = self._film_shares()
        return float(max(felt / 100, abs(foot) / span, np.abs(wall).max() / span / 100))

    def _film_shares(self) -> Floats:
        """The liquid's flow at each cell over that at the foot, from the wall's heat balance."""
        above_air = self.wall - self.case.air_temperature
        heat = np.maximum(above_air / self.outer - self.along_wall @ above_air, 1e-30)
        return np.asarray((np.cumsum(heat) - heat / 2) / heat.sum())
