"""The interface that every published law has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corruflow.errors import InputError, under
from corruflow.geometry.surface import Surface
from corruflow.models.ranges import Limit, warn
from corruflow.units import magnitude

FRICTION = ("friction_darcy", "friction_fanning")
HEAT = ("nusselt", "colburn_j")


def symbol_of(quantity: str) -> str:
    return "f" if quantity.startswith("friction") else "Nu"


@dataclass(frozen=True, kw_only=True)
class Correlation:
    """One formula, already in our conventions. Each function takes the surface first."""

    formula: Callable[[Any, float, float], float]
    """The Darcy factor from Re and the plate's width (maybe infinite), or Nu from Re and Pr."""
    reynolds: Callable[[Any], tuple[float, float]]
    shape: Callable[[Any], Sequence[Limit]] = lambda surface: ()
    prandtl: tuple[float, float] = (0.0, np.inf)
    scatter: float | None = None
    """Relative, as the source states it, for a law that the scoreboard does not judge."""
    viscosity_exponent: float = 0.0
    """The source's power of a liquid's viscosity over that at the wall. Ratings apply it."""


@dataclass(frozen=True, kw_only=True, repr=False)
class PublishedLaw:
    """A law from the literature, converted to the Re, f and Nu of results.csv.

    Re and Pr may be arrays. Use outside the law's range gives a RangeWarning.
    """

    name: str
    source: str
    kind: str
    friction: Correlation | None = None
    heat: Correlation | None = None
    section: str | None = None

    def __repr__(self) -> str:
        return f"<{self.name}: {', '.join(self.quantities)} of a {self.kind}; {self.source}>"

    @property
    def quantities(self) -> tuple[str, ...]:
        return (FRICTION if self.friction else ()) + (HEAT if self.heat else ())

    def friction_darcy(
        self, surface: Surface, reynolds: ArrayLike, *, width: float | None = None
    ) -> Any:
        """`width`, of a whole V-chevron plate, matters only to laws with an edge term."""
        return self.predict("friction_darcy", surface, reynolds, width=width)

    def friction_fanning(
        self, surface: Surface, reynolds: ArrayLike, *, width: float | None = None
    ) -> Any:
        return self.predict("friction_fanning", surface, reynolds, width=width)

    def nusselt(self, surface: Surface, reynolds: ArrayLike, prandtl: ArrayLike) -> Any:
        return self.predict("nusselt", surface, reynolds, prandtl)

    def colburn_j(self, surface: Surface, reynolds: ArrayLike, prandtl: ArrayLike) -> Any:
        return self.predict("colburn_j", surface, reynolds, prandtl)

    def predict(
        self,
        quantity: str,
        surface: Surface,
        reynolds: ArrayLike,
        prandtl: ArrayLike | None = None,
        *,
        width: float | None = None,
    ) -> Any:
        """Any of `quantities` by name: a float, or an array if Re or Pr is one."""
        correlation = self.correlation(quantity, surface)
        reynolds = _positive("reynolds", reynolds)
        if quantity in HEAT:
            second = prandtl = _positive("prandtl", prandtl)
        else:
            second = np.array(np.inf) if width is None else _positive("width", width)
        for limit in self.limits(quantity, surface, reynolds, prandtl):
            if not limit.holds:
                warn(limit.caution(self.name, symbol_of(quantity)))
        points = np.broadcast(reynolds, second)
        values = np.reshape(
            [correlation.formula(surface, float(a), float(b)) for a, b in points], points.shape
        )
        if not np.all(values > 0):
            raise InputError(f"{self.name} gives no positive {quantity} so far outside its range")
        if quantity == "friction_fanning":
            values = values / 4
        if quantity == "colburn_j":
            values = values / (reynolds * np.cbrt(second))
        return values if values.ndim else float(values)

    def reynolds_range(self, quantity: str, surface: Surface) -> tuple[float, float] | None:
        """In our Re; None if the law lacks the quantity or does not cover this surface."""
        if quantity not in self.quantities or not self.is_for(surface):
            return None
        correlation = self.correlation(quantity, surface)
        covered = all(limit.holds for limit in correlation.shape(surface))
        return correlation.reynolds(surface) if covered else None

    def outside(
        self,
        quantity: str,
        surface: Surface,
        reynolds: ArrayLike | None = None,
        prandtl: ArrayLike | None = None,
    ) -> list[str]:
        """Each way in which this use leaves the law's range."""
        limits = self.limits(quantity, surface, reynolds, prandtl)
        return [str(own.caution(self.name, symbol_of(quantity))) for own in limits if not own.holds]

    def limits(
        self, quantity: str, surface: Surface, reynolds: ArrayLike | None, prandtl: ArrayLike | None
    ) -> list[Limit]:
        """Each of the law's ranges, with the extreme values of this use."""
        correlation = self.correlation(quantity, surface)
        limits = list(correlation.shape(surface))
        for name, given, ends in (
            ("Re", reynolds, correlation.reynolds(surface)),
            ("Pr", prandtl if quantity in HEAT else None, correlation.prandtl),
        ):
            if given is not None and (values := np.asarray(given, dtype=float)).size:
                limits += [Limit(name, end, *ends) for end in sorted({values.min(), values.max()})]
        return limits

    def is_for(self, surface: Surface) -> bool:
        """Whether the surface is of the law's kind, whatever its dimensions."""
        return surface.kind == self.kind and self.section == getattr(surface, "section", None)

    def correlation(self, quantity: str, surface: Surface) -> Correlation:
        if not isinstance(surface, Surface):
            raise InputError(f"is {surface!r:.60}; it must be one such as a Chevron", "surface")
        if not self.is_for(surface):
            wanted = " ".join(filter(None, (self.section, self.kind)))
            given = " ".join(filter(None, (getattr(surface, "section", None), surface.kind)))
            raise InputError(f"{self.name} is a law for {wanted} surfaces, not for {given} ones")
        correlation = self.friction if quantity in FRICTION else self.heat
        if correlation is None or quantity not in self.quantities:
            raise InputError(f"{self.name} gives {' and '.join(self.quantities)}, not {quantity}")
        return correlation


def _positive(name: str, given: ArrayLike | None) -> np.ndarray:
    try:
        with under(name):
            plain = magnitude(given, "m" if name == "width" else "")
        values = np.asarray(np.nan if plain is None else plain, dtype=float)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"is {given!r:.60}; it must be a number or an array of them", name
        ) from None
    if not (good := np.isfinite(values) & (values > 0)).all():
        shown = "missing" if given is None else f"{values[~good].flat[0]:g}"
        raise InputError(f"is {shown}; it must be finite and above 0", name)
    return values
