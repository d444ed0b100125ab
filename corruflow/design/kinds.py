"""Exchanger and rig files: each names its `kind`, which picks the function that reads it."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, cast

from corruflow.design.result import Result
from corruflow.design.tolerances import split_tolerances, with_tolerances
from corruflow.errors import InputError, RangeWarning
from corruflow.inputs.mapping import read_mapping
from corruflow.inputs.names import choose, folded, shown
from corruflow.models.ranges import Uses, condensed, recording

Source = str | Path | Mapping[str, Any]

# Each is called with the file's keys less `kind`, and the file's path (None for a mapping).
_RATE = {
    "plate-pack": "corruflow.design.exchangers.rating:rate_plate_pack",
    "plate-fin-core": "corruflow.design.exchangers.rating:rate_plate_fin_core",
    "plate-condenser": "corruflow.design.condensers.plate:rate_plate_condenser",
    "plate-fin-condenser": "corruflow.design.condensers.films:rate_plate_fin_condenser",
    "tube-condenser": "corruflow.design.condensers.films:rate_tube_condenser",
    "wall-condenser": "corruflow.design.condensers.films:rate_wall_condenser",
    "vapour-chamber": "corruflow.design.condensers.chamber:rate_vapour_chamber",
    "fluid-screening": "corruflow.design.condensers.screening:rate_fluid_screening",
}
_SIZE = {
    "plate-pack": "corruflow.design.exchangers.sizing:size_plate_pack",
    "plate-fin-core": "corruflow.design.exchangers.sizing:size_plate_fin_core",
    "plate-condenser": "corruflow.design.condensers.sizing:size_plate_condenser",
}
# These are also given the path of the table of readings.
_REDUCE = {
    "plate-rig": "corruflow.design.exchangers.reduction:reduce_plate_rig",
    "general-rig": "corruflow.design.exchangers.reduction:reduce_general_rig",
    "plate-condenser-rig": "corruflow.design.condensers.rigs:reduce_plate_condenser",
    "infrared-rig": "corruflow.design.condensers.rigs:reduce_infrared",
    "wall-probe-rig": "corruflow.design.condensers.rigs:reduce_wall_probes",
}


def rate(exchanger: Source) -> Result:
    """Rate an exchanger: find its duty, outlet temperatures and pressure drops.

    Args:
        exchanger: The path of an exchanger's YAML file, or a mapping with the same keys. Every
            quantity is text with its unit, such as "0.5 kg/s". Paths inside a file are relative
            to that file, and those in a mapping to the working folder. The keys are listed in
            docs/rating.md and docs/condensers.md.

    Returns:
        The rating. Each value's name ends in its unit, as in `duty_W` and `hot_outlet_C`.

    Raises:
        InputError: A key is missing or wrong, or the exchanger cannot work as it is stated.

    Warns:
        RangeWarning: A law was used outside its range. `Result.warnings` lists these too.

    Examples:
        ::

            result = corruflow.rate("studies/exchangers/plate-pack.yaml")
            print(result["duty_W"], "±", result.uncertainties["duty_W"])
    """
    return _dispatch("rate", _RATE, exchanger)


def size(exchanger: Source) -> Result:
    """Size an exchanger: find the smallest that meets a duty within the pressure limits.

    Args:
        exchanger: A path or a mapping, as for `rate`, that also states the duty (such as "20 kW",
            or by outlet temperatures) and `max_pressure_drop` (such as "30 kPa"). Its kind is
            plate-pack, plate-fin-core or plate-condenser.

    Returns:
        The chosen design, such as `plates` and `angle_deg`, followed by its rating. The table
        holds the other designs that were compared.

    Raises:
        InputError: A key is missing or wrong, or no design meets the demand.

    Warns:
        RangeWarning: The chosen design uses a law outside its range.

    Examples:
        ::

            result = corruflow.size("studies/exchangers/sizing.yaml")
            print(result["plates"], "plates at", result["angle_deg"], "degrees")
    """
    return _dispatch("size", _SIZE, exchanger)


def reduce(rig: Source, table: str | Path) -> Result:
    """Reduce a rig's readings to Re, f, duty, U and Nu, with their uncertainties.

    Args:
        rig: The path of the rig's YAML file, or a mapping with the same keys. They are listed in
            docs/reduction.md and docs/condensers.md.
        table: The path of the readings: CSV, TSV or xlsx. Each column states its own unit, as in
            the heading "hot flow (g/s)".

    Returns:
        A result whose `table` has one row for each run. `corruflow.fit` reads the table of a
        single-phase rig, once `write_table` has saved it.

    Raises:
        InputError: A key, a heading or a cell is missing or wrong.

    Examples:
        ::

            rig = "studies/exchangers/plate-rig"
            result = corruflow.reduce(f"{rig}.yaml", f"{rig}.csv")
            result.write_table("reduced.csv")
    """
    return _dispatch("reduce", _REDUCE, rig, Path(table))


def _dispatch(command: str, kinds: Mapping[str, str], source: Source, *more: Path) -> Result:
    file = None if isinstance(source, Mapping) else Path(source)
    data = dict(source) if isinstance(source, Mapping) else read_mapping(source)
    uses: Uses = {}
    try:
        kind = _pop_kind(data, command, kinds)
        nominal, tolerances = (data, []) if more else split_tolerances(data)
        with warnings.catch_warnings(record=True) as caught, recording(uses):
            warnings.simplefilter("always", RangeWarning)
            result = _handler(kinds[kind])(nominal, file, *more)
            if tolerances:
                again = _handler(_RATE[kind])
                result = with_tolerances(
                    result, nominal, tolerances, lambda d: again(d, file), file
                )
    except InputError as error:
        raise error.within(file) from None
    for category, message in dict.fromkeys((item.category, str(item.message)) for item in caught):
        warnings.warn(message, category, stacklevel=3)
    ranges = [str(item.message) for item in caught if issubclass(item.category, RangeWarning)]
    told = condensed([*result.warnings, *ranges])
    return replace(result, warnings=told, ranges=uses, stated=dict(_flattened(data)))


def _handler(name: str) -> Callable[..., Result]:
    module, _, function = name.partition(":")
    return cast(Callable[..., Result], getattr(import_module(module), function))


def _flattened(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", str(value)[:200]


def _pop_kind(data: dict[str, Any], command: str, kinds: Mapping[str, str]) -> str:
    keys = [key for key in data if folded(key) == "kind"]
    if not keys:
        raise InputError(f"is missing; `{command}` takes {', '.join(kinds)}", "kind")
    if re.search("evaporat|boil|chiller", folded(data[keys[0]])):
        raise InputError(f"is {shown(data[keys[0]])}, but boiling is not covered", "kind")
    try:
        return choose(data.pop(keys[0]), list(kinds))
    except InputError as error:
        raise error.within(None, "kind") from None
