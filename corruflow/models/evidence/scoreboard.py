"""Each general law of chevron plates against each set of measurements."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import fluids.friction
import ht.conv_plate
import numpy as np

from corruflow.geometry.chevron import Chevron
from corruflow.models import atlas
from corruflow.models.laws import SurfaceLaw
from corruflow.models.laws.published import published_law
from corruflow.models.laws.ranges import Limit, trial

QUANTITIES = ("friction_darcy", "nusselt")
PRANDTL = 5.0
"""Every set is of water, and includes it."""
_POINTS = 12
NEAR_ANGLE = 15
_MULEY = "Muley and Manglik"
CONTENDERS: dict[str, list[tuple[str, str]]] = {
    atlas.NAME: [],
    "dovic": [(_MULEY, "nusselt")],
    "khan": [("Khan", "nusselt")],
    "kumar": [],
    "martin": [("Focke", "friction_darcy")],
    "muley-manglik": [(_MULEY, quantity) for quantity in QUANTITIES],
    "sarraf": [],
    "zhu-haglind": [],
}
"""Each law's name, with the authors and the quantities that it was fitted to."""
_UNRANKED = ("khan", "muley-manglik")
"""They do not span transition, at any Pr."""


@dataclass(frozen=True)
class Measured:
    """One plate's measurements, as its authors' fit gives them."""

    authors: str
    plate: Chevron
    law: str
    """The published law whose quantities and ranges of Re are those of the measurements."""
    width: float | None = None
    fit: Callable[[str, Chevron, float], float] | None = None
    """Where that law does not itself give the measurements."""

    @property
    def name(self) -> str:
        return f"{self.authors} {self.plate.angle:g}°"

    def points(self, quantity: str) -> list[tuple[float, float]]:
        """Re, evenly spaced in its logarithm, and the value there."""
        law = published_law(self.law)
        if not (ends := law.reynolds_range(quantity, self.plate)):
            return []
        flows = np.geomspace(*ends, _POINTS).tolist()
        predict = self.fit or partial(law.predict, prandtl=PRANDTL)
        with trial():
            return [(re, predict(quantity, self.plate, re)) for re in flows]


@dataclass(frozen=True)
class Score:
    law: SurfaceLaw
    quantity: str
    ratios: dict[Measured, dict[float, float]]
    """The law over the measurements, by Re, at each of a set's points that it covers."""

    def is_fitted_to(self, measured: Measured) -> bool:
        return (measured.authors, self.quantity) in CONTENDERS[self.law.name]

    def near(self, angle: float) -> "Score":
        """On the plates within `NEAR_ANGLE` degrees, if there are any."""
        near = [own for own in self.ratios if abs(own.plate.angle - angle) <= NEAR_ANGLE]
        return replace(self, ratios={own: self.ratios[own] for own in near or self.ratios})

    @property
    def independent(self) -> list[list[float]]:
        return [[*self.ratios[own].values()] for own in self.ratios if not self.is_fitted_to(own)]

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


# The plates are as Sarraf (2014, chapters 1 and 2) gives them. Focke's width is assumed.
SETS = (
    Measured("EXEL7", replace(_plate(55, 2.2, 6), contact_diameter=0.003), "exel7", 0.1146),
    *(Measured("Focke", _plate(angle, 5, 10), "focke", 0.1) for angle in (30, 45, 60, 72)),
    *(Measured(_MULEY, _plate(a, 2.54, 9), "muley-manglik", fit=_muley_manglik) for a in (30, 60)),
    Measured("Khan", _plate(30, 3.6, 13.25), "khan"),
    Measured("Khan", _plate(60, 2.2, 6.25), "khan"),
)


def contender(name: str, quantity: str) -> SurfaceLaw:
    return atlas.atlas_law(quantity) if name == atlas.NAME else published_law(name)


@cache
def score(law: SurfaceLaw, quantity: str) -> Score | None:
    """None if the law is no contender, or covers no set but those that it was fitted to."""
    if law.name not in CONTENDERS or law is not contender(law.name, quantity):
        return None
    ratios = {}
    for measured in SETS:
        ends = law.reynolds_range(quantity, measured.plate, PRANDTL, measured.width)
        covered = [p for p in measured.points(quantity) if ends and Limit("Re", p[0], *ends).holds]
        if covered:
            flows, values = np.transpose(covered)
            with trial():
                found = law.predict(quantity, measured.plate, flows, PRANDTL, measured.width)
            ratios[measured] = dict(zip(flows.tolist(), (found / values).tolist(), strict=True))
    return scored if (scored := Score(law, quantity, ratios)).independent else None


def ranking(quantity: str) -> list[Score]:
    """The best first."""
    names = (name for name in CONTENDERS if name not in _UNRANKED)
    scores = (score(contender(name, quantity), quantity) for name in names)
    return sorted(filter(None, scores), key=lambda found: found.mean_error)


@cache
def drift(quantity: str) -> float:
    """How fast a law may part from a plate, as a power of Re: twice the r.m.s. of all sets."""
    slopes = [
        math.log(own[max(own)] / own[min(own)], max(own) / min(own))
        for found in ranking(quantity)
        for own in found.ratios.values()
        if len(own) > 1
    ]
    return 2 * math.sqrt(np.mean(np.square(slopes)))
