"""`corruflow size` for a plate pack and for a plate-fin core."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from corruflow.design.files.choices import candidates
from corruflow.design.files.demands import Demand, read_streams
from corruflow.design.files.exchangers import CoreKeys, PackKeys, sides_of
from corruflow.design.rate import result_of
from corruflow.design.result import Result
from corruflow.design.sizing.counts import Design, Evaluate
from corruflow.design.sizing.shapes import search_of
from corruflow.design.sizing.sizer import Angle, Sizer, Start, impossible
from corruflow.errors import InputError
from corruflow.inputs.schema import Section
from corruflow.models.exchangers.exchanger import Exchanger
from corruflow.models.exchangers.network import Network
from corruflow.models.exchangers.plate_fin_core import PlateFinCore
from corruflow.models.exchangers.plate_pack import PlatePack, plate_counts
from corruflow.models.exchangers.rating import Rating
from corruflow.models.exchangers.solution import Solution
from corruflow.models.exchangers.streams import SIDES, WARMING, Streams
from corruflow.models.laws.ranges import trial
from corruflow.models.properties import celsius

_USUAL_START = Start(20)
_MIXES = 41


def size_plate_pack(keys: PackKeys) -> tuple[Result, Section]:
    start = _best_shape(keys) if keys.axes else _USUAL_START
    return _Pack(keys.shaped(start.shape), start).result()


def size_plate_fin_core(keys: CoreKeys) -> tuple[Result, Section]:
    return _Core(keys).result()


def _counts(keys: PackKeys) -> list[int]:
    if not (counts := plate_counts(keys.passes, keys.max_plates)):
        raise InputError(f"is {keys.max_plates}, too few for these passes; raise it", "max_plates")
    return counts


def _best_shape(keys: PackKeys) -> Start:
    _counts(keys)
    streams, demand = _read(keys, parallel=False)

    # Most trials are next to the last, and starting from that halves their cost.
    latest: dict[Network, Solution] = {}

    def judge(pack: PlatePack, rough: bool) -> Design:
        start = latest.get(network := pack.network(rough=rough))
        rating = Rating(pack, streams, rough=rough, start=start)
        latest[network] = rating.solution
        return _judged(rating, pack.plates, demand, rough=rough)

    with trial():
        search = search_of(keys, judge)
        shape, best = search.best()
        if best.margin >= 0:
            search.trace_front(shape, best)
    return Start(best.count, shape, search.tried)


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
    def __init__(
        self,
        keys: PackKeys | CoreKeys,
        counts: Sequence[int],
        angles: Sequence[Angle],
        start: Start,
    ):
        self.keys = keys
        self.streams, demand = _read(keys, parallel=self.exchanger(angles[0], counts[0]).parallel)
        super().__init__(demand, counts, angles, start)

    @abstractmethod
    def exchanger(self, angle: Angle, count: int) -> Exchanger: ...

    def design(self, angle: Angle, count: int, **options: Any) -> Design:
        rating = Rating(self.exchanger(angle, count), self.streams, **options)
        return _judged(rating, count, self.demand, **options)

    def rated(self, angle: Angle, count: int) -> Result:
        rating = Rating(self.exchanger(angle, count), self.streams)
        return result_of(self.keys, rating, self.demand.duty)

    def cautious(self, angle: Angle, count: int, *, rough: bool) -> Evaluate:
        rating = Rating(self.exchanger(angle, count), self.streams, rough=True)
        return partial(
            self.design, angle, rough=rough, biases=rating.biases(friction=1, nusselt=-1)
        )


class _Pack(_SinglePhase):
    name = "pack"
    more_duty = "use longer plates or more passes"
    less_drop = "use wider ports, wider plates or fewer passes"

    def __init__(self, keys: PackKeys, start: Start):
        counts, surfaces = _counts(keys), candidates(keys.surface, keys.plate, keys.law)
        keys = keys.model_copy(update={"law": keys.law.settled(*surfaces.values())})
        first = next(iter(surfaces.values()))
        laws = keys.law.as_laws(*surfaces.values(), width=keys.plate.width)
        self.pack = keys.pack_of(keys.plate.as_plate(first), laws)
        self.types = sorted(filter(None, (first.angle, first.second_angle)))
        if len(set(self.types)) > 1:  # the choice is then that of the pack's mean angle
            self.angle_name = "mean_angle_deg"
            surfaces = dict.fromkeys(
                np.linspace(self.types[0], self.types[1], _MIXES).round(6).tolist(), first
            )
        self.plates: dict[Angle, Any] = {
            angle: replace(self.pack.plate, surface=surface) for angle, surface in surfaces.items()
        }
        super().__init__(keys, counts, list(surfaces), start)

    def exchanger(self, angle: Angle, count: int) -> PlatePack:
        pack = replace(self.pack, plate=self.plates[angle], plates=count)
        if angle is None or len(set(self.types)) == 1:
            return pack
        return replace(pack, steep_plates=round(count * np.interp(angle, self.types, (0, 1))))

    def keys_of(self, angle: Angle, count: int) -> PackKeys:
        assert isinstance(self.keys, PackKeys)
        pack = self.exchanger(angle, count)
        shaped = self.keys.shaped({"angle_deg": pack.plate.surface.angle})
        return shaped.model_copy(update={"plates": count, "steep_plates": pack.steep_plates})


class _Core(_SinglePhase):
    name, counted = "core", "layers"
    more_duty = "make the core longer"
    less_drop = "widen the core's faces, or use coarser fins"

    def __init__(self, keys: CoreKeys):
        self.core = keys.with_layers(1, 1).as_core()
        self.odd = "hot" if (keys.hot.layers or 0) > (keys.cold.layers or 10_000) else "cold"
        super().__init__(keys, range(2, keys.max_layers + 1), [None], _USUAL_START)

    def exchanger(self, angle: Angle, count: int) -> PlateFinCore:
        layers = {
            side: replace(own, count=(count + (side == self.odd)) // 2)
            for side, own in self.core.layers.items()
        }
        return replace(self.core, layers=layers)

    def keys_of(self, angle: Angle, count: int) -> Section:
        assert isinstance(self.keys, CoreKeys)
        return self.keys.with_layers(
            *(own.count for own in self.exchanger(angle, count).layers.values())
        )


def _check_duty(streams: Streams, duty: float, *, parallel: bool) -> None:
    """Refuse a duty that no area could transfer."""
    most, meeting = streams.largest_duty(parallel=parallel)
    inside = not parallel and streams["cold"].inlet < meeting < streams["hot"].inlet
    cross = "cross inside" if inside else "cross"
    limits = {most: f"their temperatures would {cross}, at {celsius(meeting)}"}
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
