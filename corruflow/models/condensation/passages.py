"""Condensation inside fin passages or round tubes, at one pressure."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from corruflow.geometry.fins.base import SheetFin
from corruflow.geometry.fins.plain import PlainFin
from corruflow.models.condensation import channel_laws, checks, film
from corruflow.models.condensation.flow import TwoPhaseFlow
from corruflow.models.condensation.inlet import Vapour
from corruflow.models.condensation.wall import Cooling, OneDimensional, balance_wall
from corruflow.models.laws.ranges import merged_warnings, trial


@dataclass(frozen=True, kw_only=True)
class FinPassages:
    """Layers of fins, each between two cooled plates. The cooled area is the bare plates'."""

    fin: SheetFin
    length: float
    width: float
    conductivity: float
    """Of the fin's metal."""
    layers: int = 1

    def __post_init__(self) -> None:
        checks.positive(length=self.length, width=self.width, conductivity=self.conductivity)
        checks.whole(layers=self.layers)

    @property
    def diameter(self) -> float:
        return self.fin.own_diameter

    @property
    def flow_area(self) -> float:
        return self.layers * self.width / self.fin.pitch * self.fin.flow_area

    @property
    def cooled_width(self) -> float:
        return 2 * self.layers * self.width

    def efficiency(self, coefficient: float) -> float:
        metal = {"thickness": self.fin.thickness, "conductivity": self.conductivity}
        return film.fin_efficiency(coefficient, height=self.fin.clear_height, **metal)

    def on_cooled_area(self, coefficient: float) -> float:
        """h (w + η c)/p, with w the clear gap, p the pitch and c the rest of half the perimeter."""
        fin = self.fin
        sides = fin.wetted_area / (2 * fin.period) - fin.clear_gap
        return coefficient * (fin.clear_gap + self.efficiency(coefficient) * sides) / fin.pitch


@dataclass(frozen=True, kw_only=True)
class Tubes:
    """Round tubes, whose diameter is that of the condensing face."""

    diameter: float
    length: float
    count: int = 1

    def __post_init__(self) -> None:
        checks.positive(diameter=self.diameter, length=self.length)
        checks.whole(count=self.count)

    @property
    def flow_area(self) -> float:
        return self.count * math.pi * self.diameter**2 / 4

    @property
    def cooled_width(self) -> float:
        return self.count * math.pi * self.diameter

    def efficiency(self, coefficient: float) -> float:
        return 1.0

    def on_cooled_area(self, coefficient: float) -> float:
        return coefficient


@dataclass(frozen=True, kw_only=True)
class PassageRating(OneDimensional):
    """The liquid is not cooled below saturation, and the pressure does not fall."""

    duty: float
    condensing_length: float
    outlet_quality: float
    mass_flux: float
    mean_coefficient: float
    """Over the condensing length, on the wetted wall."""
    mean_fin_efficiency: float
    bond: float
    confinement: float
    profile: dict[str, list[float]]
    """At the middle of each step. The heat flux is on the cooled area."""


def _nusselt(flow: TwoPhaseFlow, subcooling: float, passages: FinPassages | Tubes) -> float:
    """k/δ of a smooth film that covers the perimeter. Liquid at the inlet feeds it."""
    checks.warn_outside("nusselt (film)", "Re", flow.liquid_reynolds, 0, 448)
    flow_per_width = flow.liquid_reynolds * flow.state.liquid_viscosity / 4
    return flow.state.liquid_conductivity / film.film_thickness(flow.state, flow_per_width)


def _wang_rose(flow: TwoPhaseFlow, subcooling: float, passages: FinPassages | Tubes) -> float:
    assert isinstance(passages, FinPassages)
    sides = {"height": passages.fin.clear_height, "gap": passages.fin.clear_gap}
    return channel_laws.wang_rose(flow, wall_subcooling=subcooling, **sides)


_Law = Callable[[TwoPhaseFlow, float, FinPassages | Tubes], float]
TUBE_LAWS: dict[str, _Law] = {
    "shah-2016": lambda flow, *_: channel_laws.shah_2016(flow),
    "shah-1979": lambda flow, *_: channel_laws.shah_1979(flow),
    "akers": lambda flow, *_: channel_laws.akers(flow),
    "cavallini-zecchin": lambda flow, *_: channel_laws.cavallini_zecchin(flow),
    "dobson-chato": lambda flow, *_: channel_laws.dobson_chato(flow),
    "nusselt": _nusselt,
}
FIN_LAWS: dict[str, _Law] = TUBE_LAWS | {
    "wang-rose": _wang_rose,
    "jige-surface-tension": lambda flow, subcooling, _: channel_laws.jige_surface_tension(
        flow, wall_subcooling=subcooling
    ),
}


def rate_passages(
    passages: FinPassages | Tubes,
    vapour: Vapour,
    cooling: Cooling,
    *,
    condensation: str = "shah-2016",
    steps: int = 100,
) -> PassageRating:
    """March in equal steps of quality, as far as the length allows.

    Each kilogram gives up its superheat as it condenses, driven by the difference from saturation.
    """
    laws = FIN_LAWS if isinstance(passages, FinPassages) else TUBE_LAWS
    checks.check_choice(condensation, laws, "condensation")
    checks.whole(steps=steps, least=10, most=5000)
    released = vapour.state.latent_heat + vapour.heat_capacity * vapour.superheat
    state, mass_flux = vapour.state, vapour.flow / passages.flow_area
    checks.check_colder(cooling.temperature, state.temperature, "cooling.temperature")
    if isinstance(passages, FinPassages) and not isinstance(passages.fin, PlainFin):
        checks.warn(condensation, f"it was fitted to plain walls, not to a {passages.fin.kind}")

    def flow_at(quality: float) -> TwoPhaseFlow:
        wet = min(quality, 1 - 1e-12)
        return TwoPhaseFlow(
            state=state, mass_flux=mass_flux, quality=wet, diameter=passages.diameter
        )

    def cell(quality: float) -> tuple[float, ...]:
        flow, law = flow_at(quality), laws[condensation]
        subcooling = balance_wall(
            lambda guess: passages.on_cooled_area(law(flow, guess, passages)),
            state.temperature - cooling.temperature,
            cooling.resistance,
        )
        found = law(flow, subcooling, passages)
        heat_flux = passages.on_cooled_area(found) * subcooling
        return quality, state.temperature - subcooling, heat_flux, found, passages.efficiency(found)

    def march(condensed: float) -> tuple[np.ndarray, np.ndarray]:
        qualities = vapour.quality - condensed * (np.arange(steps) + 0.5) / steps
        cells = np.transpose([cell(quality) for quality in qualities.tolist()])
        heat = vapour.flow * released * condensed / steps
        return heat / (cells[2] * passages.cooled_width), cells

    with trial():
        condensed = vapour.quality
        if march(condensed)[0].sum() > passages.length:
            condensed = brentq(
                lambda share: march(share)[0].sum() - passages.length, 0, condensed, rtol=1e-9
            )
    with merged_warnings():
        lengths, cells = march(condensed)
    names = ("quality", "wall_temperature", "heat_flux", "coefficient", "fin_efficiency")
    return PassageRating(
        duty=vapour.flow * released * condensed,
        condensing_length=passages.length if condensed < vapour.quality else float(lengths.sum()),
        outlet_quality=vapour.quality - condensed,
        mass_flux=mass_flux,
        mean_coefficient=float(np.average(cells[3], weights=lengths)),
        mean_fin_efficiency=float(np.average(cells[4], weights=lengths)),
        bond=flow_at(0.5).bond,
        confinement=flow_at(0.5).confinement,
        profile={"position": (np.cumsum(lengths) - lengths / 2).tolist()}
        | dict(zip(names, cells.tolist(), strict=True)),
    )
