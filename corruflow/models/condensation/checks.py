"""Refusals of impossible input, and warnings for use outside a law's range."""

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np

from corruflow.errors import InputError
from corruflow.models.laws import ranges
from corruflow.models.properties import celsius

_NUMBERS = (float, Real)  # a march checks many floats, and Real alone is slow


def positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 < _number(name, value) < math.inf:
            raise InputError(f"is {value:g} in SI units; it must be finite and above 0", name)


def not_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= _number(name, value) < math.inf:
            raise InputError(f"is {value:g} in SI units; it must be finite and 0 or more", name)


def whole(*, least: int = 1, most: int = 1_000_000, **values: int) -> None:
    for name, value in values.items():
        if not least <= _number(name, value) <= most or value != int(value):
            raise InputError(f"is {value}; it must be a whole number from {least} to {most}", name)


def _number(name: str, value: Any) -> Any:
    if isinstance(value, _NUMBERS) or (isinstance(value, np.ndarray) and not value.ndim):
        return value
    raise InputError(f"is {value!r:.60}; it must be one plain number, in SI units", name)


def check_quality(quality: float, *, ends: bool = True) -> None:
    """Without `ends`, for laws that need both phases."""
    if not 0 <= _number("quality", quality) <= 1:
        raise InputError(f"is {quality:g}; the vapour's share of the flow is 0 to 1", "quality")
    if not ends and quality in (0, 1):
        raise InputError(
            f"is {quality:g}; this law needs both phases, so above 0 and below 1", "quality"
        )


def check_colder(temperature: float, saturation: float, name: str) -> None:
    positive(**{name: temperature})
    if temperature >= saturation:
        raise InputError(
            f"is {celsius(temperature)}; nothing condenses unless it is below the saturation "
            f"temperature, {celsius(saturation)}. Boiling is not covered",
            name,
        )


def check_choice(value: str, choices: Collection[str], name: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"is {value!r}; choose from {', '.join(choices)}", name)


def warn(law: str, problem: str) -> None:
    ranges.warn(f"{law}: {problem}")


def warn_outside(law: str, name: str, value: float, low: float, high: float) -> None:
    if ranges.in_trial():
        return
    ranges.record(law, limit := ranges.Limit(name, value, low, high))
    if not limit.holds:
        rest = f" is {'below' if value < low else 'above'} its range, {low:.4g} to {high:.4g}"
        ranges.warn(ranges.Caution(f"{law}: {name} ", (f"{value:.4g}",), rest))


def warn_other_fluid(law: str, fluid: str, *tested: str) -> None:
    if fluid not in tested:
        warn(law, f"it was fitted to {', '.join(tested)}, not to {fluid}")
