"""The sections that exchanger and rig files share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, cast

from pydantic import BeforeValidator, Field

from corruflow.errors import InputError
from corruflow.geometry.surface import Surface
from corruflow.inputs.names import shown
from corruflow.inputs.study.sections import Block, SectionReader
from corruflow.inputs.study.values import under
from corruflow.models.exchangers.plate_pack import MOST_PLATES
from corruflow.units import parse_quantity, split_quantity, usual_spelling


def reader(unit: str, low: float, high: float, example: str) -> Callable[[Any], float]:
    """A reader of a number with its unit, within limits that only a slip would pass."""

    def read(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise InputError(f"is {shown(value)}; it must be one value, such as {example}")
        if unit and not split_quantity(str(value))[1]:
            raise InputError(f"is {shown(value)}, with no unit; write one, as in {example}")
        number = parse_quantity(str(value), unit)
        if not low <= number <= high:
            scale, written = {"": (100, "%"), "m": (1, "m")}.get(unit, (1, usual_spelling(unit)))
            ends = f"{low * scale:g} to {high * scale:g} {written}"
            raise InputError(f"is {shown(value)}; it must be from {ends}, such as {example}")
        return number

    return read


def measured(unit: str, low: float, high: float, example: str) -> BeforeValidator:
    return BeforeValidator(reader(unit, low, high, example))


Length = Annotated[float, measured("m", 1e-6, 100, "100 mm")]
Area = Annotated[float, measured("m2", 1e-10, 1e6, "0.05 m2")]
Temperature = Annotated[float, measured("K", 1, 2500, "20 °C")]
Pressure = Annotated[float, measured("Pa", 1e-3, 1e9, "2 bar")]
PressureDrop = Annotated[float, measured("delta_Pa", 1e-3, 1e9, "30 kPa")]
Conductivity = Annotated[float, measured("W/(m K)", 1e-4, 1e5, "15 W/(m K)")]
Share = Annotated[float, measured("", 0, 0.9, "5 %")]
Count = Annotated[int, Field(ge=1, le=5000)]
PlateCount = Annotated[int, Field(ge=3, le=MOST_PLATES)]
Arrangement = Literal["counterflow", "parallel"]


def folder_of(file: Path | None) -> Path:
    """What the paths in a file are relative to."""
    return file.parent if file else Path()


def surface_block(raw: Any, file: Path | None, *, swept: str | None = None) -> Block:
    """A `surface` section as a study has it, but with one value for each key except `swept`."""
    blocks = SectionReader(folder_of(file), sampling=True).surfaces(raw)
    if len(blocks) > 1:
        raise InputError("lists several surfaces; keep one", "surface")
    for name, sweep in blocks[0].sweeps.items():
        if name != swept and (sweep.size > 1 or sweep.dimension):
            raise InputError("has several values; keep one", f"surface.{name}")
    return blocks[0]


def build_surface(block: Block, **chosen: float) -> Surface:
    values = {name: sweep.values()[0] for name, sweep in block.sweeps.items()}
    with under("surface"):
        return cast(Surface, block.build(**values | chosen))


def read_surface(raw: Any, file: Path | None) -> Surface:
    return build_surface(surface_block(raw, file))
