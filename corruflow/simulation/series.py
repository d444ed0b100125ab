"""One quantity's runs on ever finer grids, and how well they determine it."""

from dataclasses import dataclass, field, replace

from corruflow.postprocess.grid_convergence import Estimate, bound, extrapolate, extrapolate_rising
from corruflow.postprocess.quantities import MOST_UNCERTAINTY
from corruflow.simulation import resolution
from corruflow.simulation.case import Case, Heating
from corruflow.simulation.runs import RunResult
from corruflow.simulation.stopping import AT_REST

HEAT_SLACK = 3
"""Nu may be this many times the tolerance out: its layers are thinner than those of the flow."""
_RATIO_WITHIN = 0.05
_TWO_GRID_HEAT_DOUBT = 2.25
_SHARES, _LEAST_ERROR_OF_SHARES = ("mass_transfer_ratio", "mixing_index"), 0.7
"""Numbers from 0 to 1, and their absolute error over the relative one of f."""


@dataclass(frozen=True, kw_only=True)
class GridSeries:
    """Its lists have one entry for each grid, coarsest first."""

    case: Case
    model: str
    levels: list[int] = field(default_factory=list)
    cells: list[int] = field(default_factory=list)
    runs: list[RunResult] = field(default_factory=list)
    seconds: dict[tuple[int, str], float] = field(default_factory=dict)
    """Of each solver run that the series rests on, by grid level and name."""
    at_limit: bool = False
    """Whether the case allows no finer grid."""
    stable: bool = True
    """False if a disturbance of the steady solution was seen not to die away."""

    @property
    def finest(self) -> RunResult:
        return self.runs[-1]

    @property
    def tolerance(self) -> float:
        return self.case.tolerance_of(self.model)

    @property
    def is_unsteady(self) -> bool:
        """Whether the flow keeps changing on either of the two finest grids."""
        return any(run.numbers.get("unsteadiness", 0) >= AT_REST for run in self.runs[-2:])

    def estimate(self, name: str) -> Estimate:
        levels, values, noise = self._counted(name)
        if not self.is_unsteady:
            return extrapolate(levels, values, noise)
        least = resolution.least_error(self.case, levels[-1])
        if name in _SHARES:
            return bound(levels, values, noise, _LEAST_ERROR_OF_SHARES * least)
        # Friction is too noisy to extrapolate, but may rise as far as heat transfer does.
        return bound(levels, values, noise, least * abs(values[-1]), may_rise=True)

    def nusselt(self, heating: Heating) -> Estimate:
        levels, resistances, errors = self._counted(f"{heating.name}/resistance")
        values = [1 / resistance for resistance in resistances]
        noise = [error / value**2 for error, value in zip(errors, resistances, strict=True)]
        if self.is_unsteady:
            least = resolution.least_heat_error(self.case, levels[-1], heating.prandtl)
            return extrapolate_rising(levels, values, noise, least)
        estimate = extrapolate(levels, values, noise)
        if estimate.behaviour == "two grids" and estimate.error:
            # Thermal layers converge at nearer first order than second, which two grids hide.
            return replace(estimate, error=_TWO_GRID_HEAT_DOUBT * estimate.error)
        return estimate

    def knows_flow(self) -> bool:
        error = self.estimate("friction").relative_error
        return _within(error, self.tolerance) and self.knows_ratio()

    def knows_ratio(self) -> bool:
        return "mass_transfer_ratio" not in self.finest.numbers or _within(
            self.estimate("mass_transfer_ratio").error, max(_RATIO_WITHIN, 2 * self.tolerance)
        )

    def knows_heat(self, heating: Heating) -> bool:
        return _within(
            self.nusselt(heating).relative_error, min(HEAT_SLACK * self.tolerance, MOST_UNCERTAINTY)
        )

    def _counted(self, name: str) -> tuple[list[int], list[float], list[float]]:
        """The levels that count toward an error bar, with a number and its noise on each.

        Those are the finest, and any other that is fine enough and shows the same kind of flow.
        """
        pairs = list(zip(self.levels, self.runs, strict=True))
        pairs[:-1] = [
            (level, run)
            for level, run in pairs[:-1]
            if self.model != "resolved"
            or (
                resolution.counts(self.case, level)
                if self.is_unsteady
                else run.numbers["unsteadiness"] < AT_REST
            )
        ]
        return (
            [level for level, _ in pairs],
            [run.numbers[name] for _, run in pairs],
            [run.noise.get(name, 0) for _, run in pairs],
        )


def _within(error: float | None, tolerance: float) -> bool:
    return error is not None and error <= tolerance
