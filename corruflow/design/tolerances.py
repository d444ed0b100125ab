"""Dimensions that carry a manufacturing tolerance, and what those do to an answer."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from corruflow.design.exchangers.choices import chosen_design, folded_keys
from corruflow.design.exchangers.laws import LawKeys
from corruflow.design.exchangers.sections import read_surface
from corruflow.design.result import Result
from corruflow.errors import InputError
from corruflow.inputs.names import folded, shown
from corruflow.inputs.schema import validate
from corruflow.inputs.study.values import under
from corruflow.models import atlas
from corruflow.models.exchangers.reach import Reach, sides
from corruflow.models.exchangers.relations import Point
from corruflow.models.ranges import trial
from corruflow.units import convert, split_quantity

Data = dict[str, Any]
Key = tuple[str, ...]

LAWS = "the laws"
_SIGN = re.compile(r"±|\+\s*/\s*[-−]|\+-")
_DIMENSION = re.compile(
    r"angle|depth|pitch|length|width|thickness|diameter|spacing|amplitude|height|fraction|factor"
)


@dataclass(frozen=True)
class Tolerance:
    key: Key
    value: float
    reach: float
    unit: str

    @property
    def name(self) -> str:
        return ".".join(self.key)

    def written(self, sign: int) -> str:
        return f"{self.value + sign * self.reach:.12g} {self.unit}".strip()


def split_tolerances(data: Data) -> tuple[Data, list[Tolerance]]:
    """A file's keys with each dimension at its nominal value, and the tolerances."""
    tolerances = list(_found(data, ()))
    for tolerance in tolerances:
        data = _changed(data, tolerance.key, tolerance.written(0))
    return data, tolerances


def with_tolerances(
    result: Result,
    data: Data,
    tolerances: list[Tolerance],
    rate: Callable[[Data], Result],
    file: Path | None,
) -> Result:
    """Rate the design again at each end of each tolerance, and add the effects in quadrature."""
    design = _with_its_laws(chosen_design(data, result.values), result)
    with trial():
        effects = {each.name: _effects(result, design, each, rate) for each in tolerances}
        notes = [note for each in tolerances for note in _unknown(result, design, each, file)]
    uncertainties, causes = dict(result.uncertainties), {}
    for name, value in result.values.items():
        own = {key: abs(each[name]) for key, each in effects.items() if name in each}
        if isinstance(value, float) and (total := math.hypot(*own.values())) > 1e-4 * abs(value):
            of_laws = uncertainties.get(name, 0.0)
            uncertainties[name] = Reach.of(*(math.hypot(side, total) for side in sides(of_laws)))
            causes[name] = dict(sorted((own | {LAWS: of_laws}).items(), key=lambda pair: -pair[1]))
    added = "± includes the tolerances, each taken as an independent 95 % interval."
    kept = [note.replace("uncertainty alone", "uncertainty") for note in result.notes]
    return replace(result, uncertainties=uncertainties, causes=causes, notes=(*kept, added, *notes))


def _found(section: Mapping[Any, Any], prefix: Key) -> Iterator[Tolerance]:
    for name, value in section.items():
        key = (*prefix, str(name))
        if isinstance(value, Mapping):
            yield from _found(value, key)
        elif isinstance(value, str) and _SIGN.search(value) and re.match(r"\s*[\d.,]", value):
            with under(".".join(key)):
                if not _DIMENSION.search(folded(name)):
                    raise InputError(f"is {shown(value)}, but only a dimension takes a tolerance")
                yield _read(key, value)


def _read(key: Key, text: str) -> Tolerance:
    """
    >>> [_read((), text).written(1) for text in ("2 mm ± 50 um", "2 ± 0,05 mm", "2 mm +/- 5 %")]
    ['2.05 mm', '2.05 mm', '2.1 mm']
    """
    (value, unit), (reach, its_unit) = (
        split_quantity(part.strip()) for part in _SIGN.split(text, maxsplit=1)
    )
    if its_unit == "%" and unit != "%":
        reach *= value / 100
    elif unit and its_unit and unit != its_unit:
        reach = convert(reach, its_unit, unit)
    else:
        unit = unit or its_unit
    if not 0 <= reach < value / 2:
        raise InputError(f"is {shown(text)}; the tolerance must be from 0 to half of the value")
    return Tolerance(key, value, reach, unit)


def _changed(data: Mapping[Any, Any], key: Key, value: Any) -> Data:
    typed = next((name for name in data if folded(name) == folded(key[0])), key[0])
    return {**data, typed: _changed(data.get(typed) or {}, key[1:], value) if key[1:] else value}


def _at(data: Any, key: Key) -> Any:
    for part in key:
        data = folded_keys(data).get(folded(part)) if isinstance(data, Mapping) else None
    return data


def _with_its_laws(design: Data, result: Result) -> Data:
    """A law that was left out must not give way to another at the end of its range."""
    for side in ("hot", "cold"):
        law = (side, "law") if _at(design, (side, "surface")) else ("law",)
        for part in () if isinstance(_at(design, law), str) else ("friction", "nusselt"):
            used = result.values.get(f"{side}_{part}_law")
            if used and _at(design, (*law, part)) is None:
                name = str(used).partition(",")[0]
                # By its path, since a folder that is called "atlas" would come before it.
                source = str(atlas.LAWS) if name == atlas.NAME else name
                design = _changed(design, (*law, part), source)
    return design


def _effects(
    result: Result, design: Data, tolerance: Tolerance, rate: Callable[[Data], Result]
) -> dict[str, float]:
    """Half of the change from end to end, or the change to the one end that can be rated."""
    ends, refusal = [], None
    for sign in (-1, 1):
        try:
            ends.append(rate(_changed(design, tolerance.key, tolerance.written(sign))).values)
        except InputError as error:
            refusal = error
    if not ends:
        raise InputError(
            f"cannot be rated at either end of its tolerance: {refusal}", tolerance.name
        )
    first, last = ends[0], ends[-1] if ends[1:] else result.values
    return {
        name: (other - value) / len(ends)
        for name, value in first.items()
        if isinstance(value, float) and isinstance(other := last.get(name), float)
    }


def _unknown(result: Result, design: Data, tolerance: Tolerance, file: Path | None) -> list[str]:
    """A note for each law that gives the same value at both ends of a surface's tolerance."""
    *side, section, _ = ("", *tolerance.key) if len(tolerance.key) < 2 else tolerance.key
    if folded(section) != "surface":
        return []
    with suppress(InputError):
        nominal, *ends = (
            read_surface(
                _at(_changed(design, tolerance.key, tolerance.written(sign)), (*side, section)),
                file,
            )
            for sign in (0, -1, 1)
        )
        laws = validate(LawKeys, _at(design, (*side, "law")) or {}, file).as_laws(nominal, file)
        reynolds = result.values.get(f"{folded(side[0]) if side else 'hot'}_reynolds") or 1000.0
        return [
            f"The {symbol} of {law.name} does not depend on {tolerance.name} here, so that "
            "tolerance acts only through the areas."
            for symbol, law, prandtl in (("f", laws.friction, None), ("Nu", laws.nusselt, 5.0))
            if math.isclose(*(law(Point(end, reynolds, prandtl)) for end in ends), rel_tol=1e-7)
        ]
    return []
