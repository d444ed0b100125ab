"""Still vapour that condenses on a vertical wall or outside horizontal tubes."""

from collections.abc import Callable
from dataclasses import dataclass

from corruflow.errors import InputError
from corruflow.models.condensation import checks, film
from corruflow.models.condensation.passages import Tubes
from corruflow.models.condensation.saturation import Saturated
from corruflow.models.condensation.wall import Cooling, OneDimensional, balance_wall
from corruflow.models.laws.ranges import trial

WALL_LAWS = ("regimes", "nusselt", "kutateladze")


@dataclass(frozen=True, kw_only=True)
class FilmRating(OneDimensional):
    duty: float
    condensed_flow: float
    """The duty over the latent heat."""
    mean_coefficient: float
    wall_temperature: float
    outlet_reynolds: float
    regime: str


def rate_wall(
    state: Saturated,
    cooling: Cooling,
    *,
    height: float,
    width: float,
    feed: float = 0.0,
    condensation: str | None = None,
) -> FilmRating:
    """An isothermal vertical wall, with `feed` kg/s of liquid entering at its top.

    `condensation` is regimes, the default without a feed; nusselt, the smooth film and the default
    with one; or kutateladze, his wavy film on the fed film's modified Reynolds number.
    """
    checks.positive(height=height, width=width)
    checks.not_negative(feed=feed)
    law = condensation or ("nusselt" if feed else "regimes")
    checks.check_choice(law, WALL_LAWS, "condensation")
    if feed and law == "regimes":
        raise InputError("is regimes, which has no feed; choose nusselt", "condensation")

    def coefficient(subcooling: float) -> float:
        wall = {"wall_subcooling": subcooling, "height": height}
        if law == "regimes":
            return film.unfed_film(state, **wall).coefficient
        if law == "nusselt":
            return film.fed_film(state, feed_per_width=feed / width, **wall).coefficient
        with trial():
            smooth = film.fed_film(state, feed_per_width=feed / width, **wall)
        checks.warn_outside(law, "outlet Re", smooth.outlet_reynolds, *film.FILM_REGIMES["wavy"])
        if smooth.regime == "laminar":
            return smooth.coefficient
        return film.film_coefficient(state, smooth.modified_reynolds, regime="wavy")

    return _rate(state, cooling, coefficient, area=height * width, edge=width, feed=feed)


def rate_tube_bank(
    state: Saturated, cooling: Cooling, tubes: Tubes, *, rows: int = 1
) -> FilmRating:
    """Horizontal tubes, stacked `rows` high so that each drains onto the next."""
    checks.whole(rows=rows, most=tubes.count)

    def coefficient(subcooling: float) -> float:
        return film.horizontal_tubes(
            state, wall_subcooling=subcooling, diameter=tubes.diameter, rows=rows
        )

    both_sides = 2 * tubes.length * tubes.count / rows
    return _rate(
        state, cooling, coefficient, area=tubes.cooled_width * tubes.length, edge=both_sides
    )


def _rate(
    state: Saturated,
    cooling: Cooling,
    coefficient: Callable[[float], float],
    *,
    area: float,
    edge: float,
    feed: float = 0.0,
) -> FilmRating:
    """`edge` is the width over which the film leaves."""
    checks.check_colder(cooling.temperature, state.temperature, "cooling.temperature")
    difference = state.temperature - cooling.temperature
    subcooling = balance_wall(coefficient, difference, cooling.resistance)
    mean = coefficient(subcooling)
    condensed = mean * area * subcooling / state.latent_heat
    reynolds = 4 * (feed + condensed) / (edge * state.liquid_viscosity)
    return FilmRating(
        duty=mean * area * subcooling,
        condensed_flow=condensed,
        mean_coefficient=mean,
        wall_temperature=state.temperature - subcooling,
        outlet_reynolds=reynolds,
        regime=film.film_regime(reynolds),
    )
