"""`corruflow size` for a plate pack and for a plate-fin core."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from corruflow.design.exchangers.angles import candidates
from corruflow.design.exchangers.choices import read_axes, with_choices
from corruflow.design.exchangers.demands import read_streams
from corruflow.design.exchangers.rating import (
    CoreKeys,
    PackKeys,
    core_result,
    pack_result,
    sides_of,
)
from corruflow.design.exchangers.search import search_of
from corruflow.design.result import Result
from corruflow.design.sizing import Angle, Sizer, impossible
from corruflow.errors import InputError
from corruflow.inputs.schema import validate
from corruflow.models.exchangers.exchanger import Exchanger
from corruflow.models.exchangers.network import Network
from corruflow.models.exchangers.plate_fin_core import PlateFinCore
from corruflow.models.exchangers.plate_pack import PlatePack, plate_counts
from corruflow.models.exchangers.rating import Rating
from corruflow.models.exchangers.sizing import Demand, Design, Evaluate
from corruflow.models.exchangers.solution import Solution
from corruflow.models.exchangers.streams import SIDES, WARMING, Streams
from corruflow.models.properties import celsius
from corruflow.models.ranges import trial

_USUAL_COUNT = 20
_MIXES = 41


def size_plate_pack(data: dict[str, Any], file: Path | None) -> Result:
    if not (axes := read_axes(data)):
        return _Pack(validate(PackKeys, data, file), file).result()
    least = {name: axis.values[0] for name, axis in axes.items()}
    keys = validate(PackKeys, with_choices(data, least), file)
    streams, demand = _read(keys, parallel=False)

    # Most trials are next to the last, and starting from that halves their cost.
    latest: dict[Network, Solution] = {}

    def judge(pack: PlatePack, rough: bool) -> Design:
        start = latest.get(network := pack.network(rough=rough))
        rating = Rating(pack, streams, rough=rough, start=start)
        latest[network] = rating.solution
        return _judged(rating, pack.plates, demand, rough=rough)

    with trial():
        search = search_of(keys, axes, judge, file)
        shape, best = search.best()
        if best.margin >= 0:
            search.trace_front(shape, best)
    chosen = _Pack(validate(PackKeys, with_choices(data, shape), file), file)
    chosen.near, chosen.shape, chosen.rivals = best.count, shape, search.tried
    return chosen.result()


def size_plate_fin_core(data: dict[str, Any], file: Path | None) -> Result:
    return _Core(validate(CoreKeys, data, file), file).result()


def _read(keys: PackKeys | CoreKeys, *, parallel: bool) -> tuple[Streams, Demand]:
    sides = sides_of(keys)
    if not keys.limits(sides):
        raise InputError("is missing; add it, for both sides or under each", "max_pressure_drop")
    streams, duty = read_streams(keys, sides, sizing=True)
    if duty is None:
        raise InputError("is missing; add it, or hot.outlet or cold.outlet", "duty")
    _check_duty(streams, duty, parallel=parallel)
    return streams, keys.as_demand(duty, sides, {side: streams[side] for side in SIDES})


def _judged(whole: Rating, count: int, demand: Demand, **options: Any) -> Design:
    """`options` are those of the rating."""
    lessened = whole
    if spare := demand.spare_area:
        options |= {"area_factor": 1 / (1 + spare), "start": whole.solution}
        lessened = Rating(whole.exchanger, whole.streams, **options)
    drops = {side: whole.values[f"{side}_pressure_drop_Pa"] for side in SIDES}
    return Design(
        count=count,
        duty=whole.duty,
        drops=drops,
        margins=demand.margins(lessened.duty, drops),
        area=whole.exchanger.area,
        pumping_power=whole.values["pumping_power_W"],
    )


class _SinglePhase(Sizer):
    def __init__(self, keys: PackKeys | CoreKeys, counts: Sequence[int], angles: Sequence[Angle]):
        self.streams, demand = _read(keys, parallel=self.exchanger(angles[0], counts[0]).parallel)
        super().__init__(demand, counts, angles, _USUAL_COUNT)

    @abstractmethod
    def exchanger(self, angle: Angle, count: int) -> Exchanger: ...

    def design(self, angle: Angle, count: int, **options: Any) -> Design:
        rating = Rating(self.exchanger(angle, count), self.streams, **options)
        return _judged(rating, count, self.demand, **options)

    def cautious(self, angle: Angle, count: int, *, rough: bool) -> Evaluate:
        rating = Rating(self.exchanger(angle, count), self.streams, rough=True)
        return partial(
            self.design, angle, rough=rough, biases=rating.biases(friction=1, nusselt=-1)
        )


class _Pack(_SinglePhase):
    name = "pack"
    more_duty = "use longer plates or more passes"
    less_drop = "use wider ports, wider plates or fewer passes"

    def __init__(self, keys: PackKeys, file: Path | None):
        if not (counts := plate_counts(keys.passes, keys.max_plates)):
            raise InputError(
                f"is {keys.max_plates}, too few for these passes; raise it", "max_plates"
            )
        self.keys, surfaces = keys, candidates(keys.surface, keys.plate, keys.law, file)
        first, *others = surfaces.values()
        self.pack = keys.as_pack(first, counts[0], file, *others)
        self.types = sorted(filter(None, (first.angle, first.second_angle)))
        if len(set(self.types)) > 1:  # the choice is then that of the pack's mean angle
            self.angle_name = "mean_angle_deg"
            surfaces = dict.fromkeys(
                np.linspace(self.types[0], self.types[1], _MIXES).round(6).tolist(), first
            )
        self.plates: dict[Angle, Any] = {
            angle: replace(self.pack.plate, surface=surface) for angle, surface in surfaces.items()
        }
        super().__init__(keys, counts, list(surfaces))

    def exchanger(self, angle: Angle, count: int) -> PlatePack:
        pack = replace(self.pack, plate=self.plates[angle], plates=count)
        if angle is None or len(set(self.types)) == 1:
            return pack
        return replace(pack, steep_plates=round(count * np.interp(angle, self.types, (0, 1))))

    def rated(self, angle: Angle, count: int) -> Result:
        return pack_result(self.keys, self.exchanger(angle, count), self.streams, self.demand.duty)


class _Core(_SinglePhase):
    name, counted = "core", "layers"
    more_duty = "make the core longer"
    less_drop = "widen the core's faces, or use coarser fins"

    def __init__(self, keys: CoreKeys, file: Path | None):
        self.keys, self.core = keys, keys.as_core((1, 1), file)
        self.odd = "hot" if (keys.hot.layers or 0) > (keys.cold.layers or 10_000) else "cold"
        super().__init__(keys, range(2, keys.max_layers + 1), [None])

    def exchanger(self, angle: Angle, count: int) -> PlateFinCore:
        layers = {
            side: replace(own, count=(count + (side == self.odd)) // 2)
            for side, own in self.core.layers.items()
        }
        return replace(self.core, layers=layers)

    def rated(self, angle: Angle, count: int) -> Result:
        return core_result(self.keys, self.exchanger(angle, count), self.streams, self.demand.duty)


def _check_duty(streams: Streams, duty: float, *, parallel: bool) -> None:
    """Refuse a duty that no area could transfer."""
    most, meeting = streams.largest_duty(parallel=parallel)
    inside = not parallel and streams["cold"].inlet < meeting < streams["hot"].inlet
    limits = {most: f"their temperatures would cross{' inside' * inside}, at {celsius(meeting)}"}
    for side in SIDES:
        end, fluid = streams.isobars[side].span[WARMING[side] > 0], streams[side].fluid
        if streams["cold"].inlet < end < streams["hot"].inlet:
            event = "leave the range of its known properties"
            if end == fluid.freezing:
                event = "freeze"
            elif any(abs(end - change) < 0.1 for change in fluid.boiling() or ()):
                event = "boil, which is not covered," if side == "cold" else "condense"
            limits[float(streams.heat(side, end))] = f"{fluid.name} would {event} at {celsius(end)}"
    if duty >= min(limits):
        raise impossible(duty, *min(limits.items()))
