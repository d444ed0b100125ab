"""The columns of condenser rigs' tables, and the names that they may have."""

from pathlib import Path

import pandas as pd

from corruflow.design import headings
from corruflow.design.headings import RUN
from corruflow.errors import InputError
from corruflow.inputs.tables.reader import Column, read_table
from corruflow.models.properties import Fluid

_COOLANT = ("c", "w", "cw", "water", *headings.stream_names(("coolant", "cooling", "cold")))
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
    synonyms = headings.temperature(_STREAMS[stream], end) if end in ("in", "out") else ()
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
_PLATE_RUNS = (
    RUN,
    Column("pressure", ("inlet pressure", "p in", "p"), unit="Pa", above=0, required=False),
    _temperature("saturation_temperature", *_SATURATION, required=False),
    Column("superheat", unit="delta_degC", required=False),
    _temperature("vapour_in", "vapor in", "T vapour in", "vapour inlet", required=False),
    _temperature("liquid_out", "T liquid out", "condensate out", "liquid outlet"),
    _temperature("coolant_in", "water in", "T coolant in", "T water in", "coolant inlet"),
    _temperature("coolant_out", "water out", "T coolant out", "T water out", "coolant outlet"),
    Column("condensing_length", ("Lc",), unit="m", above=0),
    Column(
        "pressure_drop",
        ("dp", "Δp"),
        synonyms=headings.pressure_drop(("", *_VAPOUR)),
        unit="delta_Pa",
    ),
)


def read_plate_runs(path: Path, coolant: Fluid) -> pd.DataFrame:
    """The runs in SI units and kelvin. The coolant's flow may be by mass or by inlet volume."""

    def read(unit: str) -> pd.DataFrame:
        aliases, synonyms = ("water flow", "coolant flow rate"), headings.flow(_COOLANT)
        flow = Column("coolant_flow", aliases, synonyms=synonyms, unit=unit, above=0)
        return read_table(path, (*_PLATE_RUNS, flow))

    try:
        runs = read("kg/s")
    except InputError as error:
        if "converted to kg/s" not in error.problem and "'coolant_flow'" not in error.problem:
            raise
        runs = read("m3/s")
        runs["coolant_flow"] *= coolant.look_up("density", runs["coolant_in"].to_numpy())
    for pair in (("pressure", "saturation_temperature"), ("superheat", "vapour_in")):
        if (count := sum(name in runs for name in pair)) != 1:
            problem = "has both {} and {}; keep one" if count else "needs a column {} or {}"
            raise InputError(problem.format(*pair), file=path)
    return runs
