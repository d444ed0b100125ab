"""A law from the literature, as a law of a surface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from corruflow.models.laws import AT_MEAN_ANGLE, Point, around, why_used
from corruflow.models.published import PublishedLaw
from corruflow.models.published.law import symbol_of
from corruflow.models.published.scoreboard import score_of
from corruflow.models.ranges import Limit, in_trial, record

ASSUMED_UNCERTAINTY = 0.25
"""For a published law that is not on the scoreboard, and whose source states none."""


@dataclass(frozen=True)
class Published:
    law: PublishedLaw
    quantity: str
    stated_uncertainty: float | None = None
    by_default: bool = False

    @property
    def name(self) -> str:
        return self.law.name

    @property
    def viscosity_exponent(self) -> float:
        return self.law.heat.viscosity_exponent if self.law.heat else 0.0

    def __call__(self, point: Point) -> Any:
        if not in_trial():
            for limit in self.limits(point):
                record(f"{self.name} ({symbol_of(self.quantity)})", limit)
        elif isinstance(point.reynolds, float):  # checks would slow the many trials of a march
            formula = self.law.correlation(self.quantity, point.surface).formula
            second = point.prandtl or point.width or math.inf
            if (value := formula(point.surface, point.reynolds, second)) > 0:
                return value
        return self.law.predict(
            self.quantity, point.surface, point.reynolds, point.prandtl, width=point.width
        )

    def band(self, point: Point) -> tuple[float, float]:
        if self.stated_uncertainty is not None:
            return around(self.stated_uncertainty)
        if scored := score_of(self.name, self.quantity):
            return scored.band
        scatter = self.law.correlation(self.quantity, point.surface).scatter
        return around(scatter or ASSUMED_UNCERTAINTY)

    def limits(self, point: Point) -> list[Limit]:
        return self.law.limits(self.quantity, point.surface, point.reynolds, point.prandtl)

    def remarks(self, points: Sequence[Point]) -> list[str]:
        symbol, scored = symbol_of(self.quantity), score_of(self.name, self.quantity)
        remarks = [why_used(self.name, self.quantity)] if self.by_default else []
        if points[0].surface.drifts:
            remarks.append(AT_MEAN_ANGLE)
        if self.stated_uncertainty is not None:
            return remarks
        if scored:
            remarks.append(
                f"Measured plates have {scored.band[0]:.2f} to {scored.band[1]:.2f} times the "
                f"{symbol} of {self.name}, which is taken as its uncertainty."
            )
        elif not self.law.correlation(self.quantity, points[0].surface).scatter:
            remarks.append(
                f"No uncertainty is on record for the {symbol} of {self.name}, so "
                f"{100 * ASSUMED_UNCERTAINTY:g} % is assumed; state "
                f"law.{self.quantity.removesuffix('_darcy')}_uncertainty to change it."
            )
        return remarks
