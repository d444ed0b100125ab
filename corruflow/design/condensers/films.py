"""`corruflow rate` for plate-fin, tube and wall condensers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from corruflow.design.condensers.results import numbers_of, profiled, warn_of_outlet, with_units
from corruflow.design.files.condensers import PlateFinKeys, TubeKeys, WallKeys
from corruflow.design.files.plates import check_above, check_fins
from corruflow.design.result import Result
from corruflow.errors import InputError
from corruflow.geometry.fins.base import SheetFin
from corruflow.models.condensation import film, outer_films, passages
from corruflow.models.condensation.saturation import Saturated
from corruflow.models.condensation.wall import Cooling
from corruflow.models.laws.ranges import trial
from corruflow.models.uncertainty import spread

_RIVALS = ("shah-2016", "shah-1979", "akers", "cavallini-zecchin", "dobson-chato")


def rate_plate_fin_condenser(keys: PlateFinKeys) -> Result:
    fin = keys.surface.as_surface()
    if not isinstance(fin, SheetFin):
        raise InputError(
            f"is {fin.kind!r}; it must be a plain, offset-strip, wavy or perforated fin",
            "surface.kind",
        )
    check_fins(fin, ("length", keys.length), ("width", keys.width))
    sizes = keys.model_dump(include={"length", "width", "layers"}) | {"conductivity": keys.metal}
    note = "Both plates of each layer are cooled; the heat flux is on their bare area."
    return _inside("Plate-fin condenser", passages.FinPassages(fin=fin, **sizes), keys, note)


def rate_tube_condenser(keys: TubeKeys) -> Result:
    given = keys.model_fields_set | {f"vapour.{name}" for name in keys.vapour.model_fields_set}
    inside_only = {f"vapour.{name}" for name in ("flow", "mass_flux", "quality")}
    foreign = {"rows"} if keys.side == "inside" else inside_only | {"condensation", "steps"}
    if extra := given & foreign:
        raise InputError(f"does not apply to 'side: {keys.side}'; delete it", min(extra))
    check_above("length", keys.length, keys.diameter, "the diameter")
    tubes = passages.Tubes(diameter=keys.diameter, length=keys.length, count=keys.tubes)
    if keys.side == "inside":
        return _inside("Tube condenser", tubes, keys, "The flow is shared evenly among the tubes.")
    state = keys.vapour.as_state()
    rating = outer_films.rate_tube_bank(state, Cooling(**dict(keys.cooling)), tubes, rows=keys.rows)
    warn_of_outlet(state.fluid, rating.wall_temperature)
    notes = [
        "Still vapour, horizontal tubes at one temperature, and Nusselt's laminar film.",
        "There is no other law for this film, so no spread is given.",
    ]
    return profiled(f"Tube condenser, {state.fluid} outside", rating, _of(state), notes=notes)


def rate_wall_condenser(keys: WallKeys) -> Result:
    state = keys.vapour.as_state()
    sizes = keys.model_dump(include={"height", "width", "feed"})
    rate = partial(outer_films.rate_wall, state, Cooling(**dict(keys.cooling)), **sizes)
    rating = rate(condensation=keys.condensation)
    warn_of_outlet(state.fluid, rating.wall_temperature)
    first, felt = film.wave_onsets(state)
    more = _of(state) | {"first_waves_reynolds": first, "waves_raise_h_reynolds": felt}
    note = "Still vapour, and a vertical wall at one temperature."
    result = profiled(f"Wall condenser, {state.fluid}", rating, more, notes=[note])
    rivals = [law for law in outer_films.WALL_LAWS if not (keys.feed and law == "regimes")]
    return _with_spread(result, rating, rate, rivals)


def _inside(
    title: str,
    channels: passages.FinPassages | passages.Tubes,
    keys: PlateFinKeys | TubeKeys,
    note: str,
) -> Result:
    vapour = keys.vapour.as_vapour(channels.flow_area)
    rate = partial(passages.rate_passages, channels, vapour, Cooling(**dict(keys.cooling)))
    rating = rate(condensation=keys.condensation, steps=keys.steps)
    wall = min(rating.profile["wall_temperature"])
    warn_of_outlet(vapour.fluid.name, wall, rating.outlet_quality)
    notes = [note, "The pressure is constant, and the liquid is not cooled below saturation."]
    more = _of(vapour.state) | {"hot_wall": wall, "condensation_law": keys.condensation}
    result = profiled(f"{title}, {vapour.fluid.name}", rating, more, notes=notes)
    return _with_spread(result, rating, partial(rate, steps=min(keys.steps, 30)), _RIVALS)


def _with_spread(
    result: Result, rating: object, rate: Callable[..., object], laws: Sequence[str]
) -> Result:
    with trial():
        others = [with_units(numbers_of(rate(condensation=law))) for law in laws]
    note = f"± reaches the furthest of {', '.join(laws)}. It is not a 95 % interval."
    errors = spread(with_units(numbers_of(rating)), [others])
    return replace(result, errors=errors, notes=(note, *result.notes))


def _of(state: Saturated) -> dict[str, Any]:
    return {"pressure": state.pressure, "saturation_temperature": state.temperature}
