"""The search for the smallest design: rough ratings of many shapes, then fine ones of the best."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from corruflow.design.sizing.counts import Design, Evaluate, Shape, Tried, fewest, refined

_SAMPLED_ANGLES = 12
_MOST_RIVALS = 3
_WORTH_A_LOOK = 1.3
"""Times the fewest plates so far."""


class Search(ABC):
    """Among exchangers that have a shape, and a count of plates or of layers."""

    def __init__(self) -> None:
        self._design = cache(lambda items, *rest, **how: self.design(dict(items), *rest, **how))

    @abstractmethod
    def design(self, shape: Shape, count: int, *, rough: bool) -> Design: ...

    @abstractmethod
    def counts(self, shape: Shape) -> Sequence[int]: ...

    def evaluate(self, shape: Shape, *, rough: bool) -> Evaluate:
        """As `design`, but each is rated only once."""
        return partial(self._design, tuple(shape.items()), rough=rough)

    def over_angles(self, shapes: Sequence[Shape], near: float) -> list[Tried]:
        """The smallest design of each of some shapes, which differ only in a rising angle.

        Of many angles a sample is tried, then those next to its better ones.
        """
        designs: dict[int, Design] = {}
        stride, last = math.ceil(len(shapes) / _SAMPLED_ANGLES), len(shapes) - 1

        def smallest(place: int, near: float) -> Design:
            return fewest(
                self.evaluate(shapes[place], rough=True), self.counts(shapes[place]), near
            )

        for place in sorted({*range(0, last, stride), last}):
            designs[place] = smallest(place, near)
            near = designs[place].count if designs[place].margin >= 0 else near
        best = min(designs, key=lambda place: designs[place].rank)
        sampled = {place: design.count for place, design in designs.items() if design.margin >= 0}
        sampled = sampled or {best: designs[best].count}
        promising = [p for p in sampled if sampled[p] <= _WORTH_A_LOOK * sampled[best] + 2]
        for place in range(last):
            if place not in designs and min(abs(other - place) for other in promising) < stride:
                near = float(np.interp(place, list(sampled), list(sampled.values())))
                designs[place] = smallest(place, near)
        found = self.with_best_refined([(shapes[place], own) for place, own in designs.items()])
        return sorted(found, key=lambda tried: shapes.index(tried[0]))

    def with_best_refined(self, rough: Sequence[Tried]) -> list[Tried]:
        """The same shapes, with a fine design for the best and for those within two plates."""
        found, done = list(rough), set[int]()

        def ranked() -> list[int]:
            return sorted(range(len(found)), key=lambda place: found[place][1].rank)

        best = found[ranked()[0]][1]
        largest = (1 + 1e-6) * best.area * best.count / max(best.count - 2, 1)
        rivals = [p for p in ranked()[1 : 1 + _MOST_RIVALS] if found[p][1].rank[0] <= largest]
        while waiting := [place for place in (ranked()[0], *rivals) if place not in done]:
            shape, design = found[waiting[0]]
            finer = refined(self.evaluate(shape, rough=False), self.counts(shape), design)
            found[waiting[0]] = shape, finer
            done.add(waiting[0])
        return found
