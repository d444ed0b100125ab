"""Chevron plates.

Ours: the angle is from the flow axis, Re, Darcy f and Nu are on 2b, and h is on the developed area.
A source that uses 2b/φ has Re, f and Nu all smaller than ours by the enlargement φ.
"""

import bisect
import math
from collections.abc import Callable, Sequence

import fluids.friction
import ht.conv_plate
import numpy as np

from corruflow.geometry.chevron import Chevron
from corruflow.models import cell_law
from corruflow.models.published.law import Correlation, PublishedLaw
from corruflow.models.ranges import Limit

_Formula = Callable[[Chevron, float, float], float]
_Shape = Callable[[Chevron], list[Limit]]


def _shape(angle: tuple[float, float], aspect: tuple[float, float] = (0, math.inf)) -> _Shape:
    return lambda plate: [
        Limit("angle", plate.mean_angle, *angle),
        Limit("depth/pitch", plate.depth / plate.pitch, *aspect),
    ]


def _near(aspect: float) -> tuple[float, float]:
    """A law of one plate is taken to hold within 5 % of its depth/pitch, which moves f by 3 %."""
    return 0.95 * aspect, 1.05 * aspect


def _on_narrow_diameter(formula: _Formula) -> _Formula:
    """Convert f or Nu, with its Re, from 2b/φ to 2b."""
    return lambda plate, reynolds, other: (
        plate.enlargement * formula(plate, reynolds / plate.enlargement, other)
    )


def _narrow_range(low: float, high: float) -> Callable[[Chevron], tuple[float, float]]:
    return lambda plate: (low * plate.enlargement, high * plate.enlargement)


def _between(angle: float, tabulated: Sequence[float], at: Callable[[float], float]) -> float:
    """Interpolate the logarithm of a law that is given at a few angles only."""
    place = min(max(bisect.bisect(tabulated, angle), 1), len(tabulated) - 1)
    below, above = tabulated[place - 1 : place + 1]
    share = min(max((angle - below) / (above - below), 0), 1)
    return math.pow(at(below), 1 - share) * math.pow(at(above), share)


def _sarraf(plate: Chevron, reynolds: float, width: float) -> float:
    """Each half of a V plate turns the flow back at its own edges."""
    return cell_law.published_darcy(plate, reynolds, width=width / 2 if width < math.inf else None)


def _sarraf_range(plate: Chevron) -> tuple[float, float]:
    scale, _ = cell_law.cell_scales(plate)
    return 0.5 / scale, 2000 / scale


_FOCKE = {  # angle: lowest Re, the transition, a and b of a + b/Re, c and n of c Re^-n
    30.0: (260, 3000, 0.37, 230, 3.59, 0.263),
    45.0: (150, 1800, 1.21, 367, 5.84, 0.177),
    60.0: (90, 400, 5.03, 755, 26.8, 0.209),
    72.0: (110, 500, 19.0, 764, 132.0, 0.296),
}


def _focke(plate: Chevron, reynolds: float, width: float) -> float:
    def at(angle: float) -> float:
        _, transition, a, b, c, n = _FOCKE[angle]
        return a + b / reynolds if reynolds <= transition else c * math.pow(reynolds, -n)

    return _between(plate.mean_angle, list(_FOCKE), at)


def _focke_range(plate: Chevron) -> tuple[float, float]:
    return _between(plate.mean_angle, list(_FOCKE), lambda angle: _FOCKE[angle][0]), 1e4


def _dovic_duct(plate: Chevron, reynolds: float) -> tuple[float, float, float, float]:
    """The sine duct's diameter, length, Re and Darcy factor (Sarraf's equations 1.14 to 1.19)."""
    angle, aspect = math.radians(plate.mean_angle), plate.depth / plate.pitch
    length = plate.cell_length if plate.mean_angle <= 60 else plate.period
    diameter = plate.pitch * np.polyval([0.1429, -0.6235, 1.0871, -0.0014], aspect)
    developed = np.polyval([2.6624, -10.586, 11.262, -0.1036, 9.6], aspect)
    energy = np.polyval([-5.888, 9.4613, -4.248, -0.1333, 2.648], aspect)
    momentum = np.polyval([-1.7237, 2.7669, -1.2651, -0.0097, 1.512], aspect)
    in_duct = reynolds * diameter / (2 * plate.depth * math.cos(angle))
    fanning = developed / in_duct + (energy - momentum) * diameter / (2 * length)
    return float(diameter), length, float(in_duct), float(4 * fanning)


def _dovic_friction(plate: Chevron, reynolds: float, width: float) -> float:
    diameter, length, _, darcy = _dovic_duct(plate, reynolds)
    loss = darcy * length / diameter / math.cos(math.radians(plate.mean_angle)) ** 2
    return loss * 2 * plate.depth / plate.period


def _dovic_nusselt(plate: Chevron, reynolds: float, prandtl: float) -> float:
    diameter, length, in_duct, darcy = _dovic_duct(plate, reynolds)
    leveque = math.pow(darcy * in_duct**2 * diameter / length, 0.375)
    return 0.38 * 0.40377 * leveque * math.cbrt(prandtl) * 2 * plate.depth / diameter


def _exel7_friction(plate: Chevron, reynolds: float, width: float) -> float:
    factor, exponent = (120.31, -0.622) if reynolds <= 200 else (10.524, -0.13)
    return factor * math.pow(reynolds, exponent)


def _exel7_nusselt(plate: Chevron, reynolds: float, prandtl: float) -> float:
    """The source's h is on the projected area: its equations 7.26 to 7.28 use it so."""
    return 0.406 * math.pow(reynolds, 0.7) * math.pow(prandtl, 0.33) / plate.enlargement


def _exel7_leveque(plate: Chevron, reynolds: float, prandtl: float) -> float:
    group = _exel7_friction(plate, reynolds, math.inf) * reynolds**2 * 4.4 / 476
    return 0.939 * math.pow(group, 0.376) * math.cbrt(prandtl) / plate.enlargement


def _exel7_heat(formula: _Formula) -> Correlation:
    return Correlation(
        formula=formula,
        reynolds=lambda plate: (119, 1325),
        shape=_EXEL7_SHAPE,
        prandtl=(4.55, 5.75),
        scatter=0.09,
    )


def _zhu_haglind(plate: Chevron, reynolds: float, width: float) -> float:
    sine, cosine = (
        math.sin(math.radians(plate.mean_angle)),
        math.cos(math.radians(plate.mean_angle)),
    )
    if reynolds < plate.unsteady_reynolds:
        return math.exp(1.13 * sine**2.5 + 4.13) * math.pow(reynolds, 0.43 * sine**5 - 0.92)
    rough, viscous = (
        1.48 * sine**4.85 * cosine**0.45,
        60 * (2 * sine * cosine) ** 3 * cosine**5 + 16,
    )
    # Colebrook's equation has this form, with 3.7 and 2.51 under its two terms.
    return float(fluids.friction.Clamond(2.51 * reynolds / viscous, 3.7 * rough))


def _kumar(plate: Chevron, at: Callable[[float], float]) -> float:
    """Kumar's angle is from the plate's width, whatever the libraries' documentation says."""
    return _between(90 - plate.mean_angle, (30, 45, 50, 60, 65), at)


def _muley_manglik_shape(plate: Chevron) -> list[Limit]:
    return [
        Limit("angle", plate.mean_angle, 30, 60),
        Limit("enlargement", plate.enlargement, 1, 1.5),
    ]


_EXEL7_SHAPE = _shape((54, 56), _near(2.2 / 6))
_DOVIC_SHAPE = _shape((0, 90), (0.2, 0.5))
_MARTIN_SHAPE = _shape((0, 80), (0.28, 0.5))

LAWS = (
    PublishedLaw(
        name="sarraf",
        source="Sarraf 2014, generalized cell law",
        kind="chevron",
        friction=Correlation(
            formula=_sarraf,
            reynolds=_sarraf_range,
            shape=_shape((30, 59.9)),
        ),
    ),
    PublishedLaw(
        name="exel7",
        source="Sarraf 2014, measured on the EXEL7 plate",
        kind="chevron",
        friction=Correlation(
            formula=_exel7_friction, reynolds=lambda plate: (100, 1300), shape=_EXEL7_SHAPE
        ),
        heat=_exel7_heat(_exel7_nusselt),
    ),
    PublishedLaw(
        name="exel7-leveque",
        source="Sarraf 2014, measured on the EXEL7 plate, in Lévêque's form",
        kind="chevron",
        heat=_exel7_heat(_exel7_leveque),
    ),
    PublishedLaw(
        name="focke",
        source="Focke et al. 1985",
        kind="chevron",
        friction=Correlation(
            formula=_focke, reynolds=_focke_range, shape=_shape((30, 72), _near(0.5))
        ),
    ),
    PublishedLaw(
        name="dovic",
        source="Dović et al. 2009",
        kind="chevron",
        friction=Correlation(
            formula=_dovic_friction,
            reynolds=_narrow_range(1, 1e4),
            shape=_DOVIC_SHAPE,
        ),
        heat=Correlation(
            formula=_dovic_nusselt,
            reynolds=_narrow_range(10, 1e4),
            shape=_DOVIC_SHAPE,
            viscosity_exponent=0.14,
        ),
    ),
    PublishedLaw(
        name="martin",
        source="Martin 1999",
        kind="chevron",
        friction=Correlation(
            formula=_on_narrow_diameter(
                lambda plate, reynolds, width: fluids.friction.friction_plate_Martin_1999(
                    reynolds, plate.mean_angle
                )
            ),
            reynolds=_narrow_range(200, 1e4),
            shape=_MARTIN_SHAPE,
        ),
        heat=Correlation(
            formula=_on_narrow_diameter(
                lambda plate, reynolds, prandtl: ht.conv_plate.Nu_plate_Martin(
                    reynolds, prandtl, plate.mean_angle
                )
            ),
            reynolds=_narrow_range(200, 1e4),
            shape=_MARTIN_SHAPE,
            viscosity_exponent=1 / 6,
        ),
    ),
    PublishedLaw(
        name="muley-manglik",
        source="Muley and Manglik 1999",
        kind="chevron",
        friction=Correlation(
            formula=lambda plate, reynolds, width: fluids.friction.friction_plate_Muley_Manglik(
                reynolds, plate.mean_angle, plate.enlargement
            ),
            reynolds=lambda plate: (1000, 1e4),
            shape=_muley_manglik_shape,
        ),
        heat=Correlation(
            formula=lambda plate, reynolds, prandtl: ht.conv_plate.Nu_plate_Muley_Manglik(
                reynolds, prandtl, plate.mean_angle, plate.enlargement
            ),
            reynolds=lambda plate: (1000, 1e4),
            shape=_muley_manglik_shape,
            prandtl=(2, 6),
            viscosity_exponent=0.14,
        ),
    ),
    PublishedLaw(
        name="kumar",
        source="Kumar 1984",
        kind="chevron",
        friction=Correlation(
            formula=_on_narrow_diameter(
                lambda plate, reynolds, width: _kumar(
                    plate, lambda angle: fluids.friction.friction_plate_Kumar(reynolds, angle)
                )
            ),
            reynolds=_narrow_range(0.1, 1e4),
            shape=_shape((25, 60)),
        ),
        heat=Correlation(
            formula=_on_narrow_diameter(
                lambda plate, reynolds, prandtl: _kumar(
                    plate, lambda angle: ht.conv_plate.Nu_plate_Kumar(reynolds, prandtl, angle)
                )
            ),
            reynolds=_narrow_range(0.1, 1e4),
            shape=_shape((25, 60)),
            viscosity_exponent=0.17,
        ),
    ),
    PublishedLaw(
        name="zhu-haglind",
        source="Zhu and Haglind 2020",
        kind="chevron",
        friction=Correlation(
            formula=_on_narrow_diameter(_zhu_haglind),
            reynolds=_narrow_range(10, 6000),
            shape=_shape((18, 72)),
        ),
    ),
    PublishedLaw(
        name="khan",
        source="Khan et al. 2010",
        kind="chevron",
        heat=Correlation(
            formula=_on_narrow_diameter(
                lambda plate, reynolds, prandtl: ht.conv_plate.Nu_plate_Khan_Khan(
                    reynolds, prandtl, plate.mean_angle
                )
            ),
            reynolds=_narrow_range(500, 2500),
            shape=_shape((30, 60), (0.27, 0.36)),
            prandtl=(3.5, 6),
            viscosity_exponent=0.14,
        ),
    ),
)
