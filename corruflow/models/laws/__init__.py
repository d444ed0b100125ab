"""The one interface through which any exchanger uses a law: fitted, published or calibrated."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from corruflow.geometry.surface import Surface
from corruflow.models.published.law import symbol_of
from corruflow.models.published.scoreboard import score_of
from corruflow.models.ranges import Limit

AT_MEAN_ANGLE = "A mixed channel is taken as one of its mean angle, which ± does not allow for."


@dataclass(frozen=True)
class Point:
    """Where a law is asked for its value. Re and Pr may be arrays."""

    surface: Surface
    reynolds: Any = None
    prandtl: Any = None
    width: float | None = None


class SurfaceLaw(Hashable, Protocol):
    """The Darcy friction factor or the Nusselt number, in the conventions of results.csv."""

    @property
    def name(self) -> str: ...

    @property
    def viscosity_exponent(self) -> float:
        """For a liquid, Nu is multiplied by this power of its viscosity over that at the wall."""

    def __call__(self, point: Point) -> Any:
        """The value, or an array of them. Outside a trial it warns of each limit that is passed."""

    def limits(self, point: Point) -> list[Limit]:
        """Its ranges of the surface's proportions, and of Re and Pr if the point has them."""

    def band(self, point: Point) -> tuple[float, float]:
        """The factors on it between which a real surface is expected."""

    def remarks(self, points: Sequence[Point]) -> list[str]:
        """What a user must know of it and of its band, where it is used on one surface."""


@dataclass(frozen=True)
class LawPair:
    friction: SurfaceLaw
    nusselt: SurfaceLaw

    def remarks(self, points: Sequence[Point]) -> list[str]:
        return self.friction.remarks(points) + self.nusselt.remarks(points)

    def shape(self, surface: Surface) -> list[Limit]:
        """Both laws' limits on the surface's proportions."""
        return self.friction.limits(Point(surface)) + self.nusselt.limits(Point(surface))

    @property
    def wall_remark(self) -> str:
        name, power = self.nusselt.name, self.nusselt.viscosity_exponent
        if not power:
            return f"The source of {name} has no correction for the viscosity at the wall."
        return f"A liquid's Nu by {name} is multiplied by (μ/μ at the wall)^{power:.3g}."


def why_used(name: str, quantity: str) -> str:
    ranked = score_of(name, quantity)
    why = "ranks first on the scoreboard for this plate" if ranked else "is for this surface"
    return f"No law of {symbol_of(quantity)} is stated, so {name} is used: it {why}."


def around(uncertainty: float) -> tuple[float, float]:
    return max(1 - uncertainty, 0.1), 1 + uncertainty
