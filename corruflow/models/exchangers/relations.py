"""Fitted and published laws, seen alike by whatever rates an exchanger."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from scipy.ndimage import map_coordinates

from corruflow.errors import InputError
from corruflow.geometry.chevron import Chevron
from corruflow.geometry.surface import Surface
from corruflow.models.atlas import AtlasLaw
from corruflow.models.law import Law
from corruflow.models.measured_gap import GAPS, Gap
from corruflow.models.published import PublishedLaw
from corruflow.models.published.law import Limit
from corruflow.models.published.scoreboard import NEAR_ANGLE, Score, score_of
from corruflow.models.ranges import is_recording, record, trial

ASSUMED_UNCERTAINTY = 0.25
"""For a published law that is not on the scoreboard, and whose source states none."""
SIEDER_TATE = 0.14
"""The power of the viscosity ratio that fitted laws are given."""
_PER_DECADE = np.array([60, 8])
"""The points of Re and of Pr between which a solver interpolates a law."""
_OF_A_TABLE = "those of the table"
"""The conventions in fits.json of a law that is not from CFD."""
_AT_MEAN_ANGLE = "A mixed channel is taken as one of its mean angle, which ± does not allow for."
_NOT_SHIFTED = (
    "The values are not shifted for that gap, but ± and any count with margin include it."
)
_FITTED_RANGES = {"reynolds": "Re", "prandtl": "Pr", "angle_deg": "angle"}


@dataclass(frozen=True)
class Point:
    """Where a law is asked for its value. Re and Pr may be arrays."""

    surface: Surface
    reynolds: Any
    prandtl: Any = None
    width: float | None = None


class Relation(Hashable, Protocol):
    """The Darcy friction factor or the Nusselt number, in the conventions of results.csv."""

    @property
    def name(self) -> str: ...

    @property
    def viscosity_exponent(self) -> float:
        """For a liquid, Nu is multiplied by this power of its viscosity over that at the wall."""

    def __call__(self, point: Point) -> Any: ...

    def band(self, point: Point) -> tuple[float, float]:
        """The factors on it between which a real surface is expected."""

    def shape(self, surface: Surface) -> list[Limit]:
        """Its ranges of a surface's proportions, such as "angle", as far as it states them."""

    def remarks(self, points: Sequence[Point]) -> list[str]:
        """What a user must know of it and of its band, where it is used on one surface."""


@dataclass(frozen=True)
class Laws:
    friction: Relation
    nusselt: Relation

    def remarks(self, points: Sequence[Point]) -> list[str]:
        return self.friction.remarks(points) + self.nusselt.remarks(points)

    def shape(self, surface: Surface) -> list[Limit]:
        return self.friction.shape(surface) + self.nusselt.shape(surface)

    @property
    def wall_remark(self) -> str:
        name, power = self.nusselt.name, self.nusselt.viscosity_exponent
        if not power:
            return f"The source of {name} has no correction for the viscosity at the wall."
        return f"A liquid's Nu by {name} is multiplied by (μ/μ at the wall)^{power:.3g}."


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
        if is_recording():
            limits = self.law.limits(self.quantity, point.surface, point.reynolds, point.prandtl)
            _record(self.name, self.quantity, limits)
        elif isinstance(point.reynolds, float):  # a march's trials, which checks would slow
            formula = self.law.correlation(self.quantity, point.surface).formula
            second = point.prandtl or point.width or math.inf
            if (value := formula(point.surface, point.reynolds, second)) > 0:
                return value
        return self.law.predict(
            self.quantity, point.surface, point.reynolds, point.prandtl, width=point.width
        )

    def band(self, point: Point) -> tuple[float, float]:
        if self.stated_uncertainty is not None:
            return _around(self.stated_uncertainty)
        if scored := score_of(self.name, self.quantity):
            return scored.band
        scatter = self.law.correlation(self.quantity, point.surface).scatter
        return _around(scatter or ASSUMED_UNCERTAINTY)

    def shape(self, surface: Surface) -> list[Limit]:
        return list(self.law.correlation(self.quantity, surface).shape(surface))

    def remarks(self, points: Sequence[Point]) -> list[str]:
        symbol, scored = symbol_of(self.quantity), score_of(self.name, self.quantity)
        remarks = [_why_used(self.name, self.quantity)] * self.by_default
        remarks += [_AT_MEAN_ANGLE] * points[0].surface.drifts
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


@dataclass(frozen=True)
class Fitted:
    law: Law
    """Of the Darcy factor, of Nu, or of Colburn's j, which is turned into Nu."""
    stated_uncertainty: float | None = None

    @property
    def name(self) -> str:
        return self.law.name

    @property
    def viscosity_exponent(self) -> float:
        return SIEDER_TATE

    def __call__(self, point: Point) -> Any:
        conditions = self._conditions(point)
        if is_recording():
            used = conditions | {"reynolds": point.reynolds}
            limits = [
                Limit(label, used[name], *self.law.valid[name])
                for name, label in _FITTED_RANGES.items()
                if name in self.law.valid and used.get(name) is not None
            ]
            _record(self.name, self.law.quantity, limits)
        value = self.law(point.reynolds, **conditions)
        if self.law.quantity == "colburn_j":
            return value * point.reynolds * np.cbrt(point.prandtl)
        return value

    def band(self, point: Point) -> tuple[float, float]:
        (low, high), gap = _around(self._uncertainty(point)), self._gap(point.surface)
        return (low / gap.factor, high * gap.factor) if gap else (low, high)

    def shape(self, surface: Surface) -> list[Limit]:
        if not isinstance(surface, Chevron):
            return []
        fixed = {name: (value, value) for name, value in self.law.applies_to["fixed"].items()}
        ranges = fixed | self.law.valid
        return [
            Limit(label, value, *ranges[name])
            for name, label, value in (
                ("angle_deg", "angle", self._as_known(surface).values()["angle"]),
                ("depth_over_pitch", "depth/pitch", surface.depth / surface.pitch),
                (
                    "contact_diameter_over_pitch",
                    "spot/pitch",
                    2 * surface.spot_radius / surface.pitch,
                ),
            )
            if name in ranges
        ]

    def remarks(self, points: Sequence[Point]) -> list[str]:
        surface = points[0].surface
        remarks = [_AT_MEAN_ANGLE] * (surface.drifts and not self._knows_mixed)
        if self._is_computed:
            with trial():
                own = max(map(self._uncertainty, points))
            remarks.append(
                f"{symbol_of(self.law.quantity)} is from CFD, with a numerical uncertainty of "
                f"{float(f'{100 * own:.2g}'):g} %. {self._against_measurements(surface)}"
            )
        if self.law.applies_to.get("domain") == "cell" and surface.kind == "chevron":
            remarks.append(
                "A law fitted on endless cells leaves out a real plate's side walls, which add "
                "friction that its uncertainty does not cover; a 'band' study includes them."
            )
        if any("k-" in model for model in self.law.applies_to.get("models") or ()):
            remarks.append(f"{self.name!r} rests on a turbulence model: it is a quick estimate.")
        return remarks

    def _against_measurements(self, surface: Surface) -> str:
        if gap := self._gap(surface):
            return f"Against measured surfaces such CFD is {gap} off. {_NOT_SHIFTED}"
        return "No converged case of this kind has been compared with measurements."

    @property
    def _is_computed(self) -> bool:
        return self.law.applies_to.get("conventions") not in (None, _OF_A_TABLE)

    def _gap(self, surface: Surface) -> Gap | None:
        return GAPS.get((surface.kind, symbol_of(self.law.quantity))) if self._is_computed else None

    def _uncertainty(self, point: Point) -> float:
        if self.stated_uncertainty is not None:
            return self.stated_uncertainty
        return float(self.law.uncertainty(point.reynolds, **self._conditions(point)))

    def _as_known(self, surface: Surface) -> Surface:
        """A law of equal plates takes a mixed channel at its mean angle."""
        if not isinstance(surface, Chevron) or not surface.drifts or self._knows_mixed:
            return surface
        return replace(surface, angle=surface.mean_angle, second_angle=None)

    @property
    def _knows_mixed(self) -> bool:
        return "second_angle_deg" in (*self.law.valid, *self.law.applies_to["fixed"])

    def _conditions(self, point: Point) -> dict[str, Any]:
        surface, kind = self._as_known(point.surface), self.law.applies_to.get("kind")
        if kind not in (None, surface.kind):
            raise InputError(f"{self.name!r} is a law for {kind} surfaces, not {surface.kind} ones")
        heat = symbol_of(self.law.quantity) == "Nu"
        conditions = surface.columns() | {"prandtl": point.prandtl if heat else None}
        if self._knows_mixed:
            conditions.setdefault("second_angle_deg", conditions["angle_deg"])
        if "hydraulic_diameter_m" in conditions:  # a study may have stated its own, for Re and f
            conditions["hydraulic_diameter_m"] = surface.reference_diameter
        fixed = self.law.applies_to["fixed"]
        if point.width and any(name.startswith("width") for name in (*self.law.valid, *fixed)):
            halved = fixed.get("sides") == "wall-and-symmetry"  # such a band is half a V plate
            conditions["width_m"] = point.width / 2 if halved else point.width
        return conditions


@dataclass(frozen=True)
class OfAtlas(Fitted):
    law: AtlasLaw
    by_default: bool = False

    def band(self, point: Point) -> tuple[float, float]:
        """Its numerical uncertainty and its band on the scoreboard, in quadrature."""
        if self.stated_uncertainty is not None:
            return super().band(point)
        own, measured = math.log1p(self._uncertainty(point)), self._scores(point.surface)[0].band
        low, high = np.exp(np.hypot(np.log(measured), own))
        return 1 / low, high

    def _scores(self, surface: Surface) -> tuple[Score, Score]:
        """On plates of like angle, and on all."""
        scored = score_of(self.name, self.law.quantity)
        assert scored and isinstance(surface, Chevron)
        return scored.near(surface.mean_angle), scored

    def _against_measurements(self, surface: Surface) -> str:
        if self.stated_uncertainty is not None:
            return super()._against_measurements(surface)
        near, everywhere = ("{:.2f} to {:.2f}".format(*own.band) for own in self._scores(surface))
        return (
            f"Measured plates within {NEAR_ANGLE}° of this angle have {near} times its value (at "
            f"any angle, {everywhere}). {_NOT_SHIFTED}"
        )

    def remarks(self, points: Sequence[Point]) -> list[str]:
        remarks = [_why_used(self.name, self.law.quantity)] * self.by_default
        remarks += super().remarks(points)
        most = self.law.most_solved.get("prandtl", math.inf)
        if any(
            p.reynolds > p.surface.unsteady_reynolds and (p.prandtl or 0) > most for p in points
        ):
            remarks.append(
                f"In unsteady flow the atlas is solved up to Pr {most:g}. Beyond that its Nu rests "
                "on a power of Pr, and its uncertainty is widened for it."
            )
        return remarks


def tabulated(relation: Relation, point: Point) -> Any:
    """A law's values at many points, interpolated in logarithms. It gives no warning.

    This is quick, and it turns a law's jump at transition into a ramp on which a solver settles.
    """
    return _lattice(relation, point.surface, point.width)(point.reynolds, point.prandtl)


class _Lattice:
    """A law's logarithm at fixed points of Re and Pr, over the span that has been asked for."""

    def __init__(self, relation: Relation, surface: Surface, width: float | None):
        self._relation, self._surface, self._width = relation, surface, width
        self._first, self._last = np.full(2, math.inf), np.full(2, -math.inf)

    def __call__(self, reynolds: Any, prandtl: Any) -> Any:
        both = reynolds, np.ones_like(reynolds) if prandtl is None else prandtl
        places = np.log10(np.reshape(both, (2, -1))) * _PER_DECADE[:, None]
        first, last = np.floor(places.min(axis=1)), np.floor(places.max(axis=1)) + 1
        if (first < self._first).any() or (last > self._last).any():
            spare = np.array([4, 0])
            self._first = np.minimum(first - spare, self._first)
            self._last = np.maximum(last + spare, self._last)
            ends = zip(self._first, self._last, _PER_DECADE, strict=True)
            re, pr = np.meshgrid(
                *(10 ** (np.arange(a, b + 1) / n) for a, b, n in ends), indexing="ij"
            )
            point = Point(self._surface, re, None if prandtl is None else pr, self._width)
            with trial():
                self._values = np.log(self._relation(point))
        # Counted from this call's own corner, so that earlier calls cannot change the rounding.
        row, column = (first - self._first).astype(int)
        found = map_coordinates(self._values[row:, column:], places - first[:, None], order=1)
        return np.exp(found).reshape(np.shape(reynolds))


_lattice = lru_cache(maxsize=256)(_Lattice)


def _why_used(name: str, quantity: str) -> str:
    ranked = score_of(name, quantity)
    why = "ranks first on the scoreboard for this plate" if ranked else "is for this surface"
    return f"No law of {symbol_of(quantity)} is stated, so {name} is used: it {why}."


def _around(uncertainty: float) -> tuple[float, float]:
    return max(1 - uncertainty, 0.1), 1 + uncertainty


def symbol_of(quantity: str) -> str:
    return "f" if quantity.startswith("friction") else "Nu"


def _record(law: str, quantity: str, limits: Iterable[Limit]) -> None:
    label = f"{law} ({symbol_of(quantity)})"
    for limit in limits:
        record(label, limit.name, float(limit.value), limit.low, limit.high)
