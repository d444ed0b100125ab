"""The cooled wall, which every condenser has."""

from collections.abc import Callable
from dataclasses import dataclass, field

from scipy.optimize import brentq

from corruflow.models.condensation.checks import positive
from corruflow.models.laws.ranges import trial

ONE_DIMENSIONAL = "one-dimensional model, not two-phase CFD"
_LEAST_SHARE = 1e-14


@dataclass(frozen=True, kw_only=True)
class OneDimensional:
    """A result that says what made it. SI units, kelvin."""

    model: str = field(default=ONE_DIMENSIONAL, init=False)


@dataclass(frozen=True, kw_only=True)
class Cooling:
    """A sink at one temperature, such as a boiling bath. Without a coefficient it is the wall."""

    temperature: float
    coefficient: float | None = None
    """From the condensing face to the sink, so with the wall's own resistance."""

    def __post_init__(self) -> None:
        positive(temperature=self.temperature, coefficient=self.coefficient)

    @property
    def resistance(self) -> float:
        return 1 / self.coefficient if self.coefficient else 0.0


def balance_wall(
    coefficient: Callable[[float], float], difference: float, resistance: float
) -> float:
    """The wall's subcooling at which the film passes the heat that the coolant takes.

    `coefficient` is the film's h at a subcooling, `difference` is from saturation to the coolant
    and `resistance` from the condensing face to the coolant.

    >>> round(balance_wall(lambda subcooling: 3000, 8, 1 / 1000), 9)
    2.0
    """
    if resistance == 0:
        return difference

    def excess(share: float) -> float:
        return (share * coefficient(share * difference) * resistance if share else 0) + share - 1

    with trial():
        share = float(brentq(excess, 0, 1 - 1e-12, xtol=_LEAST_SHARE, rtol=1e-11))
    return difference * max(share, _LEAST_SHARE)
