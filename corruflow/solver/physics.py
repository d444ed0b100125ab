"""What is solved. The reference velocity is 1 m/s, and the viscosity sets the Reynolds number."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

TRACER = "tracer"
WASHOUT = "washout"
"""The share of the fluid that has entered since time 0, which gives residence times."""

RANS_MODELS = {
    "k-omega-sst": ("kOmegaSST", "omega"),
    "realizable-k-epsilon": ("realizableKE", "epsilon"),
}
TURBULENCE_DIMENSIONS = {
    "k": "[0 2 -2 0 0 0 0]",
    "omega": "[0 0 -1 0 0 0 0]",
    "epsilon": "[0 2 -3 0 0 0 0]",
    "nut": "[0 2 -1 0 0 0 0]",
}
TURBULENT_PRANDTL, SUBGRID_PRANDTL = 0.85, 0.4
SUBGRID_PRANDTL_OF_LAYERS = 0.1
"""In flat cells at a wall, the eddies that are missed are as large as a cell's long sides.

That is about twice the length that WALE takes, which gives four times the diffusivity. The
velocity keeps the shorter length, since with the longer one it blows up near the contacts.
"""
_WALE_CONSTANT, _SUBGRID_REYNOLDS = 0.325, (1000, 2000)
_SHEAR_RATES = (0.05, 1e5)
"""In U / Dh: where a power law holds. A stiffer core would stall the solver, and not change f."""


def temperature(prandtl: float, wall: str = "h1", conductivity_ratio: float | None = None) -> str:
    """The name of the temperature field at a Prandtl number.

    >>> temperature(0.7), temperature(5, "isothermal", 400)
    ('T_Pr0.7', 'T_Pr5_isothermal_k400')
    """
    metal = "" if conductivity_ratio is None else f"_k{conductivity_ratio:.12g}"
    return f"T_Pr{prandtl:.12g}" + f"_{wall}{metal}".removesuffix("_h1")


def subgrid_share(reynolds: float) -> float:
    """The sub-grid model fades in with Re, since it would damp the flow near its onset."""
    low, high = _SUBGRID_REYNOLDS
    return min(max((reynolds - low) / (high - low), 0), 1)


@dataclass(frozen=True, kw_only=True)
class Flow:
    reynolds: float
    diameter: float
    model: str
    tracer: str = "side-by-side"
    sideways: float | None = None
    """In a flow that would drift, the mean of its cells' speeds along y, over that along x."""
    temperatures: Mapping[str, float] = field(default_factory=dict)
    """The fields that are temperatures, each with its Prandtl number."""
    schmidt: float | None = None
    tracer_share: float | None = None
    power_law_index: float = 1

    @property
    def viscosity(self) -> float:
        """Of a power-law fluid, at the shear rate U / Dh. Every diffusivity follows from it."""
        return self.diameter / self.reynolds

    @property
    def viscosity_limits(self) -> tuple[float, float]:
        """A power law has no bounds where the fluid is not sheared, as on a duct's axis."""
        least, most = sorted(map(self.viscosity_at, (0, math.inf)))
        return float(least), float(most)

    def viscosity_at(self, shear_rate: Any) -> Any:
        """
        >>> thinning = Flow(reynolds=1, diameter=1, model="laminar", power_law_index=0.5)
        >>> float(thinning.viscosity_at(4))
        0.5
        """
        scaled = np.clip(shear_rate * self.diameter, *_SHEAR_RATES)
        return self.viscosity * scaled ** (self.power_law_index - 1)

    @property
    def scalars(self) -> dict[str, float]:
        """The Prandtl or Schmidt number of each temperature, and of any tracer."""
        return {**self.temperatures, **({TRACER: self.schmidt} if self.schmidt else {})}

    def diffusivity(self, scalar: str) -> float:
        return self.viscosity / self.scalars[scalar]

    @property
    def longest_step(self) -> float:
        """0.8 wall units of time, by Blasius's friction.

        With steps twice as long, the turbulence of a straight channel dies (Choi and Moin 1994).
        """
        return float(0.8 * self.viscosity * 8 / (0.316 * self.reynolds**-0.25))

    @property
    def subgrid_constant(self) -> float:
        """Of the WALE model (Nicoud and Ducros 1999) in time-resolved flow, or 0 for none."""
        resolved = self.model == "resolved"
        return _WALE_CONSTANT * math.sqrt(subgrid_share(self.reynolds)) if resolved else 0

    def turbulence(self) -> dict[str, float]:
        """The model's fields, with start and inlet values: 10 % intensity, a tenth of Dh."""
        if self.subgrid_constant:
            return {"nut": 0.0}
        if self.model not in RANS_MODELS:
            return {}
        k = 1.5 * 0.1**2
        omega = k**0.5 / (0.09**0.25 * 0.1 * self.diameter)
        scale = RANS_MODELS[self.model][1]
        return {"k": k, scale: omega if scale == "omega" else 0.09 * k * omega, "nut": k / omega}
