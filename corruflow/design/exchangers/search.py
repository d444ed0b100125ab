"""A file's ranges and lists, joined to the search among them."""

import itertools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from corruflow.design.exchangers.angles import covered_angles
from corruflow.design.exchangers.choices import KEYS
from corruflow.design.exchangers.rating import PackKeys
from corruflow.design.exchangers.sections import build_surface, surface_block
from corruflow.errors import InputError
from corruflow.models.exchangers.plate_pack import Plate, PlatePack, plate_counts
from corruflow.models.exchangers.shapes import Axis, Search, Shape
from corruflow.models.exchangers.sizing import Design

_SAMPLES = 100


def search_of(
    keys: PackKeys,
    axes: Mapping[str, Axis],
    judge: Callable[[PlatePack, bool], Design],
    file: Path | None,
) -> Search:
    """`keys` hold the least value of each axis."""
    if keys.plate.area and any(not name.endswith(("deg", "passes")) for name in axes):
        raise InputError("depends on the dimensions that are left open; delete it", "plate.area")
    block = surface_block(keys.surface, file)

    def plate_of(shape: Shape) -> Plate:
        given: dict[str, dict[str, Any]] = {"surface": {}, "plate": {}, "hot": {}, "cold": {}}
        for name, value in shape.items():
            given[KEYS[name][0]][KEYS[name][1]] = value
        sheet = keys.plate.model_copy(update=given["plate"])
        return sheet.as_plate(build_surface(block, **given["surface"]))

    samples, refusals = [], []
    for shape in _samples(axes):
        try:
            samples.append((shape, plate_of(shape).surface))
        except InputError as error:
            refusals.append(error)
    if not samples:
        raise refusals[0]
    first, *others = (surface for _, surface in samples)
    laws = keys.law.as_laws(first, file, *others, width=keys.plate.width)
    if "angle_deg" in axes and len(axes["angle_deg"].values) > 1:
        covered_angles(laws, first)

    def build(shape: Shape) -> PlatePack:
        hot, cold = keys.passes
        passes = int(shape.get("hot_passes", hot)), int(shape.get("cold_passes", cold))
        return keys.pack_of(plate_of(shape), laws, passes)

    if not plate_counts(keys.passes, keys.max_plates):
        raise InputError(f"is {keys.max_plates}, too few for these passes; raise it", "max_plates")
    search = Search(axes, build, judge, [shape for shape, _ in samples], keys.max_plates)
    if not search.covered:
        ranges = dict.fromkeys(f"{x.name} {x.low:g} to {x.high:g}" for x in laws.shape(first))
        problem = f"leaves no plate within the laws' ranges, {', '.join(ranges)}; widen it"
        raise InputError(problem, "surface")
    return search


def _samples(axes: Mapping[str, Axis]) -> list[Shape]:
    """The middle first, then any, then the corners; always the same, and with the fewest passes."""
    rng = np.random.default_rng(0)
    corners = itertools.product((0, 1), repeat=len(axes))
    places = [[0.5] * len(axes), *rng.random((_SAMPLES, len(axes))), *corners]
    shapes = {
        tuple(
            axis.values[0 if name.endswith("passes") else round(share * (len(axis.values) - 1))]
            for (name, axis), share in zip(axes.items(), place, strict=True)
        ): None
        for place in places
    }
    return [dict(zip(axes, values, strict=True)) for values in shapes]
