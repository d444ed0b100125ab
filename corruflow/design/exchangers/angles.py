"""The chevrons among which `corruflow size` may choose."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from corruflow.design.exchangers.laws import LawKeys
from corruflow.design.exchangers.plates import SheetKeys
from corruflow.design.exchangers.sections import build_surface, surface_block
from corruflow.errors import InputError
from corruflow.geometry.chevron.surface import ANGLES, Chevron
from corruflow.inputs.names import folded
from corruflow.inputs.study.sections import Block
from corruflow.models.exchangers.relations import Laws

_MOST_ANGLES = 200


def candidates(
    surface: Any,
    plate: SheetKeys,
    law: LawKeys,
    file: Path | None,
    *,
    within: tuple[float, float] = ANGLES,
    step: int = 1,
) -> dict[float, Chevron]:
    """One stated angle is the user's choice; of several, only those that the laws cover.

    A range is tried at its ends and every `step` degrees.
    """
    block = surface_block(_with_angles(surface), file, swept="angle")
    surfaces = _buildable(block, plate, asked := _asked_angles(block, *ANGLES, step))
    if len(asked) == 1:
        return surfaces
    first, *others = surfaces.values()
    if first.drifts:
        raise InputError("must be one angle, since second_angle is given", "surface.angle")
    low, high = covered_angles(law.as_laws(first, file, *others), first, within)
    if not (angles := _asked_angles(block, low, high, step)):
        problem = f"has no value in the law's range, {low:g} to {high:g} degrees; leave it out"
        raise InputError(problem, "surface.angle")
    return _buildable(block, plate, angles)


def _with_angles(surface: Any) -> Any:
    """A surface with no angle may have any."""
    if not isinstance(surface, Mapping):
        return surface
    given = {key: value for key, value in surface.items() if value is not None}
    kinds = [folded(value) for key, value in given.items() if folded(key) == "kind"]
    if kinds != ["chevron"] or "angle" in map(folded, given):
        return surface
    return given | {"angle": {"from": ANGLES[0], "to": ANGLES[1]}}


def _asked_angles(block: Block, low: float, high: float, step: int) -> list[float]:
    """Those listed, or the ends and the steps of a range, less those outside the limits."""
    if (sweep := block.sweeps.get("angle")) is None:
        raise InputError("must be 'chevron' in a plate pack", "surface.kind")
    if sweep.size > _MOST_ANGLES:
        raise InputError(f"has {sweep.size} values; the limit is {_MOST_ANGLES}", "surface.angle")
    if (span := sweep.dimension) is None:
        listed = sorted(sweep.values())
        return listed if len(listed) == 1 else [a for a in listed if low <= a <= high]
    low, high = max(low, min(span.start, span.end)), min(high, max(span.start, span.end))
    steps = map(float, range(step * math.ceil(low / step), math.floor(high) + 1, step))
    return sorted({float(low), *steps, float(high)}) if low <= high else []


def covered_angles(
    laws: Laws, surface: Chevron, within: tuple[float, float] = ANGLES
) -> tuple[float, float]:
    """The angles that both laws cover."""
    known = [(limit.low, limit.high) for limit in laws.shape(surface) if limit.name == "angle"]
    if len(known) < 2:
        raise InputError("must be one angle, since the law names no range of them", "surface.angle")
    lows, highs = zip(within, *known, strict=True)
    if max(lows) > min(highs):
        raise InputError("these laws share no angle; choose others, or state one angle", "law")
    return max(lows), min(highs)


def _buildable(block: Block, plate: SheetKeys, angles: Sequence[float]) -> dict[float, Chevron]:
    """Wide braze spots close the cell at some angles."""
    surfaces = {}
    refusal = InputError(f"must be from {ANGLES[0]} to {ANGLES[1]} degrees", "surface.angle")
    for angle in angles:
        try:
            surfaces[angle] = plate.chevron(build_surface(block, angle=angle))
        except InputError as error:
            refusal = error
    if not surfaces:
        raise refusal
    return surfaces
