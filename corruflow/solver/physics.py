"""What is solved. The reference velocity is 1 m/s, and the viscosity sets the Reynolds number."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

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
_WALE_CONSTANT, _SUBGRID_REYNOLDS = 0.325, (1000, 2000)


def temperature(prandtl: float, wall: str = "h1", conductivity_ratio: float | None = None) -> str:
    """The name of the temperature field at a Prandtl number.

    >>> temperature(0.7), temperature(5, "isothermal", 400)
    ('T_Pr0.7', 'T_Pr5_isothermal_k400')
    """
    metal = "" if conductivity_ratio is None else f"_k{conductivity_ratio:.12g}"
    return f"T_Pr{prandtl:.12g}" + f"_{wall}{metal}".removesuffix("_h1")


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

    @property
    def viscosity(self) -> float:
        return self.diameter / self.reynolds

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
        """Of the WALE model (Nicoud and Ducros 1999) in time-resolved flow, or 0 for none.

        It fades in with Re, since on coarse grids it would damp the flow near its onset.
        """
        low, high = _SUBGRID_REYNOLDS
        share = min(max((self.reynolds - low) / (high - low), 0), 1)
        return _WALE_CONSTANT * math.sqrt(share) if self.model == "resolved" else 0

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
