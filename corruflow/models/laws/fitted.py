"""Fitted laws and the atlas, as laws of a surface."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from corruflow.errors import InputError
from corruflow.geometry.chevron import Chevron
from corruflow.geometry.surface import Surface
from corruflow.models.atlas import AtlasLaw
from corruflow.models.law import Law
from corruflow.models.laws import AT_MEAN_ANGLE, Point, SurfaceLaw, around, why_used
from corruflow.models.measured_gap import GAPS, Gap
from corruflow.models.published.law import symbol_of
from corruflow.models.published.scoreboard import NEAR_ANGLE, Score, score_of
from corruflow.models.ranges import Limit, in_trial, record, trial, warn

SIEDER_TATE = 0.14
"""The power of the viscosity ratio that fitted laws are given."""
_OF_A_TABLE = "those of the table"
"""The conventions in fits.json of a law that is not from CFD."""
_NOT_SHIFTED = (
    "The values are not shifted for that gap, but ± and any count with margin include it."
)
_ON_A_DATASHEET = {"Re": "reynolds", "Pr": "prandtl", "angle": "angle_deg"}


@dataclass(frozen=True)
class FittedLaw:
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
        if not in_trial():
            for limit in self.limits(point):
                if limit.name in _ON_A_DATASHEET and _ON_A_DATASHEET[limit.name] in self.law.valid:
                    record(f"{self.name} ({symbol_of(self.law.quantity)})", limit)
        value = math.nan
        if isinstance(point.reynolds, float):  # a march asks for thousands of single points
            value = _of_flow(self, point.surface, point.width)(point.reynolds, point.prandtl or 1.0)
        if not 0 < value < math.inf:
            value = self.law(point.reynolds, **self.conditions(point))
        elif not in_trial():
            for caution in self.law.outside(point.reynolds, **self.conditions(point)):
                warn(caution)
        if self.law.quantity == "colburn_j":
            return value * point.reynolds * np.cbrt(point.prandtl)
        return value

    def band(self, point: Point) -> tuple[float, float]:
        (low, high), gap = around(self._uncertainty(point)), self._gap(point.surface)
        return (low / gap.factor, high * gap.factor) if gap else (low, high)

    def limits(self, point: Point) -> list[Limit]:
        fixed = {name: (value, value) for name, value in self.law.applies_to["fixed"].items()}
        ranges, plate = fixed | self.law.valid, self._as_known(point.surface)
        used = [("reynolds", "Re", point.reynolds)]
        if symbol_of(self.law.quantity) == "Nu":
            used.append(("prandtl", "Pr", point.prandtl))
        if isinstance(plate, Chevron):
            used += [
                ("angle_deg", "angle", plate.angle),
                ("depth_over_pitch", "depth/pitch", plate.depth / plate.pitch),
                ("contact_diameter_over_pitch", "spot/pitch", 2 * plate.spot_radius / plate.pitch),
            ]
        return [
            Limit(label, end, *ranges[name])
            for name, label, value in used
            if name in ranges and value is not None
            for end in sorted({np.min(value), np.max(value)})
        ]

    def remarks(self, points: Sequence[Point]) -> list[str]:
        surface = points[0].surface
        remarks = [AT_MEAN_ANGLE] if surface.drifts and not self._knows_mixed else []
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
        return float(self.law.uncertainty(point.reynolds, **self.conditions(point)))

    def _as_known(self, surface: Surface) -> Surface:
        """A law of equal plates takes a mixed channel at its mean angle."""
        if not isinstance(surface, Chevron) or not surface.drifts or self._knows_mixed:
            return surface
        return replace(surface, angle=surface.mean_angle, second_angle=None)

    @property
    def _knows_mixed(self) -> bool:
        return "second_angle_deg" in (*self.law.valid, *self.law.applies_to["fixed"])

    def conditions(self, point: Point) -> dict[str, Any]:
        """The arguments of the fitted law, but for Re."""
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
class OfAtlas(FittedLaw):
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
        remarks = [why_used(self.name, self.law.quantity)] if self.by_default else []
        return remarks + super().remarks(points) + beyond_solved_prandtl(self, points)


def beyond_solved_prandtl(law: SurfaceLaw, points: Sequence[Point]) -> list[str]:
    """A remark if the atlas is used in unsteady flow above the Pr at which it was solved."""
    most = law.law.most_solved.get("prandtl", math.inf) if isinstance(law, OfAtlas) else math.inf
    if not any(
        p.reynolds > p.surface.unsteady_reynolds and (p.prandtl or 0) > most for p in points
    ):
        return []
    return [
        f"In unsteady flow the atlas is solved up to Pr {most:g}. Beyond that its Nu rests "
        "on a power of Pr, and its uncertainty is widened for it."
    ]


@lru_cache(maxsize=64)
def _of_flow(
    law: FittedLaw, surface: Surface, width: float | None
) -> Callable[[float, float], float]:
    return law.law.of_flow(**law.conditions(Point(surface, width=width)))
