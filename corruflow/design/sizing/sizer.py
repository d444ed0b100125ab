"""What `corruflow size` does for every kind of exchanger: search, refuse, and tabulate."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import pandas as pd

from corruflow.design.files.demands import Demand
from corruflow.design.output.plot import FRONT, Panel
from corruflow.design.result import Result
from corruflow.design.sizing.counts import Design, Evaluate, fewest, over_angles, refined
from corruflow.errors import InputError
from corruflow.inputs.schema import Section
from corruflow.models.laws.ranges import trial

Angle = float | None
Tried = tuple[Mapping[str, float], Design]
"""The values of a design's open keys, and how it fares."""


class Start(NamedTuple):
    """Where the search over counts and angles sets out."""

    near: float
    """A guess of the count."""
    shape: Mapping[str, float] = {}
    """The values that the search over shapes has chosen."""
    rivals: Sequence[Tried] = ()
    """The other designs that it tried."""


class Sizer(ABC):
    """One kind of exchanger, whose size is a count of plates or of layers."""

    name: str
    counted = "plates"
    more_duty: str
    less_drop: str
    """The remedies for each kind of miss."""
    angle_name = "angle_deg"
    rows = 30
    """Of the table of counts around the chosen one."""

    def __init__(
        self, demand: Demand, counts: Sequence[int], angles: Sequence[Angle], start: Start
    ):
        self.demand, self.counts, self.angles = demand, counts, angles
        self.near, self.shape, self.rivals = start
        self._design = cache(self.design)

    @abstractmethod
    def design(self, angle: Angle, count: int, *, rough: bool) -> Design: ...

    @abstractmethod
    def cautious(self, angle: Angle, count: int, *, rough: bool) -> Evaluate:
        """How designs near this one fare at the worse end of the laws' uncertainty."""

    @abstractmethod
    def rated(self, angle: Angle, count: int) -> Result: ...

    @abstractmethod
    def keys_of(self, angle: Angle, count: int) -> Section:
        """The keys that rate this design."""

    def result(self) -> tuple[Result, Section]:
        """The smallest design, and the keys that rate it."""
        with trial():
            rough, fine = (
                [partial(self._design, angle, rough=rough) for angle in self.angles]
                for rough in (True, False)
            )
            found = over_angles(rough, fine, self.counts, self.near)
        designs = {self.angles[place]: design for place, design in found.items()}
        angle, best = min(designs.items(), key=lambda pair: pair[1].rank)
        at = "" if angle is None else f" at {angle:g}°"
        if best.margin < 0:
            raise self.unreachable(best, at)
        rated = self.rated(angle, best.count)
        with trial():
            worse = fewest(self.cautious(angle, best.count, rough=True), self.counts, best.count)
            if worse.margin >= 0:
                worse = refined(self.cautious(angle, best.count, rough=False), self.counts, worse)
            rows = self._rows(designs, angle, best)
        note = f"'{self.counted.capitalize()} with margin' meets the demand"
        note = note if worse.margin >= 0 else f"No {self.name} of this shape meets the demand"
        values: dict[str, Any] = {
            self.counted: best.count,
            **self._named(angle),
            "limited_by": best.tightest,
            f"{self.counted}_with_margin": worse.count if worse.margin >= 0 else None,
        }
        result = replace(
            rated,
            title=f"Smallest {rated.title[0].lower()}{rated.title[1:]}",
            values={**values, **rated.values},
            notes=(f"{note} at the worse end of the laws' uncertainty.", *rated.notes),
            table=pd.DataFrame(rows),
            shown=(),
            panels=self._panels(angle, best, at),
        )
        return result, self.keys_of(angle, best.count)

    def unreachable(self, nearest: Design, at: str) -> InputError:
        drops = " and ".join(f"{d / 1000:.4g} kPa {side}" for side, d in nearest.drops.items())
        spare = f" with {self.demand.spare_area:.0%} to spare" if self.demand.spare_area else ""
        key, remedy = "max_pressure_drop", f"Raise max_pressure_drop, or {self.less_drop}"
        at += "".join(f", {name} {v:g}" for name, v in self.shape.items() if name != "angle_deg")
        if nearest.tightest == "duty":
            key, remedy = "duty", f"Raise max_{self.counted}, or {self.more_duty}"
        elif side := self.demand.side_limited_by_pressure(nearest.margins):
            key, remedy = f"{side}.pressure", f"Raise the pressure, or {self.less_drop}"
        return InputError(
            f"no {self.name} of up to {self.counts[-1]} {self.counted} gives "
            f"{self.demand.duty / 1000:.4g} kW{spare} within the pressure limit. The nearest, "
            f"{nearest.count} {self.counted}{at}, gives {nearest.duty / 1000:.4g} kW and loses "
            f"{drops}. {remedy}",
            key,
        )

    def _rows(self, designs: dict[Angle, Design], angle: Angle, best: Design) -> list[Any]:
        counts = [n for n in self.counts if 0.6 * best.count <= n <= 2 * best.count + 2]
        around = [
            self._design(angle, n, rough=not best.count - 2 <= n <= best.count)
            for n in sorted({*counts[:: math.ceil(len(counts) / self.rows)], best.count})
        ]
        at_each = [(self._named(own), design) for own, design in designs.items()]
        counted = [(self._named(angle), design) for design in around]
        front = _front((self._named(angle), best), [*at_each, *counted, *self.rivals])
        return [
            {
                "series": series,
                **shape,
                self.counted: design.count,
                "duty_W": design.duty,
                **{f"{side}_pressure_drop_Pa": drop for side, drop in design.drops.items()},
                "meets": design.margin >= 0,
                "limited_by": design.tightest,
            }
            | ({"area_m2": design.area, "pumping_power_W": design.pumping_power} if front else {})
            for series, group in (
                ("best at each angle", [pair for pair in at_each if angle and pair[1].margin >= 0]),
                ("chosen angle" if angle else "counts", counted),
                (FRONT, front),
            )
            for shape, design in group
            if math.isfinite(design.duty)
        ]

    def _named(self, angle: Angle) -> Mapping[str, float]:
        return {**({} if angle is None else {self.angle_name: angle}), **self.shape}

    def _panels(self, angle: Angle, best: Design, at: str) -> tuple[Panel, ...]:
        where, limits = (
            ("series", "chosen angle" if angle else "counts"),
            self.demand.pressure_limits,
        )
        panels: tuple[Panel, ...] = (
            Panel(
                x=self.counted,
                y=("duty_W",),
                title=f"Duty{at}",
                where=where,
                limits={"required": self.demand.duty},
                marked=(best.count, best.duty),
            ),
            Panel(
                x=self.counted,
                y=tuple(f"{side}_pressure_drop_Pa" for side in best.drops),
                title=f"Pressure drops{at}",
                where=where,
                limits={f"{side} limit": limit for side, limit in limits.items()},
                marked=(best.count, max(best.drops.values())),
            ),
        )
        if math.isfinite(best.area):
            panels += (
                Panel(
                    x="pumping_power_W",
                    y=("area_m2",),
                    title="Least area for each pumping power",
                    where=("series", FRONT),
                    marked=(best.pumping_power, best.area),
                ),
            )
        if angle is None or self.shape:
            return panels
        by_angle = Panel(
            x=self.angle_name,
            y=("plates",),
            title="Fewest plates at each angle",
            where=("series", "best at each angle"),
            marked=(angle, best.count),
        )
        return by_angle, *panels


def _front(best: Tried, others: list[Tried]) -> list[Tried]:
    """From the best, the designs that meet the demand and trade area for power at the best rate."""

    def rate(first: Tried, second: Tried) -> float:
        saved = math.log(first[1].pumping_power / second[1].pumping_power)
        return saved / math.log(second[1].area / first[1].area)

    front = [best] if math.isfinite(best[1].area) else []
    for pair in sorted(others if front else (), key=lambda p: (p[1].area, p[1].pumping_power)):
        if pair[1].margin >= 0 and pair[1].area > front[-1][1].area and rate(front[-1], pair) > 0:
            # One that lies well above the line between its neighbours was merely tried on the way.
            while len(front) > 1 and rate(front[-2], front[-1]) < 0.8 * rate(front[-2], pair):
                front.pop()
            front.append(pair)
    return front


def impossible(duty: float, most: float, cause: str) -> InputError:
    return InputError(
        f"is {duty / 1000:.5g} kW, but these streams can exchange at most {most / 1000:.4g} kW: "
        f"beyond that, {cause}. Lower the duty, or raise a flow",
        "duty",
    )
