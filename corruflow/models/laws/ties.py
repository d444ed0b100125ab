"""Variables that a table's points vary together, so that they cannot tell their effects apart."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from corruflow.models.dimensions import ROWS

LEAST_PRANDTL_SPAN = math.log(1.5)
"""What Pr must span by itself, in its logarithm, for its power to be fitted."""
_INSEPARABLE, _TIED = 0.1, 0.5
"""What is left of a variable's span once the others have explained all that they can."""
_MARGIN = 0.1


@dataclass(frozen=True)
class Tie:
    """A variable that the points hold near a line through earlier ones."""

    variable: str
    others: tuple[str, ...]
    offset: str
    """A formula of how far a point lies from that line."""
    ends: tuple[float, float]
    """The points' offsets, with a margin."""
    inseparable: bool


def ties(x: Mapping[str, NDArray[np.float64]]) -> Iterator[Tie]:
    """Of two tied variables, Re is the one that keeps its own effect, and Pr the one that yields.

    >>> re = np.geomspace(100, 1000, 5)
    >>> [(tie.variable, tie.inseparable) for tie in ties({"prandtl": 900 / re, "reynolds": re})]
    [('prandtl', True)]
    """
    free: dict[str, tuple[str, NDArray[np.float64]]] = {}
    for name in sorted(x.keys() - {ROWS}, key=_precedence):
        text, values = (f"log({name})", np.log(x[name])) if x[name].min() > 0 else (name, x[name])
        if (span := np.ptp(values)) < 0.02:
            continue
        known = np.column_stack([np.ones_like(values), *(column for _, column in free.values())])
        slopes = np.linalg.lstsq(known, values, rcond=None)[0]
        left = values - known @ slopes
        inseparable = np.ptp(left) < _INSEPARABLE * span
        if name == "prandtl":
            inseparable = np.ptp(left) <= LEAST_PRANDTL_SPAN < span
        if inseparable or np.ptp(left) < _TIED * span:
            shares = dict(zip(free, abs(slopes[1:]) * np.ptp(known[:, 1:], axis=0), strict=True))
            others = tuple(other for other in free if shares[other] > 0.2 * max(shares.values()))
            terms = (
                f"{k:.8g} * {of}" for k, (of, _) in zip(slopes[1:], free.values(), strict=True)
            )
            offset = f"{text} - ({' + '.join([f'{slopes[0]:.8g}', *terms])})"
            ends = left.min() - _MARGIN * span, left.max() + _MARGIN * span
            yield Tie(name, others, offset, ends, bool(inseparable))
        if not inseparable:
            free[name] = text, values


def inseparable(x: Mapping[str, NDArray[np.float64]]) -> set[str]:
    return {tie.variable for tie in ties(x) if tie.inseparable}


def _precedence(name: str) -> tuple[int, str]:
    return {"reynolds": 0, "angle_deg": 1, "prandtl": 3}.get(name, 2), name
