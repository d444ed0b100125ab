"""The Wilson plot: a film's law from how the overall resistance changes with the flow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from corruflow.errors import InputError
from corruflow.models.properties.substances import Floats

Film = tuple[Floats, Floats]
"""Re, and D/(k Pr^(1/3)), in each row."""

_LEAST_SPAN = 1.3


@dataclass(frozen=True)
class WilsonLine:
    """1/U = rest + abscissa/factor, where each film follows Nu = factor Re^exponent Pr^(1/3)."""

    values: dict[str, float]
    uncertainties: dict[str, float]
    """At 95 %, of those that were fitted."""


def abscissa(films: Sequence[Film], exponent: float | Floats) -> Floats:
    return np.asarray(sum(scale / reynolds**exponent for reynolds, scale in films))


def fit_wilson(
    resistance: Floats,
    films: Sequence[Film],
    *,
    spread: Floats | None = None,
    exponent: float | None = None,
    rest: float | None = None,
) -> WilsonLine:
    """Fit whichever of the exponent and the rest is not given. `spread` is 1/U's, relative.

    The intervals come from the scatter about the line, so the spread only weighs the rows.
    """
    given = {"factor": None, "exponent": exponent, "rest": rest}
    free = [name for name, value in given.items() if value is None]
    if len(resistance) < len(free) + 2:
        raise InputError(f"it needs {len(free) + 2} sound rows, and there are {len(resistance)}")
    if max(reynolds.max() / reynolds.min() for reynolds, _ in films) < _LEAST_SPAN:
        raise InputError(f"it needs flows that differ by a factor of {_LEAST_SPAN} or more")
    weights = 1 / spread if spread is not None and np.all(spread > 0) else np.ones_like(resistance)
    typical = float(np.median(resistance))

    def named(unknowns: Floats) -> dict[str, float]:
        found = dict(zip(free, unknowns.tolist(), strict=True))
        return {
            "factor": math.exp(found["factor"]),
            "exponent": found["exponent"] if exponent is None else exponent,
            "rest": typical * found["rest"] if rest is None else rest,
        }

    def misses(unknowns: Floats) -> Floats:
        line = named(unknowns)
        fitted = line["rest"] + abscissa(films, line["exponent"]) / line["factor"]
        return np.asarray(weights * np.log(np.maximum(fitted / resistance, 1e-9)))

    first = {"exponent": exponent or 0.7, "rest": 0.2}
    first["factor"] = math.log(np.median(abscissa(films, first["exponent"])) / typical)
    limits = {"factor": 50, "exponent": 3, "rest": 50}
    ends = np.array([limits[name] for name in free])
    fit = least_squares(misses, [first[name] for name in free], bounds=(-ends, ends), xtol=1e-12)
    line, freedom = named(fit.x), len(resistance) - len(free)
    if not (0.1 < line["exponent"] < 1.3 and np.linalg.cond(fit.jac) < 1e7):
        raise InputError(f"the rows give no sound exponent ({line['exponent']:.2g}); state one")
    if not fit.success:
        remedy = "state the exponent" if exponent is None else "check the rows for a wrong reading"
        raise InputError(f"the fit did not converge; {remedy}")
    if not 0 <= line["rest"] < resistance.min():
        raise InputError("the rows leave no positive resistance for each side; state the exponent")
    variances = np.diag(np.linalg.inv(fit.jac.T @ fit.jac)) * 2 * fit.cost / freedom
    scales = {"factor": line["factor"], "exponent": 1.0, "rest": typical}
    halves = stdtrit(freedom, 0.975) * np.sqrt(variances)
    return WilsonLine(
        line, {name: float(half * scales[name]) for name, half in zip(free, halves, strict=True)}
    )
