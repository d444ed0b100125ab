"""The search for the fewest plates or layers that meet a demand."""

import bisect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

_SAMPLED_ANGLES = 12
_REFINED_ANGLES = 4
_WORTH_A_LOOK = 1.3
"""Times the fewest plates so far."""
_NEAR_MISS = -0.03


@dataclass(frozen=True, kw_only=True)
class Design:
    count: int
    duty: float
    drops: Mapping[str, float]
    margins: Mapping[str, float]
    area: float = math.nan
    pumping_power: float = math.nan

    @property
    def margin(self) -> float:
        return min(self.margins.values())

    @property
    def tightest(self) -> str:
        return min(self.margins, key=self.margins.__getitem__)

    @property
    def rank(self) -> tuple[float, float]:
        """Fewer plates first, then more to spare; of those that fail, the nearest miss."""
        return self.count if self.margin >= 0 else math.inf, -self.margin


Evaluate = Callable[[int], Design]


def fewest(evaluate: Evaluate, counts: Sequence[int], near: float) -> Design:
    """The smallest design that meets the demand, or else the nearest miss.

    Uneven flow makes the duty of a long pack fall again, so the search climbs and never bisects
    the whole range.
    """
    seen: dict[int, Design] = {}

    def meets(place: int) -> bool:
        if place not in seen:
            seen[place] = evaluate(counts[place])
        return seen[place].margin >= 0

    def nearest() -> int:
        return min(seen, key=lambda place: seen[place].rank)

    def climb(first: int, last: int) -> None:
        for place in _climbing(first, last):
            if meets(place) or (seen[place].tightest == "duty" and place > 2 * nearest() + 10):
                return

    start = min(bisect.bisect_left(counts, near), len(counts) - 1)
    climb(start, len(counts) - 1)
    if not meets(nearest()) and nearest() < 1.5 * start:
        climb(0, start)
    if not meets(place := nearest()):
        return seen[place]
    below, step = max((other for other in seen if other < place), default=-1), 1
    while below < 0 and place - step >= 0:
        if meets(place - step):
            place, step = place - step, 2 * step
        else:
            below = place - step
    place = bisect.bisect_left(range(place), True, lo=below + 1, key=meets)
    # Odd and even counts differ by a channel on one side, so the margin zigzags.
    while lower := [other for other in (place - 2, place - 1) if other >= 0 and meets(other)]:
        place = lower[0]
    return seen[place]


def _climbing(place: int, last: int) -> Iterator[int]:
    step = 1
    while place < last:
        yield place
        place, step = place + step, min(2 * step, place // 4 + 2)
    yield last


def refined(evaluate: Evaluate, counts: Sequence[int], rough: Design) -> Design:
    """The search again, from the outcome of a rough one. A wide miss is only rated again."""
    if rough.margin < _NEAR_MISS:
        return evaluate(rough.count)
    return fewest(evaluate, counts, rough.count)


def over_angles(
    rough: Sequence[Evaluate], fine: Sequence[Evaluate], counts: Sequence[int], near: float
) -> dict[int, Design]:
    """The smallest design at each of several rising angles, by its place among them.

    The best is a fine one. Of many angles a sample is tried, then those next to its better ones.
    """
    designs: dict[int, Design] = {}
    stride, last = math.ceil(len(rough) / _SAMPLED_ANGLES), len(rough) - 1

    def ranked() -> list[int]:
        return sorted(designs, key=lambda place: designs[place].rank)

    for place in sorted({*range(0, last, stride), last}):
        designs[place] = fewest(rough[place], counts, near)
        near = designs[place].count if designs[place].margin >= 0 else near
    sampled = {place: design.count for place, design in designs.items() if design.margin >= 0}
    sampled = sampled or {0: designs[ranked()[0]].count}
    ceiling = _WORTH_A_LOOK * designs[ranked()[0]].count + 2
    promising = [place for place in designs if designs[place].rank[0] <= ceiling] or ranked()[:1]
    for place in range(last):
        if place not in designs and min(abs(other - place) for other in promising) < stride:
            near = float(np.interp(place, list(sampled), list(sampled.values())))
            designs[place] = fewest(rough[place], counts, near)
    done: set[int] = set()
    best = designs[ranked()[0]]
    rivals = [p for p in ranked()[1:_REFINED_ANGLES] if designs[p].rank[0] <= best.count + 2]
    while waiting := [place for place in (ranked()[0], *rivals) if place not in done]:
        designs[waiting[0]] = refined(fine[waiting[0]], counts, designs[waiting[0]])
        done.add(waiting[0])
    return dict(sorted(designs.items()))
