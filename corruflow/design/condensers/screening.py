"""`corruflow rate` for a comparison of fluids in one plate channel."""

from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, Field

from corruflow.design.answer import Panel
from corruflow.design.condensers.results import labelled
from corruflow.design.condensers.sections import Quality
from corruflow.design.exchangers.sections import Length, Temperature, measured
from corruflow.design.result import Result
from corruflow.errors import InputError
from corruflow.inputs.schema import Section, validate
from corruflow.models.condensation.saturation import CoolPropFluid, Saturated
from corruflow.models.condensation.screening import screen_fluids

_GROUPS = ("equivalent_reynolds", "weber", "bond", "froude")


class ScreeningKeys(Section):
    reference: str
    candidates: Annotated[
        list[str],
        Field(min_length=1),
        BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    ]
    saturation_temperature: Temperature
    heat_flux: Annotated[float, measured("W/m2", 1, 1e7, "24 kW/m2")]
    length: Length
    depth: Length
    quality: Quality = 0.5

    def state(self, name: str, key: str) -> Saturated:
        try:
            return CoolPropFluid(name).at_temperature(self.saturation_temperature)
        except InputError as error:
            raise InputError(error.problem, key if error.key == "fluid" else error.key) from None


def rate_fluid_screening(data: dict[str, Any], file: Path | None) -> Result:
    keys = validate(ScreeningKeys, data, file)
    found = screen_fluids(
        keys.state(keys.reference, "reference"),
        [keys.state(name, "candidates") for name in keys.candidates],
        **keys.model_dump(include={"heat_flux", "length", "depth", "quality"}),
    )
    table = pd.DataFrame(
        {
            "fluid": each.flow.state.fluid,
            "pressure_Pa": each.flow.state.pressure,
            "mass_flux_kg_m2s": each.flow.mass_flux,
            **{name: getattr(each.flow, name) for name in _GROUPS},
            "ruling_force": each.ruling_force,
            **{f"{name}_deviation": value for name, value in each.deviations.items()},
        }
        for each in found
    )
    return labelled(
        f"Fluids against {found[0].flow.state.fluid}",
        {"heat_flux_W_m2": keys.heat_flux, "quality": keys.quality},
        notes=[
            "--table and --json add each property's and group's deviation from the reference's; "
            "0.1 is 10 % above. The source sets no threshold for a pass."
        ],
        table=table,
        shown=[name for name in table.columns if not name.endswith("_deviation")],
        panels=[Panel(x="bond", y=("weber",), by="fluid", joined=False, log=True)],
    )
