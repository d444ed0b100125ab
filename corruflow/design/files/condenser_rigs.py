"""The keys of condenser rigs, and the columns of their readings."""

from typing import Annotated, Literal

import pandas as pd
from pydantic import BeforeValidator

from corruflow.design.files.headings import (
    RUN,
    drop_names,
    flow_names,
    stream_names,
    temperature_names,
)
from corruflow.design.files.readings import mass_flows
from corruflow.design.files.streams import FluidKeys
from corruflow.design.files.values import Conductivity, Length, Temperature, measured, reader
from corruflow.design.files.vapour import (
    CondenserPackKeys,
    CondensingFluid,
    Desuperheating,
    FlowingVapour,
    MassFlow,
    Steps,
)
from corruflow.errors import InputError
from corruflow.inputs.schema import Section
from corruflow.inputs.tables.reader import Column, read_table
from corruflow.inputs.tables.sources import TableSource, name_of
from corruflow.models.properties import Fluid

_COOLANT = ("c", "w", "cw", "water", *stream_names(("coolant", "cooling", "cold")))
_REFRIGERANT = ("r", "ref", "refrigerant", "h", "hot")
_VAPOUR = ("v", "vap", "vapour", "vapor", "steam", *_REFRIGERANT)
_STREAMS = {
    "vapour": _VAPOUR,
    "liquid": ("l", "liq", "liquid", "condensate", *_REFRIGERANT),
    "coolant": _COOLANT,
}
_SATURATION = ("T sat", "saturation")


def _temperature(name: str, *aliases: str, required: bool = True) -> Column:
    stream, _, end = name.partition("_")
    synonyms = temperature_names(_STREAMS[stream], end) if end in ("in", "out") else ()
    return Column(name, aliases, synonyms=synonyms, unit="K", above=0, required=required)


INFRARED = (
    Column("position", ("z", "distance"), unit="m"),
    _temperature("coolant_temperature", "water temperature", "T coolant", "T water", "coolant"),
    _temperature(
        "vapour_side_temperature", "vapor side temperature", "vapour side", required=False
    ),
    Column("calibration_factor", ("Fc",), above=0, required=False),
)
PROBES = (
    RUN,
    Column("probe_difference", ("dT probe", "ΔT probe", "dTm", "ΔTm"), unit="delta_degC", above=0),
    _temperature("probe_temperature", "T probe", "Tm"),
    _temperature("saturation_temperature", *_SATURATION),
)
PLATE_RUNS = (
    RUN,
    Column("pressure", ("inlet pressure", "p in", "p"), unit="Pa", above=0, required=False),
    _temperature("saturation_temperature", *_SATURATION, required=False),
    Column("superheat", unit="delta_degC", required=False),
    _temperature("vapour_in", "vapor in", "T vapour in", "vapour inlet", required=False),
    _temperature("liquid_out", "T liquid out", "condensate out", "liquid outlet"),
    _temperature("coolant_in", "water in", "T coolant in", "T water in", "coolant inlet"),
    _temperature("coolant_out", "water out", "T coolant out", "T water out", "coolant outlet"),
    Column(
        "coolant_flow",
        ("water flow", "coolant flow rate"),
        synonyms=flow_names(_COOLANT),
        unit="kg/s",
        or_unit="m3/s",
        above=0,
    ),
    Column("condensing_length", ("Lc",), unit="m", above=0),
    Column(
        "pressure_drop",
        ("dp", "Δp"),
        synonyms=drop_names(("", *_VAPOUR)),
        unit="delta_Pa",
    ),
)


VAPOUR_FLOW = Column(
    "vapour_flow", ("vapor flow",), synonyms=flow_names(_VAPOUR), unit="kg/s", above=0
)


def read_plate_runs(table: TableSource, coolant: Fluid) -> pd.DataFrame:
    runs = read_table(table, PLATE_RUNS)
    runs["coolant_flow"] = mass_flows(runs, "coolant", coolant, runs["coolant_in"])
    check_alternatives(runs, table, needed=True)
    return runs


def check_alternatives(runs: pd.DataFrame, table: TableSource, *, needed: bool) -> None:
    for pair in (("pressure", "saturation_temperature"), ("superheat", "vapour_in")):
        if (count := sum(name in runs for name in pair)) > 1 or (needed and not count):
            problem = "has both {} and {}; keep one" if count else "needs a column {} or {}"
            raise InputError(problem.format(*pair), file=name_of(table))


def _terms(unit: str, example: str) -> BeforeValidator:
    """One uncertainty, or a list of independent terms."""
    parse = reader(unit, 0, 1e4, example)
    return BeforeValidator(
        lambda value: [parse(term) for term in (value if isinstance(value, list) else [value])]
    )


_Kelvins = Annotated[tuple[float, ...], _terms("delta_degC", "0.1 K")]
_Metres = Annotated[tuple[float, ...], _terms("m", "0.5 mm")]


class CondenserRigKeys(CondenserPackKeys):
    vapour: CondensingFluid
    coolant: FluidKeys
    pressure_drop: Literal["sensor", "zone"]


class FlowingCoolant(FluidKeys):
    flow: MassFlow


class InfraredKeys(CondenserPackKeys):
    vapour: FlowingVapour
    coolant: FlowingCoolant
    pressure_drop: Annotated[float, measured("delta_Pa", -1e6, 1e7, "7.8 kPa")]
    condensing_length: Length | None = None
    ambient: Temperature | None = None
    desuperheating: Desuperheating = 3.0
    steps: Steps = 100


class ProbeUncertainty(Section):
    conductivity: Annotated[tuple[float, ...], _terms("W/(m K)", "3.5 W/(m K)")] = ()
    spacing: _Metres = ()
    depth: _Metres = ()
    probe_difference: _Kelvins = ()
    probe_temperature: _Kelvins = ()
    saturation_temperature: _Kelvins = ()
    wall_temperature: _Kelvins = ()


class ProbeKeys(Section):
    conductivity: Conductivity
    spacing: Length
    depth: Annotated[float, measured("m", 0, 1, "2 mm")]
    uncertainty: ProbeUncertainty = ProbeUncertainty()
