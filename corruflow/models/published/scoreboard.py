"""Each general law of chevron plates against each set of measurements."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import fluids.friction
import ht.conv_plate
import numpy as np

from corruflow.geometry.chevron import Chevron
from corruflow.models.atlas import ATLAS, Atlas
from corruflow.models.published import PublishedLaw, published_law, published_laws

QUANTITIES = ("friction_darcy", "nusselt")
PRANDTL = 5.0
"""Every set is of water, and includes it."""
_POINTS = 12
NEAR_ANGLE = 15

Predict = Callable[[str, Chevron, float], float]
"""A quantity, of a plate, at a Reynolds number and `PRANDTL`; NaN outside the range."""


@dataclass(frozen=True)
class Measured:
    """One plate's measurements, as its authors' fit gives them."""

    authors: str
    plate: Chevron
    law: str
    """The published law whose quantities and ranges of Re are those of the measurements."""
    width: float | None = None
    fit: Predict | None = None
    """Where that law does not itself give the measurements."""

    @property
    def name(self) -> str:
        return f"{self.authors} {self.plate.angle:g}°"

    def points(self, quantity: str) -> list[tuple[float, float]]:
        """Re, evenly spaced in its logarithm, and the value there."""
        if quantity not in (law := published_law(self.law)).quantities:
            return []
        correlation = law.correlation(quantity, self.plate)
        flows = np.geomspace(*correlation.reynolds(self.plate), _POINTS).tolist()
        if self.fit:
            return [(re, self.fit(quantity, self.plate, re)) for re in flows]
        second = PRANDTL if quantity == "nusselt" else math.inf
        return [(re, correlation.formula(self.plate, re, second)) for re in flows]


@dataclass(frozen=True)
class Contender:
    name: str
    predict: Callable[[str, Measured, float], float]
    """A quantity on a set's plate, at a Reynolds number and `PRANDTL`; NaN outside its range."""
    fitted_to: tuple[tuple[str, str], ...] = ()
    """Authors, and the quantity of theirs."""
    any_flow: bool = True
    """Whether it spans transition, at any Pr. Only such a law is ranked."""


@dataclass(frozen=True)
class Score:
    law: Contender
    quantity: str
    ratios: dict[Measured, list[float]]
    """The law over the measurements, at each of a set's points that it covers."""

    def is_fitted_to(self, measured: Measured) -> bool:
        return (measured.authors, self.quantity) in self.law.fitted_to

    def near(self, angle: float) -> "Score":
        """On the plates within `NEAR_ANGLE` degrees, if there are any."""
        near = [own for own in self.ratios if abs(own.plate.angle - angle) <= NEAR_ANGLE]
        return replace(self, ratios={own: self.ratios[own] for own in near or self.ratios})

    @property
    def independent(self) -> list[list[float]]:
        return [ratios for own, ratios in self.ratios.items() if not self.is_fitted_to(own)]

    @property
    def mean_error(self) -> float:
        """Each set counts once. It is of logarithms, so that half and double are as wrong."""
        return math.expm1(np.mean([np.abs(np.log(ratios)).mean() for ratios in self.independent]))

    @property
    def band(self) -> tuple[float, float]:
        """The factors on the law that hold 95 % of the measured points.

        So few plates may all lie to one side by chance, so each end is at least the mean error off.
        """
        low, high = np.percentile(1 / np.concatenate(self.independent), (2.5, 97.5)).tolist()
        return min(low, 1 / (1 + self.mean_error)), max(high, 1 + self.mean_error)


def _plate(angle: float, depth_mm: float, pitch_mm: float) -> Chevron:
    return Chevron(angle=angle, depth=depth_mm / 1000, pitch=pitch_mm / 1000)


def _muley_manglik(quantity: str, plate: Chevron, reynolds: float) -> float:
    """Their fit less its factor for other enlargements, which is 1 for their own plates."""
    if quantity == "nusselt":
        nusselt = ht.conv_plate.Nu_plate_Muley_Manglik(reynolds, PRANDTL, plate.angle, 1)
        return float(nusselt / (20.7803 - 50.9372 + 41.1585 - 10.1507))
    darcy = fluids.friction.friction_plate_Muley_Manglik(reynolds, plate.angle, 1)
    return float(darcy / (5.474 - 19.02 + 18.93 - 5.341))


def _contender(name: str, *fitted_to: tuple[str, str], any_flow: bool = True) -> Contender:
    law = LAWS_BY_NAME[name]

    @cache
    def at_each_point(quantity: str, measured: Measured) -> dict[float, float]:
        """One call for a whole set, since every rating by the default law waits for this."""
        plate, flows = measured.plate, [re for re, _ in measured.points(quantity)]
        if quantity not in law.quantities:
            return {}
        if law.outside(quantity, plate, flows, PRANDTL):
            flows = [re for re in flows if not law.outside(quantity, plate, re, PRANDTL)]
        if not flows:
            return {}
        values = law.predict(quantity, plate, flows, PRANDTL, width=measured.width)
        return dict(zip(flows, values.tolist(), strict=True))

    def predict(quantity: str, measured: Measured, reynolds: float) -> float:
        return at_each_point(quantity, measured).get(reynolds, math.nan)

    return Contender(name, predict, fitted_to, any_flow)


_MULEY = "Muley and Manglik"
# The plates are as Sarraf (2014, chapters 1 and 2) gives them. Focke's width is assumed.
SETS = (
    Measured("EXEL7", replace(_plate(55, 2.2, 6), contact_diameter=0.003), "exel7", 0.1146),
    *(Measured("Focke", _plate(angle, 5, 10), "focke", 0.1) for angle in (30, 45, 60, 72)),
    *(Measured(_MULEY, _plate(a, 2.54, 9), "muley-manglik", fit=_muley_manglik) for a in (30, 60)),
    Measured("Khan", _plate(30, 3.6, 13.25), "khan"),
    Measured("Khan", _plate(60, 2.2, 6.25), "khan"),
)
KnownLaw = PublishedLaw | Atlas
LAWS_BY_NAME: dict[str, KnownLaw] = {law.name: law for law in published_laws()} | {
    ATLAS.name: ATLAS
}
CONTENDERS = (
    _contender("atlas"),
    _contender("dovic", (_MULEY, "nusselt")),
    _contender("khan", ("Khan", "nusselt"), any_flow=False),
    _contender("kumar"),
    _contender("martin", ("Focke", "friction_darcy")),
    _contender("muley-manglik", *((_MULEY, quantity) for quantity in QUANTITIES), any_flow=False),
    _contender("sarraf"),
    _contender("zhu-haglind"),
)


@cache
def score(law: Contender, quantity: str) -> Score | None:
    """None if the law covers no set but those that it was fitted to."""
    ratios = {}
    for measured in SETS:
        found = [law.predict(quantity, measured, re) / y for re, y in measured.points(quantity)]
        if covered := [ratio for ratio in found if math.isfinite(ratio)]:
            ratios[measured] = covered
    return scored if (scored := Score(law, quantity, ratios)).independent else None


def score_of(name: str, quantity: str) -> Score | None:
    return next((score(law, quantity) for law in CONTENDERS if law.name == name), None)


def ranking(quantity: str) -> list[Score]:
    """The best first."""
    scores = (score(law, quantity) for law in CONTENDERS if law.any_flow)
    return sorted(filter(None, scores), key=lambda found: found.mean_error)


@cache
def drift(quantity: str) -> float:
    """How fast a law may part from a plate, as a power of Re: twice the r.m.s. of all sets."""
    slopes = []
    for found in ranking(quantity):
        for measured, ratios in found.ratios.items():
            (first, _), (second, _), *_ = measured.points(quantity)
            if steps := len(ratios) - 1:
                slopes.append(math.log(ratios[-1] / ratios[0], second / first) / steps)
    return 2 * math.sqrt(np.mean(np.square(slopes)))
