"""The table of a rig's readings: which columns it needs, and the names that they may have."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from pathlib import Path

import pandas as pd

from corruflow.design import headings
from corruflow.design.headings import RUN
from corruflow.errors import InputError
from corruflow.inputs.names import known_keys
from corruflow.inputs.study.values import under
from corruflow.inputs.tables.header import narrow
from corruflow.inputs.tables.reader import Column, read_table
from corruflow.models.exchangers.rig import Rig
from corruflow.units import convert

_MASS, _VOLUME = "kg/s", "m3/s"
_WORDS = {"hot": ("hot", "warm", "heating"), "cold": ("cold", "cool", "cooling", "coolant")}
_SPELLINGS = {
    "flow": ("{} flow", "flow {}", "{} mass flow", "{} flow rate", "m {}", "mdot {}", "V {}"),
    "in": ("{} in", "T {} in", "{} inlet", "{} T in", "T in {}", "{} inlet temperature"),
    "out": ("{} out", "T {} out", "{} outlet", "{} T out", "T out {}", "{} outlet temperature"),
    "pressure_drop": ("{} pressure drop", "pressure drop {}", "dp {}", "{} dp", "Δp {}"),
}


def read_readings(
    path: Path, rig: Rig, renamed: Mapping[str, str], *, saturation: float | None
) -> tuple[pd.DataFrame, list[str]]:
    """The readings in SI units and kelvin, and the headings that stand for none.

    A flow may be by mass, or by volume at the inlet.
    """
    errors = []
    for units in product((_MASS, _VOLUME), repeat=len(rig.sides)):
        flow_units = dict(zip(rig.sides, units, strict=True))
        columns = _renamed(_columns(rig, flow_units, saturation is None), renamed)
        try:
            frame = read_table(path, columns, others=True)
            break
        except InputError as error:
            errors.append(error)
    else:  # the attempt that had the flows' units right tells what is really wrong
        found = min(errors, key=_blames_a_flow_unit)
        hint = ". Or give its heading under 'columns' in the rig's file"
        raise InputError(found.problem + hint * ("no column" in found.problem), found.key, path)
    unused = [name for name in frame.columns if name not in {column.name for column in columns}]
    frame = frame.drop(columns=unused)
    if saturation is not None:
        frame["saturation"] = saturation
    for side, unit in flow_units.items():
        if unit == _VOLUME:
            with under(side):
                density = rig.sides[side].fluid.look_up("density", frame[f"{side}_in"].to_numpy())
            frame[f"{side}_flow"] *= density
    return frame, unused


def _blames_a_flow_unit(error: InputError) -> bool:
    return bool(re.search(rf"converted to ({_MASS}|{_VOLUME})|no column '\w+_flow'", error.problem))


def _columns(rig: Rig, flow_units: Mapping[str, str], reads_saturation: bool) -> list[Column]:
    columns = [RUN]
    fluids = [str(side.fluid.name).lower() for side in rig.sides.values()]
    for name, side in rig.sides.items():
        labels = [name, name[0]]
        if side.fluid.name and fluids.count(side.fluid.name.lower()) == 1:
            labels.append(side.fluid.name)
        if len(rig.sides) == 1:
            labels.append("")
        spelt = {
            key: tuple(form.format(label).strip() for label in labels for form in forms)
            for key, forms in _SPELLINGS.items()
        }
        if not rig.heated:
            spelt["in"] += ("T", "temperature")
        streams = (*labels, f"{name[0]}w", *headings.stream_names(_WORDS[name], side.fluid.name))
        flows, unit = headings.flow(streams), flow_units[name]
        columns.append(Column(f"{name}_flow", spelt["flow"], synonyms=flows, unit=unit, above=0))
        columns += [
            Column(
                f"{name}_{end}",
                spelt[end],
                synonyms=headings.temperature(streams, end),
                unit="K",
                above=0,
                required=end == "in" or rig.heated,
            )
            for end in ("in", "out")
        ]
        if side.length:
            columns.append(
                Column(
                    f"{name}_pressure_drop",
                    spelt["pressure_drop"],
                    synonyms=headings.pressure_drop(streams),
                    unit="delta_Pa",
                    required=not rig.heated,
                    blanks=rig.heated,
                )
            )
    if rig.saturated and reads_saturation:
        columns.append(Column("saturation", ("T sat", "saturation temperature"), unit="K", above=0))
    if rig.heated:
        spellings = ("heater", "power", "Q heater", "P heater")
        columns.append(Column("heater_power", spellings, unit="W", required=False, blanks=True))
    return columns


def _renamed(columns: list[Column], renamed: Mapping[str, str]) -> list[Column]:
    with under("columns"):
        stated = known_keys(renamed, [column.name for column in columns])
    return [
        Column(
            column.name,
            (_without_unit(narrow(stated[column.name]), column.unit),),
            unit=column.unit,
            blanks=column.blanks,
            above=column.above,
        )
        if column.name in stated
        else column
        for column in columns
    ]


def _without_unit(heading: str, unit: str | None) -> str:
    """A heading less its unit, which is the name that the table reader must look for.

    >>> _without_unit("TC3 (°C)", "K"), _without_unit("FT1_g_s", "kg/s")
    ('TC3', 'FT1')
    """
    if marked := re.fullmatch(r"(.+?)\s*[\[(].*[\])]", heading):
        return marked[1]
    for gap in re.finditer(r"[ _,/]+", heading if unit else ""):
        with suppress(InputError):
            convert(1.0, heading[gap.end() :].replace("_", "/"), str(unit))
            return heading[: gap.start()]
    return heading
