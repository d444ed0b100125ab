"""Tables of a rig's readings and of operating points: their columns, in SI units and kelvin."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from corruflow.design.files.headings import (
    RUN,
    drop_names,
    flow_names,
    stream_names,
    temperature_names,
)
from corruflow.errors import InputError, under
from corruflow.inputs.names import known_keys, shown
from corruflow.inputs.tables.header import MissingColumn, narrow
from corruflow.inputs.tables.reader import Column, read_table
from corruflow.inputs.tables.sources import TableSource
from corruflow.models.exchangers.rig import Rig
from corruflow.models.properties import Fluid

_WORDS = {"hot": ("hot", "warm", "heating"), "cold": ("cold", "cool", "cooling", "coolant")}
_SPELLINGS = {
    "flow": ("{} flow", "flow {}", "{} mass flow", "{} flow rate", "m {}", "mdot {}", "V {}"),
    "in": ("{} in", "T {} in", "{} inlet", "{} T in", "T in {}", "{} inlet temperature"),
    "out": ("{} out", "T {} out", "{} outlet", "{} T out", "T out {}", "{} outlet temperature"),
    "pressure_drop": ("{} pressure drop", "pressure drop {}", "dp {}", "{} dp", "Δp {}"),
}


def read_readings(
    table: TableSource, rig: Rig, renamed: Mapping[str, str], *, saturation: float | None
) -> tuple[pd.DataFrame, list[str]]:
    """A single-phase rig's readings, and the headings that stand for none of them."""
    fluids = {name: side.fluid for name, side in rig.sides.items()}
    columns = [RUN]
    for name, side in rig.sides.items():
        flow, inlet, outlet, drop = stream_columns(name, fluids)
        if not rig.heated:
            inlet = replace(inlet, aliases=(*inlet.aliases, "T", "temperature"))
        columns += [flow, inlet, replace(outlet, required=rig.heated)]
        if side.length:
            columns.append(replace(drop, required=not rig.heated, blanks=rig.heated))
    if rig.saturated and saturation is None:
        columns.append(Column("saturation", ("T sat", "saturation temperature"), unit="K", above=0))
    if rig.heated:
        spellings = ("heater", "power", "Q heater", "P heater")
        columns.append(Column("heater_power", spellings, unit="W", required=False, blanks=True))
    try:
        frame, unused = read_columns(table, _renamed(columns, renamed))
    except MissingColumn as error:
        hint = ". Or give its heading under 'columns' in the rig's file"
        raise InputError(error.problem + hint, error.key, error.file) from None
    if saturation is not None:
        frame["saturation"] = saturation
    for name, fluid in fluids.items():
        frame[f"{name}_flow"] = mass_flows(frame, name, fluid, frame[f"{name}_in"])
    return frame, unused


def read_columns(table: TableSource, columns: Sequence[Column]) -> tuple[pd.DataFrame, list[str]]:
    """The columns that the table has, and its other headings."""
    frame = read_table(table, columns, others=True)
    unused = [name for name in frame.columns if name not in {column.name for column in columns}]
    return frame.drop(columns=unused), unused


def unused_columns(unused: Sequence[str], remedy: str) -> list[str]:
    """A note of them, since a reading under an unknown name would else go unnoticed."""
    listed = ", ".join([*map(shown, unused[:12]), *(["..."] if unused[12:] else [])])
    return [f"Columns not used: {listed}.{remedy}"] if unused else []


def mass_flows(frame: pd.DataFrame, stream: str, fluid: Fluid, inlets: Any) -> Any:
    """A stream's flows in kg/s. The table may give them by volume at the inlet."""
    flows = frame[f"{stream}_flow"].to_numpy()
    if f"{stream}_flow" not in frame.attrs.get("or_unit", ()):
        return flows
    with under(stream):
        return flows * fluid.look_up("density", inlets)


def stream_columns(name: str, fluids: Mapping[str, Fluid]) -> tuple[Column, Column, Column, Column]:
    """The flow, inlet, outlet and pressure drop of the side `name`, among sides of these fluids."""
    labels, own = [name, name[0]], fluids[name].name
    if own and [str(fluid.name).lower() for fluid in fluids.values()].count(own.lower()) == 1:
        labels.append(own)
    if len(fluids) == 1:
        labels.append("")
    streams = (*labels, f"{name[0]}w", *stream_names(_WORDS[name], own))

    def column(key: str, synonyms: tuple[str, ...], **options: Any) -> Column:
        aliases = tuple(form.format(label).strip() for label in labels for form in _SPELLINGS[key])
        return Column(f"{name}_{key}", aliases, synonyms=synonyms, **options)

    return (
        column("flow", flow_names(streams), unit="kg/s", or_unit="m3/s", above=0),
        column("in", temperature_names(streams, "in"), unit="K", above=0),
        column("out", temperature_names(streams, "out"), unit="K", above=0),
        column("pressure_drop", drop_names(streams), unit="delta_Pa"),
    )


def listed_rows(rows: list[int]) -> str:
    """Row numbers as text, with consecutive ones as a range.

    >>> listed_rows([3]), listed_rows([3, 4, 5, 9])
    ('row 3', 'rows 3-5, 9')
    """
    members = set(rows)
    firsts, lasts = ([row for row in rows if row + step not in members] for step in (-1, 1))
    runs = [f"{a}" if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)]
    more = " and more" if len(runs) > 20 else ""
    return f"{'rows' if len(rows) > 1 else 'row'} {', '.join(runs[:20])}{more}"


def _renamed(columns: list[Column], renamed: Mapping[str, str]) -> list[Column]:
    with under("columns"):
        stated = known_keys(renamed, [column.name for column in columns])
    return [
        replace(
            column,
            aliases=(_without_unit(narrow(stated[column.name]), column),),
            synonyms=(),
            required=True,
        )
        if column.name in stated
        else column
        for column in columns
    ]


def _without_unit(heading: str, column: Column) -> str:
    """A heading less its unit, which is the name that the table reader must look for.

    >>> _without_unit("FT1_g_s", Column("flow", unit="kg/s"))
    'FT1'
    """
    if marked := re.fullmatch(r"(.+?)\s*[\[(].*[\])]", heading):
        return marked[1]
    for gap in re.finditer(r"[ _,/]+", heading if column.unit else ""):
        with suppress(InputError):
            column.scale(heading[gap.end() :].replace("_", "/"))
            return heading[: gap.start()]
    return heading
